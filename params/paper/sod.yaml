# The equal-mass shock tube of Read & Hayfield (2012): 400 planes of 32 x 32 meet 200 of 16 x 16.
# The periodic box holds twice that, 921,600 particles.
initial_conditions:
  sod: {resolution: 600, layers: 16}
hydro:
  scheme: sphs
output:
  directory: output/paper/sod
  interval: 0.1
