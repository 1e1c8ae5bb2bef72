# A polytropic star, which should stay as it starts for ten dynamical times. 7,208 particles.
# The problem supplies G = 1 and a softening.
initial_conditions:
  star:
    resolution: 24     # particles across the star
    index: 1.5         # 3 is more like the Sun; below 1.5, raise hydro.gamma to 1 + 1/index
output:
  interval: 2
