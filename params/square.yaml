# A dense square in pressure balance, which should keep its shape as it crosses the box. 4,032 particles, to t = 2.
initial_conditions:
  square:
    resolution: 48     # light particles across the box, a multiple of 4
    multimass: false   # true: one lattice, with particles four times as heavy in the square
hydro:
  scheme: sphs-matrix
