# A planet of Jupiter's mass raises a spiral in a locally isothermal disc. G, the star's mass and the planet's distance
# are 1, so an orbit takes 2 pi. The star and the planet are sinks.
initial_conditions:
  disc:
    particles: 60000
    aspect_ratio: 0.07
    planet_mass: 1e-3  # 0 leaves a quiet disc
time:
  end: 31.4159         # five orbits
output:
  interval: 6.28318
