# Sod's shock tube on one lattice, so that the particle mass jumps by 8 with the density. 800 particles.
initial_conditions:
  sod:
    resolution: 400    # lattice planes in the measured half of the tube
    multimass: true
    boost: 0           # try 10: the default scheme gives the same answer in a moving frame
output:
  interval: 0.05
