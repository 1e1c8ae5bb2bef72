# The Rayleigh-Taylor instability of Abel (2011): heavy gas sinks through light gas. 8,192 particles.
# The problem brings its own `external` field and `fixed` particles; parameters.yaml in the output shows them.
initial_conditions:
  rayleigh_taylor:
    resolution: 128    # particles along the height of the box
hydro:
  gamma: 1.4
output:
  interval: 0.5
