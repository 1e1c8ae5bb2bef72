# Driven supersonic turbulence in isothermal gas, whose density becomes log-normal. 64,000 particles.
# The problem brings its own `driving`, in which you may set the seed, the band and the correlation time.
initial_conditions:
  turbulence:
    resolution: 40         # particles along each side of the box
    mach: 3
    solenoidal_share: 1    # 0 is compressive, and gives a much wider distribution
output:
  interval: 1/12           # half a turnover time
