# Two relaxed stars with G = M = R = 1 meet on a parabolic orbit, pass 0.5 apart, and merge.
# Relax the star first, from the directory above this one: sphs-driver params/star_relaxed.yaml
initial_conditions:
  file:
    path: ../output/star_relaxed/relaxed.hdf5    # relative to this file
    copies:
      - {offset: [-2, 0, 0], velocity: [0.468, -0.177, 0]}
      - {offset: [2, 0, 0], velocity: [-0.468, 0.177, 0]}
gravity:
  constant: 1
  softening: 0.03      # as in star_relaxed.yaml
time:
  start: 0             # in place of the time at which the star came to rest
  end: 15
hydro:
  max_smoothing_length: 4    # for the gas that is thrown out
output:
  interval: 1.5
