#!/usr/bin/env python3
"""Shows that two builds give the same bits, as they must across a change that only reshapes the code.

usage: scripts/same_bits.py OLD_PROGRAM NEW_PROGRAM
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import h5py

SCHEMES = ["sphs-matrix", "sphs-energy", "sphs", "classic", "osph"]
GAS = {
    "blast": "initial_conditions: {sedov: {resolution: 12}}\ntime: {end: 0.03}",
    "unequal masses": "initial_conditions: {sod: {resolution: 60, multimass: true}}\ntime: {end: 0.05}",
    "gravity": "initial_conditions: {evrard: {resolution: 12}}\ntime: {end: 0.5}",
}
OTHERS = {
    "drag": "initial_conditions: {glass: {resolution: 8}}\ntime: {end: 0.3}",
    "stars": "initial_conditions: {plummer: {particles: 2000}}\ntime: {end: 1}",
    "mesh, expansion": "initial_conditions: {cosmological_box: {resolution: 8, gas: true}}\ntime: {end: 0.3}",
    "cooling, scalars": "initial_conditions: {cloud_in_wind: {resolution: 8}}\ntime: {end: 20}\n"
    "cooling: primordial",
    "sinks": "initial_conditions: {boss_bodenheimer: {resolution: 14}}\ntime: {end: 7e11}\n"
    "sinks: {density: 1e-15, radius: 3e15}",
    "driving": "initial_conditions: {turbulence: {resolution: 10}}\ntime: {end: 0.2}",
    "field, walls": "initial_conditions: {rayleigh_taylor: {resolution: 32}}\ntime: {end: 0.3}",
}


def results(program: str, parameters: str) -> dict[str, bytes]:
    """The statistics, and every dataset of every snapshot."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "run.yaml").write_text(
            f"{parameters}\noutput: {{directory: ., diagnostics: true, report: false}}"
        )
        run = subprocess.run(
            [program, "run.yaml", "--threads", "1"], cwd=folder, capture_output=True, text=True
        )
        if run.returncode != 0:
            sys.exit(f"{program} failed: {run.stderr}")
        found = {"statistics": (folder / "statistics.csv").read_bytes()}
        for path in folder.glob("snapshot_*.hdf5"):
            with h5py.File(path) as file:
                for group in (name for name in file if name.startswith("PartType")):
                    found |= {
                        f"{path.stem}/{group}/{key}": data[...].tobytes() for key, data in file[group].items()
                    }
        return found


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    programs = [str(Path(program).resolve()) for program in sys.argv[1:]]
    runs = {
        f"{name}, {s}": f"{text}\nhydro: {{scheme: {s}}}" for name, text in GAS.items() for s in SCHEMES
    } | OTHERS
    all_same = True
    for name, parameters in runs.items():
        old, new = (results(program, parameters) for program in programs)
        different = sorted(key for key in old.keys() | new.keys() if old.get(key) != new.get(key))
        print(f"{name}: {len(different)} of {len(old)} differ", *different[:3])
        all_same &= not different
    sys.exit(0 if all_same else 1)


if __name__ == "__main__":
    main()
