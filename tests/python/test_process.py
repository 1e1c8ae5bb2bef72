"""The package among signals, threads, terminals and other libraries."""

import io
import os
import signal
import subprocess
import sys
import threading

import pytest

import sphs
from common import IN_BOX, assert_same, cube


@pytest.fixture(autouse=True)
def heeding_ctrl_c():
    """A shell starts its background jobs with that signal ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def start():
    return sphs.Simulation(sphs.Particles(cube()), threads=1, **IN_BOX)


def python(code, **variables):
    command = [sys.executable, "-c", code]
    done = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True, timeout=100)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_ctrl_c_leaves_a_run_that_goes_on_to_the_same_bits():
    class Keyboard:
        """Takes one step at a time, and presses Ctrl-C during each."""

        def __init__(self, run):
            self.run = run

        def __getattr__(self, name):
            return getattr(self.run, name)

        def advance_for(self, time, _):
            self.run.advance_for(time, 0)
            signal.raise_signal(signal.SIGINT)

    whole, stopped = start(), start()
    whole.advance(0.05)
    run = stopped._run
    stopped._run = Keyboard(run)
    for steps in range(1, 8):
        with pytest.raises(KeyboardInterrupt):
            stopped.advance(0.05)
        assert run.steps() == steps and stopped.particles.time == stopped.totals["time"] == stopped.time
    stopped._run = run
    stopped.advance(0.05)
    assert_same(stopped.particles.gas, whole.particles.gas)


@pytest.mark.parametrize(
    ("is_terminal", "progress", "is_shown"), [(True, None, True), (False, None, False), (True, False, False)]
)
def test_a_long_advance_shows_progress_and_heeds_a_signal_from_another_thread(
    monkeypatch, is_terminal, progress, is_shown
):
    class Screen(io.StringIO):
        def isatty(self):
            return is_terminal

    simulation = start()
    monkeypatch.setattr(sys, "stderr", Screen())
    monkeypatch.setattr("sphs._progress._SECONDS_BETWEEN_LINES", 0)

    def interrupt():
        while simulation._run.steps() == 0 or (is_shown and not sys.stderr.getvalue()):
            pass
        os.kill(os.getpid(), signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        threading.Thread(target=interrupt).start()
        simulation.advance(1e5, progress=progress)
    assert 0 < simulation.time < 1e5
    assert (f"time {simulation.time:.5g}, step" in sys.stderr.getvalue()) == is_shown


def test_other_threads_run_during_a_step():
    run, ticks = start()._run, 0
    worker = threading.Thread(target=run.advance_for, args=(1e5, 200))
    interval = sys.getswitchinterval()
    # So this thread gets the GIL before the worker has ended only if the worker lets go of it.
    sys.setswitchinterval(100)
    try:
        worker.start()
        while worker.is_alive():
            ticks += 1
            worker.join(0.01)
    finally:
        sys.setswitchinterval(interval)
    assert ticks > 1


BODY = "sphs.Particles(type1=dict(Coordinates=[[1, 2, 3]], Velocities=0, Masses=5))"


@pytest.mark.parametrize("modules", ["sphs, h5py", "h5py, sphs"])
def test_it_lives_beside_h5py_and_starts_no_mpi(modules):
    code = f"""import {modules}
{BODY}.save("one.hdf5")
with h5py.File("one.hdf5", "r+") as file:
    file["PartType1/Masses"][0] += 1
print(sphs.Simulation(sphs.load("one.hdf5")).totals["mass"])
print("mca_" in open("/proc/self/maps").read())"""
    # The program would start MPI, and Open MPI would load its components.
    assert python(code, SPHS_MPI="1") == "6.0\nFalse\n"


def test_a_forked_process_can_start_runs_but_not_take_one_over():
    code = f"""import os, sphs
simulation = sphs.Simulation({BODY})
if os.fork() == 0:
    try:
        simulation.advance(1)
    except RuntimeError as error:
        print("fork" in str(error), sphs.Simulation({BODY}).totals["mass"], flush=True)
    os._exit(0)
os.wait()"""
    assert python(code) == "True 5.0\n"
