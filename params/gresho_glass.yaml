# The Gresho vortex on a tiled glass. 65,536 particles, to t = 1.
# Make the glass first, from the directory above this one: sphs-driver params/glass.yaml
initial_conditions:
  gresho:
    resolution: 64     # this and layers are multiples of the glass's resolution
    layers: 16
    glass: ../output/glass/snapshot_0001.hdf5    # relative to this file
output:
  interval: 0.25
  diagnostics: true    # adds the E0 error to the snapshots and the report
