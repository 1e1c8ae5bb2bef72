#!/usr/bin/env python3
"""Times SPHS beside SWIFT, on one core and the same particles.

example: compare.py sedov 64 --swift path/to/swift -- --set hydro.scheme=classic

Updates per second are without start-up and output; the wall time is with them. Each code takes its usual
Courant factor. What follows `--` goes to sphs-driver.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from threading import Event

import h5py
import numpy as np

from studies import chart, common, swift
from studies.common import StudyError, positive_float, positive_int
from studies.summary import read_summary


@dataclass(frozen=True)
class Problem:
    name: str
    settings: dict[str, int]
    end: float
    max_step: float
    # SWIFT's top-level cells along the longest side, to which its speed is sensitive.
    top_cells: int

    @staticmethod
    def named(name: str, resolution: int) -> "Problem":
        settings = {"resolution": resolution}
        if name == "uniform":
            return Problem(name, settings, 1.5 / resolution, 1.5 / resolution / 32, 8)
        if name == "sedov":
            return Problem(name, settings, 0.05, 0.05 / 16, 12)
        # SWIFT needs three cells through the slab, each wider than its kernel.
        return Problem(name, settings | {"layers": resolution // 4}, 1.0, 1 / 16, 12)


@dataclass(frozen=True)
class Timing:
    code: str
    wall_seconds: float
    updates: int
    step_seconds: float
    particles: int
    result: dict[str, float]


def measure(problem: str, snapshot: Path) -> tuple[int, dict[str, float]]:
    """The particle count, and a figure that shows what the time bought, as in docs/problems.md."""
    with h5py.File(snapshot) as file:
        gas = file["PartType0"]
        positions, velocities = gas["Coordinates"][:], gas["Velocities"][:]
        density = gas["Density" if "Density" in gas else "Densities"][:]
    if problem == "uniform":
        return len(density), {"RMS speed": float(np.sqrt(np.mean(np.sum(velocities**2, axis=1))))}
    if problem == "sedov":
        return len(density), {"Peak density": float(density.max())}
    x, y = positions[:, 0] - 0.5, positions[:, 1] - 0.5
    radius = np.hypot(x, y)
    speed = (x * velocities[:, 1] - y * velocities[:, 0]) / np.maximum(radius, 1e-30)
    error = speed - np.interp(radius, [0, 0.2, 0.4], [0, 1, 0])
    counts, sums = (np.histogram(radius, 50, (0, 0.5), weights=weights)[0] for weights in (None, error))
    return len(density), {"L1 of speed": float(np.mean(np.abs(sums[counts > 0] / counts[counts > 0])))}


def run_timed(command: Sequence[str | Path], directory: Path) -> tuple[float, str]:
    """The wall time and all that was printed."""
    print(f"running {command[0]}", file=sys.stderr)
    begun = time.perf_counter()
    done = subprocess.run(command, cwd=directory, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    seconds, log = time.perf_counter() - begun, done.stdout.decode(errors="replace")
    if done.returncode != 0:
        raise StudyError(f"{command[0]} ended with status {done.returncode}, after:\n{log[-1000:]}")
    return seconds, log


def time_of(snapshot: Path) -> float:
    with h5py.File(snapshot) as file:
        return float(file["Header"].attrs["Time"])


def run_sphs(driver: Path, options: Sequence[str], problem: Problem, directory: Path) -> float:
    """Returns the wall time."""
    parameters = {
        "initial_conditions": {problem.name: problem.settings},
        "time": {"end": problem.end, "max_step": problem.max_step},
        "output": {"directory": ".", "report": False},
    }
    directory.mkdir()
    (directory / "problem.yaml").write_text(json.dumps(parameters), encoding="utf-8")
    return run_timed([driver, "problem.yaml", "--threads=1", *options], directory)[0]


def write_start(driver: Path, options: Sequence[str], problem: Problem, directory: Path) -> Path:
    run_sphs(driver, [*options, "--max-steps=0"], problem, directory)
    return directory / "snapshot_0000.hdf5"


def time_sphs(driver: Path, options: Sequence[str], problem: Problem, directory: Path) -> Timing:
    wall = run_sphs(driver, options, problem, directory)
    summary = read_summary(directory / "summary.json")
    last = max(directory.glob("snapshot_????.hdf5"), default=None)
    if last is None or time_of(last) != problem.end:
        raise StudyError("sphs-driver wrote no last snapshot in one file; let it run to the end")
    name = " ".join(["SPHS", *(option for option in options if option != "--set")])
    return Timing(name, wall, summary.updates, summary.seconds, *measure(problem.name, last))


def time_swift(
    binary: Path, options: argparse.Namespace, problem: Problem, start: Path, directory: Path
) -> Timing:
    directory.mkdir()
    swift.write_initial_conditions(start, directory / "start.hdf5", options.eta)
    parameters = swift.PARAMETERS.format(
        end=problem.end,
        least_step=problem.end * 1e-9,
        max_step=problem.max_step,
        eta=options.eta,
        top_cells=options.top_cells or problem.top_cells,
    )
    (directory / "parameters.yml").write_text(parameters, encoding="utf-8")
    wall, log = run_timed([binary, *swift.ARGUMENTS], directory)
    updates, seconds = swift.read_steps((directory / "timesteps.txt").read_text(encoding="utf-8"))
    result = measure(problem.name, max(directory.glob("snapshot_*.hdf5")))
    return Timing(swift.describe(log), wall, updates, seconds, *result)


def time_together(codes: Sequence[Callable[[Path], Timing]], work: Path) -> list[Timing]:
    """Repeats each code until all have ended once, so that they meet the same ups and downs of the core."""
    ended = [Event() for _ in codes]

    def repeat(number: int) -> Timing:
        try:
            runs = [codes[number](work / f"code_{number}_0")]
        finally:
            ended[number].set()
        while not all(event.is_set() for event in ended):
            run = codes[number](work / f"code_{number}_{len(runs)}")
            # One that outlasts the others had the core to itself for a time.
            if not all(event.is_set() for event in ended):
                runs.append(run)
        wall = statistics.fmean(run.wall_seconds for run in runs)
        in_steps = statistics.fmean(run.step_seconds for run in runs)
        return replace(runs[0], wall_seconds=wall, step_seconds=in_steps)

    with ThreadPoolExecutor(max_workers=len(codes)) as pool:
        return list(pool.map(repeat, range(len(codes))))


def table(timings: Sequence[Timing]) -> str:
    """The first is ours, with which the others are compared."""

    def row(timing: Timing) -> dict[str, str]:
        ours, rate = timings[0], timing.updates / timing.step_seconds
        return {
            "Code": timing.code,
            "Updates/s": f"{rate:.2e}",
            "Our rate over it": f"{ours.updates / ours.step_seconds / rate:.2f}",
            "Wall time, s": f"{timing.wall_seconds:.1f}",
            "Our time over it": f"{ours.wall_seconds / timing.wall_seconds:.2f}",
            "Updates a particle": f"{timing.updates / timing.particles:.0f}",
            **{name: f"{value:.3g}" for name, value in timing.result.items()},
        }

    return common.markdown_table([row(timing) for timing in timings])


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("problem", choices=["uniform", "sedov", "gresho"])
    add("resolution", type=positive_int, help="particles across the box; gresho is a quarter as thick")
    add("--swift", nargs="+", default=[], metavar="PATH", help="binaries of SWIFT, built without MPI")
    add("--driver", metavar="PATH", help="sphs-driver (that of this checkout, or on the PATH)")
    add("--repeats", type=positive_int, default=1, metavar="N", help="take turns N times; keep the fastest")
    add("--together", action="store_true", help="share the core with one peer: true ratios on a noisy host")
    add("--core", type=int, metavar="N", help="the core to run on (the first that is allowed)")
    add("--eta", type=positive_float, default=1.2348, help="SWIFT's h in particle spacings (1.2348)")
    add("--top-cells", type=positive_int, metavar="N", help="SWIFT's max_top_level_cells (8 or 12)")
    add("--chart", type=Path, metavar="FILE.png", help="add the runs to this chart of result against time")
    return parser


def keep_to_one_core(core: int | None) -> None:
    allowed = sorted(os.sched_getaffinity(0))
    if core is not None and core not in allowed:
        raise StudyError(f"--core {core}: choose from {allowed}")
    os.sched_setaffinity(0, [allowed[0] if core is None else core])


def main() -> None:
    own, driver_options = common.split_driver_options(sys.argv[1:])
    options = make_parser().parse_args(own)
    problem = Problem.named(options.problem, options.resolution)
    driver, peers = common.find_driver(options.driver), [common.find_program(name) for name in options.swift]
    if options.together and (len(peers), options.repeats) != (1, 1):
        raise StudyError("--together: give one --swift binary, and no --repeats")
    keep_to_one_core(options.core)
    own_run = partial(time_sphs, driver, driver_options, problem)
    rounds = []
    for _ in range(options.repeats):
        with tempfile.TemporaryDirectory() as name:
            work = Path(name)
            if options.together:
                start = write_start(driver, driver_options, problem, work / "sphs")
                peer_run = partial(time_swift, peers[0], options, problem, start)
                timings = time_together([own_run, peer_run], work)
            else:
                timings, start = [own_run(work / "sphs")], work / "sphs/snapshot_0000.hdf5"
                timings += [
                    time_swift(peer, options, problem, start, work / str(k)) for k, peer in enumerate(peers)
                ]
        rounds.append(timings)
    fastest = [min(tries, key=lambda timing: timing.wall_seconds) for tries in zip(*rounds, strict=True)]
    print(f"{problem.name}, {fastest[0].particles:,} particles, to time {problem.end:g}\n\n{table(fastest)}")
    if options.chart:
        [quantity] = fastest[0].result
        points = [(run.code, options.resolution, run.wall_seconds, run.result[quantity]) for run in fastest]
        chart.add_points(options.chart, quantity, points)


if __name__ == "__main__":
    common.run_main(main)
