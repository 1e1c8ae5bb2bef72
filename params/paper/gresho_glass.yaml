# The Gresho vortex of Read & Hayfield (2012) on a glass. 32,768 particles.
# Make the glass first, from the project's top directory: sphs-driver params/paper/glass.yaml
initial_conditions:
  gresho: {resolution: 64, layers: 8, glass: ../../output/paper/glass/snapshot_0001.hdf5}
hydro:
  scheme: sphs
output:
  directory: output/paper/gresho_glass
  interval: 0.25
  diagnostics: true
