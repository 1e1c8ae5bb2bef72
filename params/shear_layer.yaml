# McNally's smooth shear layers, whose mode grows to 0.148 by t = 1.5 in the converged solution. 16,384 particles.
initial_conditions:
  shear_layer:
    resolution: 128    # particles across the box
hydro:
  scheme: sphs-matrix
output:
  interval: 0.3
