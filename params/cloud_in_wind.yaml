# A cold cloud in a hot wind, in pc, solar masses and km/s. Mixed gas cools so fast that the cloud survives and grows.
# With `--set cooling=null` the wind destroys it.
initial_conditions:
  cloud_in_wind:
    resolution: 20           # wind particles across the short side of the box
    radius: 1000
cooling: primordial
hydro:
  scheme: sphs-matrix
  min_internal_energy: 210   # the cloud's, as an ultraviolet background would keep it
time:
  end: 350                   # eight crushing times, or 342 Myr
output:
  interval: 25
