# A planet of Jupiter's mass raises a spiral in a locally isothermal disc. G, the star's mass and the planet's distance
# are 1, so an orbit takes 2 pi. The star and the planet are sinks.
initial_conditions:
  disc:
    particles: 40000
    aspect_ratio: 0.07
    planet_mass: 1e-3  # 0 leaves a quiet disc
time:
  end: 18.85           # three orbits
output:
  interval: 3.77
