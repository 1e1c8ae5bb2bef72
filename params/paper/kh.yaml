# The equal-mass Kelvin-Helmholtz test of Read & Hayfield (2012). 2,359,296 particles.
initial_conditions:
  kelvin_helmholtz: {resolution: 256, layers: 8, multimass: false}
time:
  end: 16.8    # three growth times
hydro:
  scheme: sphs
output:
  directory: output/paper/kh
  times: [5.6, 11.2]
