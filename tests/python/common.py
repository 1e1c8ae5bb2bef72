"""Scenes, and the program and h5py as the references."""

import json
import os
import subprocess
from pathlib import Path

import h5py
import numpy as np

TOP = Path(__file__).resolve().parents[2]
DRIVER = Path(os.environ.get("SPHS_DRIVER", TOP / "target/release/sphs-driver")).absolute()
HYDRO = {"kernel": "ct", "neighbours": 64}
IN_BOX = {"box": {"size": 1}, "hydro": HYDRO}


def cube(side=8):
    """Rough gas in the unit cube, with a hot spot so that its steps differ."""
    x = (np.indices((side,) * 3).reshape(3, -1).T + 0.5) / side
    x += np.random.default_rng(1).uniform(-0.2, 0.2, x.shape) / side
    energy = np.where(np.arange(len(x)) == len(x) // 5, 1000.0, 1.0)
    return {
        "Coordinates": x,
        "Velocities": 0.1 * np.roll(x, 1, 1),
        "Masses": 1 / len(x),
        "InternalEnergy": energy,
    }


def ball(side=10):
    """A cold ball with M = R = 1."""
    x = 2 * cube(side)["Coordinates"] - 1
    x = x[np.linalg.norm(x, axis=1) < 1]
    return {"Coordinates": x, "Velocities": 0, "Masses": 1 / len(x), "InternalEnergy": 0.05}


def program(*arguments):
    command = [DRIVER, *arguments, "--threads", "1", "--set", "output.report=false"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stderr


def run_sections(*arguments, **sections):
    """Into output/run."""
    Path("run.yaml").write_text(json.dumps(sections))
    return program("run.yaml", *arguments)


def snapshot(number):
    return f"output/run/snapshot_{number:04}.hdf5"


def assert_as_in_file(particles, path):
    with h5py.File(path) as file:
        assert particles.time == file["Header"].attrs["Time"]
        for kind, name in enumerate(["gas", "type1", "type2", "type3", "type4", "type5"]):
            ours, stored = getattr(particles, name), file.get(f"PartType{kind}", {})
            assert set(ours) == set(stored)
            for key, dataset in stored.items():
                in_order = dataset[...][np.argsort(stored["ParticleIDs"])]
                assert np.array_equal(ours[key].astype(dataset.dtype), in_order), key


def assert_same(one, other):
    assert one.keys() == other.keys()
    for key in one:
        assert np.array_equal(one[key], other[key]), key
