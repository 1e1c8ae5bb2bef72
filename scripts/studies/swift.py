"""Runs SWIFT on the particles of one of our snapshots, and reads what that cost."""

import re
from pathlib import Path

import h5py
import numpy as np

from .common import StudyError

PARAMETERS = """\
InternalUnitSystem:
  UnitMass_in_cgs: 1
  UnitLength_in_cgs: 1
  UnitVelocity_in_cgs: 1
  UnitCurrent_in_cgs: 1
  UnitTemp_in_cgs: 1
InitialConditions:
  file_name: start.hdf5
  periodic: 1
TimeIntegration:
  time_begin: 0
  time_end: {end!r}
  dt_min: {least_step!r}
  dt_max: {max_step!r}
SPH:
  resolution_eta: {eta!r}
  CFL_condition: 0.1
Scheduler:
  max_top_level_cells: {top_cells}
  tasks_per_cell: 100
Snapshots:
  basename: snapshot
  time_first: 0
  delta_time: {end!r}
Statistics:
  delta_time: {end!r}
Restarts:
  enable: 0
"""

# --limiter is the time-step limiter, which we always have on, and without which a blast wave goes wrong.
ARGUMENTS = ["--hydro", "--limiter", "--threads=1", "parameters.yml"]


def write_initial_conditions(snapshot: Path, path: Path, eta: float) -> None:
    with h5py.File(snapshot) as ours, h5py.File(path, "w") as theirs:
        if ours["Header"].attrs["NumFilesPerSnapshot"] != 1:
            raise StudyError(f"{snapshot}: one of a set of files; choose a lower resolution")
        header = theirs.create_group("Header").attrs
        for name in ("NumPart_ThisFile", "NumPart_Total", "NumPart_Total_HighWord", "MassTable"):
            header[name] = ours["Header"].attrs[name]
        header.update(BoxSize=ours["Header"].attrs["BoxSides"], Dimension=3, Flag_Entropy_ICs=0)
        source, gas = ours["PartType0"], theirs.create_group("PartType0")
        for name in ("Coordinates", "Velocities", "Masses", "InternalEnergy"):
            gas[name] = source[name][:]
        # SWIFT keeps the id 0 for itself.
        gas["ParticleIDs"] = source["ParticleIDs"][:] + 1
        # Ours is the support of a far wider kernel, and would be a poor first guess.
        gas["SmoothingLength"] = eta * np.cbrt(source["Masses"][:] / source["Density"][:])


def read_steps(table: str) -> tuple[int, float]:
    """The particle updates and the seconds in timesteps.txt, without step 0, which is the start-up."""
    lines = table.splitlines()
    try:
        headings = next(line for line in lines if line.startswith("#") and "Wall-clock time" in line)
        before, after = headings.lstrip("#").split("Wall-clock time")
        # Two numbers stand under the one heading Time-bins.
        columns = before.replace("Time-bins", "Lowest Highest").split()
        updates, clock = columns.index("Updates"), len(columns)
        per_second = {"[ms]": 1e3, "[s]": 1.0}[after.split()[0]]
        steps = [row for row in map(str.split, lines) if row and row[0].isdigit() and row[0] != "0"]
        return sum(int(row[updates]) for row in steps), sum(float(row[clock]) for row in steps) / per_second
    except (StopIteration, LookupError, ValueError) as error:
        raise StudyError("timesteps.txt: this version of SWIFT writes columns that are not known") from error


def describe(log: str) -> str:
    """The scheme, kernel and neighbour number that SWIFT announced."""
    scheme = re.search(r"Hydrodynamic scheme: (.*?)(?: \(| in 3D)", log)
    kernel = re.search(r"Hydrodynamic kernel: (.*) with eta=.*\(([\d.]+) neighbours", log)
    return f"SWIFT {scheme[1]}, {kernel[1]}, {float(kernel[2]):.0f}" if scheme and kernel else "SWIFT"
