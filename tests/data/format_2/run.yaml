initial_conditions: {file: {path: ic.hdf5}}
time: {end: 0.2}
hydro: {kernel: ct, neighbours: 40}
gravity: {constant: 1, softening: 0.05}
output: {directory: out, report: false}
