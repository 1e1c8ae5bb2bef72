# Relaxes a polytrope of 4,224 particles until it is quiet, and leaves it in output/star_relaxed/relaxed.hdf5.
# star_collision.yaml starts from that.
initial_conditions:
  star:
    resolution: 20     # particles across the star
relaxation: true
gravity:
  softening: 0.03      # a star is at rest only with the softening and the scheme that it was relaxed with
time:
  end: 100             # at the latest
