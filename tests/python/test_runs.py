"""Each way to start gives the bits, the warnings and the errors of the program."""

import csv
import re
import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest

import sphs
from common import (
    HYDRO,
    IN_BOX,
    TOP,
    assert_as_in_file,
    assert_same,
    ball,
    cube,
    program,
    run_sections,
    snapshot,
)

SEDOV = {"initial_conditions": {"sedov": {"resolution": 12, "radius": 0.1}}, "hydro": HYDRO}
UNIVERSE = {
    "initial_conditions": {"cosmological_box": {"resolution": 8, "gas": True}},
    "box": {"size": 50000},
    "cosmology": {"omega_matter": 0.3, "omega_lambda": 0.7, "hubble": 0.7},
    "time": {"start": 0.02, "end": 0.022},
}


def test_saved_particles_run_to_the_same_bits_and_totals():
    dust = {"Coordinates": np.eye(3), "Velocities": 0.1, "Masses": 0.01}
    particles = sphs.Particles(ball(), type3=dust)
    sections = {
        "gravity": {"constant": np.float32(1), "softening": 0.05},
        "time": {"end": 0.3},
        "output": {"times": np.array([0.1]), "diagnostics": True},
    }
    particles.save("run.hdf5", **sections)
    program("run.yaml")
    simulation = sphs.Simulation(particles, threads=3, **sections)
    simulation.advance()
    assert_as_in_file(simulation.particles, snapshot(2))
    with Path("output/run/statistics.csv").open() as file:
        assert simulation.totals == {key: float(text) for key, text in [*csv.DictReader(file)][-1].items()}


def test_a_problem_and_a_parameter_file():
    run_sections(**SEDOV, time={"end": 0.02, "courant": 0.3})
    Path("other.yaml").write_text(Path("run.yaml").read_text().replace("0.3", "0.1"))
    for simulation in (
        sphs.Simulation(**SEDOV, time={"end": 0.02, "courant": 0.3}),
        sphs.Simulation.from_file(Path("other.yaml"), time={"courant": 0.3}, output={"directory": "é #: 😀"}),
    ):
        simulation.advance()
        assert_as_in_file(simulation.particles, snapshot(1))
    with pytest.raises(ValueError, match="at its end"):
        simulation.advance()


@pytest.mark.parametrize("end", [0.02, None])
def test_a_checkpoint_between_full_steps_goes_on_to_any_time(end):
    run_sections("--max-steps", "4", **SEDOV, time={"end": 0.02})
    simulation = sphs.Simulation.from_checkpoint("output/run")
    assert simulation.totals["mass"] == pytest.approx(1)
    end = end or simulation.time * 1.001
    simulation.advance(simulation.time)
    simulation.advance(end)
    program("run.yaml", "--resume", "--set", f"time.end={end}")
    assert_as_in_file(simulation.particles, snapshot(1))


def test_checkpoints_that_will_not_do():
    run_sections("--max-steps", "2", **SEDOV)
    program("run.yaml", "--resume", "--max-steps", "1")
    with pytest.raises(ValueError, match=r"other physics: hydro\.neighbours"):
        sphs.Simulation.from_checkpoint("output/run", hydro={"neighbours": 70})
    with pytest.raises(ValueError, match="no checkpoint here"):
        sphs.Simulation.from_checkpoint("output")
    older, newer = sorted(Path("output/run/checkpoint").iterdir())
    (newer / "part_0").write_bytes(b"")
    with pytest.warns(UserWarning, match="is damaged"):
        assert (
            sphs.Simulation.from_checkpoint("output/run").time == sphs.Simulation.from_checkpoint(older).time
        )
    shutil.rmtree(older)
    with pytest.raises(ValueError, match="no sound checkpoint"):
        sphs.Simulation.from_checkpoint("output/run")


def test_a_released_checkpoint_opens():
    assert sphs.Simulation.from_checkpoint(TOP / "tests/data/format_1/out").time > 0


def test_a_loaded_snapshot_keeps_its_time_box_and_cosmology():
    run_sections(**UNIVERSE)
    loaded = sphs.load(snapshot(1))
    assert_as_in_file(loaded, snapshot(1))
    with pytest.raises(ValueError, match="cosmology"):
        sphs.Simulation(loaded)
    sections = {
        "cosmology": {},
        "gravity": {"softening": 200},
        "time": {"end": 0.024},
        "output": {"directory": "on"},
    }
    simulation = sphs.Simulation(loaded, **sections)
    simulation.advance()
    run_sections(initial_conditions={"file": {"path": snapshot(1)}}, **sections)
    assert_as_in_file(simulation.particles, "on/snapshot_0001.hdf5")
    loaded.save("saved.hdf5", **sections)
    program("saved.yaml", "--overwrite")
    assert_as_in_file(simulation.particles, "on/snapshot_0001.hdf5")


def test_both_layouts_load_alike():
    run_sections(**UNIVERSE, output={"layout": "swift", "directory": "swift", "particles_per_file": 700})
    run_sections(**UNIVERSE)
    swift, gadget = sphs.load("swift/snapshot_0001"), sphs.load(snapshot(1))
    assert swift.box == pytest.approx(gadget.box) and swift.time == gadget.time
    for key, values in gadget.gas.items():
        assert np.allclose(swift.gas[key], values, rtol=1e-6, atol=0), key


