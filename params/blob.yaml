# The blob test: a cold cloud is torn apart by a wind at Mach 2.7.
# About 100,000 particles, of which 1,300 are in the cloud. That shows the flow but barely resolves the cloud:
# resolution 74 puts 16,000 there, for about 30 times the work.
initial_conditions:
  blob:
    resolution: 32     # wind particles across the short side of the box
time:
  end: 6               # three Kelvin-Helmholtz times
output:
  interval: 1
