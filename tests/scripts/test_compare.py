"""What is handed to SWIFT, and what is made of its output."""

from pathlib import Path
from threading import Event

import h5py
import numpy as np
import pytest

import compare
from studies import chart, swift
from studies.common import StudyError

STEPS = """\
# Number of threads: 1
#   Step   Time  Time-step  Time-bins  Updates  g-Updates  Wall-clock time [ms]  Props
       0   0.0   0.0         1   56       1000          0                 900.0      1
       1   0.1   0.1        50   51        200          0                 250.0      0
       2   0.2   0.1        50   51       1000          0                1250.0      0
"""


def write_vortex(path: Path, excess_speed: float) -> None:
    """The Gresho vortex on 40 x 40 particles, turning too fast by the same amount everywhere."""
    x, y = (grid.ravel() for grid in np.meshgrid(*[(np.arange(40) + 0.5) / 40 - 0.5] * 2))
    radius = np.hypot(x, y)
    spin = (np.maximum(0, np.minimum(5 * radius, 2 - 5 * radius)) + excess_speed) / radius
    with h5py.File(path, "w") as file:
        header, gas = file.create_group("Header").attrs, file.create_group("PartType0")
        header.update(dict.fromkeys(["NumPart_ThisFile", "NumPart_Total"], [1600, 0, 0, 0, 0, 0]))
        header.update(dict.fromkeys(["NumPart_Total_HighWord", "MassTable"], [0] * 6))
        header.update(NumFilesPerSnapshot=1, BoxSize=1, BoxSides=[1, 1, 0.025])
        gas["Coordinates"] = np.column_stack([x + 0.5, y + 0.5, 0 * x])
        gas["Velocities"] = np.column_stack([-spin * y, spin * x, 0 * x])
        gas["ParticleIDs"] = np.arange(1600, dtype=np.uint64)
        for name, value in (("Masses", 40.0**-3), ("Density", 1.0), ("InternalEnergy", 7.5)):
            gas[name] = np.full(1600, value)


def test_steps_are_summed_without_the_start_up() -> None:
    assert swift.read_steps(STEPS) == (1200, 1.5)
    with pytest.raises(StudyError, match="columns"):
        swift.read_steps(STEPS.replace(" Updates", " Kicks"))


def test_swift_gets_our_particles_and_its_own_smoothing_length(tmp_path: Path) -> None:
    write_vortex(tmp_path / "ours.hdf5", 0)
    swift.write_initial_conditions(tmp_path / "ours.hdf5", tmp_path / "theirs.hdf5", eta=1.2)
    with h5py.File(tmp_path / "ours.hdf5") as ours, h5py.File(tmp_path / "theirs.hdf5") as theirs:
        assert list(theirs["Header"].attrs["BoxSize"]) == [1, 1, 0.025]
        assert np.array_equal(theirs["PartType0/Velocities"], ours["PartType0/Velocities"])
        assert np.allclose(theirs["PartType0/SmoothingLength"], 1.2 / 40)


@pytest.mark.parametrize("excess", [0, -0.03])
def test_the_error_of_a_vortex(tmp_path: Path, excess: float) -> None:
    write_vortex(tmp_path / "vortex.hdf5", excess)
    expected = {"L1 of speed": pytest.approx(abs(excess), abs=1e-12)}
    count, result = compare.measure("gresho", tmp_path / "vortex.hdf5")
    assert count == 1600
    assert result == expected


@pytest.mark.parametrize("slow", [0, 1])
def test_only_runs_that_shared_the_core_throughout_are_averaged(tmp_path, monkeypatch, slow):
    """The slow code ends during the other's third run, which is therefore faster and must not count."""
    ended, third_has_begun, walls = [Event(), Event()], Event(), [4.0, 6.0, 1.0]
    monkeypatch.setattr(compare, "Event", iter(ended).__next__)

    def fast_code(_):
        wall = walls.pop(0)
        if not walls:
            third_has_begun.set()
            assert ended[slow].wait(60)
        return compare.Timing("fast", wall, 100, wall / 2, 10, {})

    def slow_code(_):
        assert third_has_begun.wait(60)
        return compare.Timing("slow", 11.0, 100, 10.0, 10, {})

    codes = [fast_code, fast_code]
    codes[slow] = slow_code
    seconds = [(run.wall_seconds, run.step_seconds) for run in compare.time_together(codes, tmp_path)]
    assert (seconds[1 - slow], seconds[slow]) == ((5.0, 2.5), (11.0, 10.0))


def test_a_chart_keeps_the_latest_run_of_each_code_and_size(tmp_path):
    picture = tmp_path / "chart.png"
    chart.add_points(picture, "L1", [("a, b", 64, 9.0, 0.1), ("a, b", 8, 1.0, 0.5)])
    chart.add_points(picture, "L1", [("a, b", 64, 7.0, 0.2)])
    assert (tmp_path / "chart.csv").read_text().splitlines()[1:] == ['"a, b",8,1,0.5', '"a, b",64,7,0.2']
    assert picture.read_bytes().startswith(b"\x89PNG")
    with pytest.raises(StudyError, match="another name"):
        chart.add_points(picture, "Peak density", [])
