# Relaxes 4,096 random particles into a glass, which gresho, sedov and uniform can tile.
# The glass is output/glass/snapshot_0001.hdf5. Relax it with the kernel that it will be used with.
initial_conditions:
  glass:
    resolution: 16     # the cube root of the number of particles
    seed: 1
output:
  diagnostics: true    # adds the E0 error, which is small in a good glass
