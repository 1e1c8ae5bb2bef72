# Sod's shock tube with equal masses, against the exact solution. 1,800 particles.
initial_conditions:
  sod:
    resolution: 300    # lattice planes in the measured half of the tube
    layers: 1          # one row and its periodic images stand for a wide tube
    # Any two states will do. Without a time.end, the run ends at 0.2 or before the waves leave the tube.
    left_density: 1
    left_pressure: 1
    left_velocity: 0
    right_density: 0.125
    right_pressure: 0.1
    right_velocity: 0
output:
  interval: 0.05
