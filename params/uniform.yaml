# A benchmark: 262,144 particles of uniform gas take 32 equal steps. The timings are in summary.json.
initial_conditions:
  uniform:
    resolution: 64     # particles across a unit cube
    repeat: [1, 1, 1]  # cubes along each axis: raise them with the ranks for weak scaling
time:
  stepping: global
  max_step: 0.000732421875    # 1/32 of the end time, which is 1.5 / resolution
output:
  report: false
