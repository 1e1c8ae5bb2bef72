# Dark matter and gas in a cube of 50 Mpc/h, from z = 49 to today. 221,184 particles. See docs/cosmology.md.
# Lengths are in comoving kpc/h, masses in 1e10 suns/h, and velocities in km/s.
initial_conditions:
  cosmological_box:
    resolution: 48           # particles along a side, of each kind
    gas: true
    omega_baryon: 0.049
    sigma_8: 0.81
    seed: 1
    fixed_amplitudes: true   # so that even this small box has the mean spectrum
box:
  size: 50000
cosmology:
  omega_matter: 0.31
  omega_lambda: 0.69
  hubble: 0.68
time:                        # scale factors
  start: 0.02
  end: 1
hydro:
  min_internal_energy: 0.5   # 50 K, about the temperature at the start
output:
  redshifts: [5, 2, 1]
  groups: true
  power_spectrum: true
