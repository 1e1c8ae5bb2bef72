# The Gresho vortex, which should stay as it starts. 4,096 particles, to t = 1.
initial_conditions:
  gresho:
    resolution: 64     # particles across the box
    layers: 1          # one lattice plane and its periodic images stand for a slab
output:
  interval: 0.25
  diagnostics: true    # adds the E0 error to the snapshots and the report
