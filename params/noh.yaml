# Noh's implosion: cold gas runs inwards, and is stopped at 64 times its density. 57,856 particles, to t = 0.6.
initial_conditions:
  noh:
    resolution: 48     # particles across the ball
    planar: false      # true: two streams in a tube, stopped at 4 times their density
hydro:
  scheme: sphs-matrix
output:
  interval: 0.3