def test_gas_may_be_given_by_its_entropy():
    gas = cube()
    gas["Entropy"] = gas.pop("InternalEnergy")
    sphs.Particles(gas).save("entropy.hdf5")
    loaded = sphs.load("entropy.hdf5")
    assert_same(loaded.gas, sphs.Particles(gas).gas)
    started = sphs.Simulation(loaded, box={"size": 1}, hydro={"scheme": "sphs-matrix"}).particles.gas
    assert np.allclose(started["Pressure"] / started["Density"] ** (5 / 3), gas["Entropy"], rtol=1e-5)


def test_sinks_take_gas_and_pass_in_and_out_by_name():
    sink = {"Coordinates": [[0, 0, 0]], "Velocities": 0, "Masses": 1, "SinkRadius": 0.375}
    particles = sphs.Particles(
        {key: value for key, value in ball().items() if key != "InternalEnergy"}, type5=sink
    )
    sections = {
        "gravity": {"constant": 1, "softening": 0.05},
        "hydro": {"equation_of_state": {"isothermal": {"sound_speed": 0.3}}},
        "sinks": {"density": 50, "radius": 0.25},
        "time": {"end": 0.4},
    }
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        simulation = sphs.Simulation(particles, **sections)
        # Step by step, so as to look between full steps too.
        while not simulation._run.advance_for(0.4, 0):
            gas, sinks = simulation.particles.gas, simulation.particles.type5
            assert gas["Masses"].min() > 0 and gas["Masses"].sum() + sinks["Masses"].sum() == pytest.approx(2)
            assert simulation.totals["mass"] == pytest.approx(2)
        simulation.advance(0.4)
    particles.save("run.hdf5", **sections)
    assert [str(warning.message) for warning in caught] == re.findall("warning: (.*)", program("run.yaml"))
    assert len(simulation.particles.gas["Masses"]) < len(particles.gas["Masses"])
    assert simulation.particles.type5["SinkRadius"][0] == 0.375
    assert_as_in_file(simulation.particles, snapshot(1))


def test_scalars_pass_in_and_out_and_through_a_checkpoint():
    gas = cube()
    gas |= {"Dye": gas["Coordinates"][:, 0] < 0.5, "Metals": np.tile([0.25, 0.5], (512, 1))}
    sections = {"box": {"size": 1}, "hydro": {**HYDRO, "scalars": ["Dye", "Metals"]}, "time": {"end": 0.03}}
    sphs.Particles(gas).save("run.hdf5", **sections)
    program("run.yaml", "--max-steps", "4")
    simulations = [
        sphs.Simulation(sphs.Particles(gas), **sections),
        sphs.Simulation.from_checkpoint("output/run"),
    ]
    program("run.yaml", "--resume")
    for simulation in simulations:
        simulation.advance()
        assert_as_in_file(simulation.particles, snapshot(1))
        assert simulation.particles.gas["Dye"].mean() == pytest.approx(0.5)
        assert np.allclose(simulation.particles.gas["Metals"], [0.25, 0.5])
    with pytest.raises(ValueError, match="Dye"):
        sphs.Simulation(sphs.Particles(cube()), **sections)


@pytest.mark.parametrize(
    ("change", "sections", "words"),
    [
        ({}, {"hydro": {"shceme": "sphs"}}, r"hydro\.shceme.*scheme"),
        ({}, {"grvity": {}}, "gravity"),
        ({}, {"box": {"size": np.nan}}, r"box\.size"),
        ({}, {"box": {"size": {1}}}, r"box\.size: a set"),
        ({}, {"initial_conditions": "sod"}, "given already"),
        ({"Masses": -1}, {}, "particle 1 .* has the mass -1"),
        ({"ParticleIDs": np.arange(512) // 2}, {}, "more than one particle has the id 0"),
        ({"a/b": 1}, {}, "a/b"),
    ],
)
def test_bad_input_starts_nothing_and_saves_nothing(change, sections, words):
    particles = sphs.Particles(cube() | change)
    with pytest.raises(ValueError, match=words):
        sphs.Simulation(particles, **sections)
    with pytest.raises(ValueError, match=words):
        particles.save("run.hdf5", time={"end": 1}, **sections)
    assert not list(Path().iterdir())


def test_save_replaces_nothing_unasked():
    particles = sphs.Particles(cube())
    Path("run.yaml").write_text("mine")
    with pytest.raises(FileExistsError, match=r"run\.yaml"):
        particles.save("run.hdf5", time={"end": 1})
    particles.save("run.hdf5")
    assert Path("run.yaml").read_text() == "mine"
    particles.moved([1, 0, 0]).save("run.hdf5", overwrite=True)
    assert sphs.load("run.hdf5").gas["Coordinates"][:, 0].min() > 1
    with pytest.raises(OSError, match="nowhere"):
        particles.save("nowhere/run.hdf5")
    with pytest.raises(ValueError, match=r"absent\.hdf5"):
        sphs.load("absent.hdf5")


def test_a_warning_points_at_the_caller():
    with pytest.warns(UserWarning, match="cgs is assumed") as caught:
        sphs.Simulation(sphs.Particles(ball()), gravity={"softening": 0.1})
    assert caught[0].filename == __file__


def test_a_breakdown_leaves_the_particles_to_look_at():
    simulation = sphs.Simulation(sphs.Particles(cube()), **IN_BOX, time={"min_step": 100})
    with pytest.raises(ValueError, match="give a finite, later one"):
        simulation.advance(-1)
    with pytest.raises(RuntimeError, match=r"time\.min_step"):
        simulation.advance(1)
    assert len(simulation.particles.gas["Density"]) == 512
