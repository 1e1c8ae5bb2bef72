# The multimass Kelvin-Helmholtz test of Read & Hayfield (2012). 524,288 particles.
initial_conditions:
  kelvin_helmholtz: {resolution: 256, layers: 8, multimass: true}
time:
  end: 16.8    # three growth times
hydro:
  scheme: sphs
output:
  directory: output/paper/kh_multimass
  times: [5.6, 11.2]
