# A collisionless Plummer sphere, which should stay in equilibrium, to t = 10.
# The problem supplies G = 1 and a softening.
initial_conditions:
  plummer:
    particles: 20000   # an even number
    seed: 1
output:
  interval: 2.5
