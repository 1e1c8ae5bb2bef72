# The Sedov-Taylor blast wave, against the similarity solution. 262,144 particles, to t = 0.05.
initial_conditions:
  sedov:
    resolution: 64     # particles across the box
    energy: 1
    radius: 0.08       # the particles within it share the energy
output:
  interval: 0.0125
