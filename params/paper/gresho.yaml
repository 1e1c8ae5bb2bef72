# The Gresho vortex of Read & Hayfield (2012). 32,768 particles.
# The paper's convergence study goes up to resolution 256, with layers an eighth of it.
initial_conditions:
  gresho: {resolution: 64, layers: 8}
hydro:
  scheme: sphs
output:
  directory: output/paper/gresho
  interval: 0.25
  diagnostics: true
