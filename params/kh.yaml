# The Kelvin-Helmholtz instability: a dense stream rolls up and mixes with the gas around it.
# 16,384 particles. The growth time is 5.6; try --set time.end=16.8 for three of them.
initial_conditions:
  kelvin_helmholtz:
    resolution: 128    # particles across the box, a multiple of 4
    layers: 1          # one lattice plane and its periodic images stand for a slab
    multimass: true    # false: equal masses, with 4.5 times as many particles
time:
  end: 5.6
output:
  interval: 0.7
