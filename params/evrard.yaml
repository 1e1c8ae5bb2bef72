# The Evrard collapse: a cold gas sphere falls in under its own gravity, and a shock runs outwards.
# 17,256 particles, to t = 0.8. The problem supplies G = 1 and a softening.
initial_conditions:
  evrard:
    resolution: 32     # particles across the sphere
time:
  max_step: 0.02       # cold gas at rest would take longer steps than the collapse allows
output:
  interval: 0.2
