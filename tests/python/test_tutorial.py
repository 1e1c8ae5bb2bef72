"""The code of docs/python.md and of the README runs as it is written."""

import os
import re
import subprocess
from pathlib import Path

import matplotlib
import numpy as np
import pytest

from common import DRIVER, TOP


def run_page(path, monkeypatch):
    monkeypatch.setenv("PATH", f"{DRIVER.parent}:{os.environ['PATH']}")
    monkeypatch.setenv("OMPI_MCA_rmaps_base_oversubscribe", "1")
    matplotlib.use("agg")
    names = {}
    for language, code in re.findall(r"```(\w+)\n(.*?)```", path.read_text(), re.DOTALL):
        if language == "python":
            exec(compile(code, path, "exec"), names)
        elif code.startswith("mpirun -n 2 "):
            subprocess.run(code, shell=True, check=True)
    return names


@pytest.mark.filterwarnings("error::UserWarning")
def test_the_tutorial(monkeypatch):
    names = run_page(TOP / "docs/python.md", monkeypatch)
    assert Path("collision.png").exists()
    # Each star has the energy -(3γ - 4)/(3γ - 3) · 3/(5 - n), and their orbit is parabolic.
    totals = names["totals"]
    assert totals["kinetic"] + totals["thermal"] + totals["potential"] == pytest.approx(-0.75, rel=0.05)
    assert totals["angular_momentum_z"] == pytest.approx(2 * 2 * 0.18, rel=0.02)


@pytest.mark.filterwarnings("error::UserWarning")
def test_the_readme(monkeypatch):
    simulation = run_page(TOP / "README.md", monkeypatch)["simulation"]
    assert simulation.time > 0 and np.isfinite(simulation.particles.gas["Density"]).all()
