# The blob test of Read & Hayfield (2012), whose cloud had 126,744 particles. About 9.6 million in all.
initial_conditions:
  blob: {resolution: 147}
time:
  end: 6    # three Kelvin-Helmholtz times
hydro:
  scheme: sphs
output:
  directory: output/paper/blob
  interval: 1
