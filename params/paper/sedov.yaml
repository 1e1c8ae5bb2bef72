# The larger blast wave of Read & Hayfield (2012). 2,097,152 particles.
# The paper's smaller run has resolution 64.
initial_conditions:
  sedov: {resolution: 128}
hydro:
  scheme: sphs
output:
  directory: output/paper/sedov
  interval: 0.025
