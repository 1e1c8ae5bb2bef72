# The multimass shock tube of Read & Hayfield (2012): 400 planes of 16 x 16.
# The periodic box holds twice that, 204,800 particles.
initial_conditions:
  sod: {resolution: 400, layers: 16, multimass: true}
hydro:
  scheme: sphs
output:
  directory: output/paper/sod_multimass
  interval: 0.1
