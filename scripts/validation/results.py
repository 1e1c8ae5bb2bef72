"""Reading what a run wrote."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from runs import RUNS

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Profile:
    """A quantity in bins, with one standard deviation to each side, and the known answer if there is one."""

    centre: Array
    mean: Array
    low: Array
    high: Array
    exact: Array | None


class Result:
    """The output directory of a run. Snapshots are counted as in a list, so -1 is the last."""

    def __init__(self, directory: Path) -> None:
        self.directory = directory

    @cached_property
    def summary(self) -> dict[str, Any]:
        return dict(json.loads((self.directory / "summary.json").read_text()))

    @cached_property
    def findings(self) -> list[dict[str, Any]]:
        return list(json.loads((self.directory / "report/findings.json").read_text()))

    @cached_property
    def statistics(self) -> dict[str, Array]:
        header, *rows = (self.directory / "statistics.csv").read_text().splitlines()
        return dict(zip(header.split(","), np.loadtxt(rows, delimiter=",", ndmin=2).T, strict=True))

    def measure(self, name: str, snapshot: int = -1) -> float:
        return float({entry["name"]: entry["value"] for entry in self.findings[snapshot]["measures"]}[name])

    def highest_bin(self) -> float:
        return float(self.profile("density").mean.max())

    def history(self, name: str, first: int = 0) -> Array:
        """A measure in every snapshot from the `first` on."""
        return np.array([self.measure(name, snapshot) for snapshot in range(first, len(self.findings))])

    def times(self) -> Array:
        return np.array([entry["time"] for entry in self.findings])

    def snapshot_at(self, time: float) -> int:
        return int(np.flatnonzero(np.isclose(self.times(), time))[0])

    def profile(self, quantity: str, snapshot: int = -1) -> Profile:
        entry = {entry["quantity"]: entry for entry in self.findings[snapshot]["profiles"]}[quantity]
        centre, mean, low, high = (
            np.array([each[key] for each in entry["bins"]]) for key in ("centre", "mean", "low", "high")
        )
        return Profile(centre, mean, low, high, np.array(entry["exact"]) if entry["exact"] else None)

    def particles(self, *datasets: str, snapshot: int = -1, kind: int = 0) -> list[Array]:
        with h5py.File(sorted(self.directory.glob("snapshot_????.hdf5"))[snapshot]) as file:
            return [np.array(file[f"PartType{kind}/{name}"], dtype=np.float64) for name in datasets]

    def cpu_seconds(self) -> float:
        """Of all its jobs, as simulate.py has noted them."""
        return float(np.loadtxt(self.directory / "cpu_seconds.txt").sum())

    def energy(self) -> Array:
        return self.statistics["kinetic"] + self.statistics["thermal"] + self.statistics["potential"]

    def energy_error(self) -> float:
        return largest_change(self.energy())


def largest_change(values: Array) -> float:
    """The most by which values stray from the first, relative to it."""
    return float(np.abs(values / values[0] - 1).max())


def load(output: Path) -> dict[str, Result]:
    """The finished runs in `output`, by name."""
    ended = {name: Result(output / name) for name in RUNS if (output / name / "summary.json").exists()}
    return {name: result for name, result in ended.items() if result.summary["status"] == "finished"}
