# A glass of 512 particles, which is as thick as the slab of gresho_glass.yaml.
initial_conditions:
  glass: {resolution: 8}
hydro:
  scheme: sphs
output:
  directory: output/paper/glass
  diagnostics: true
