# One period of a linear sound wave. 64 particles; double the resolution to see the order of convergence.
initial_conditions:
  sound_wave:
    resolution: 64     # particles in a wavelength
    amplitude: 1e-3
hydro:
  scheme: sphs-matrix
output:
  interval: 0.25
