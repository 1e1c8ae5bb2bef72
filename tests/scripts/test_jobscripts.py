"""The job scripts' decisions, with stand-ins for SLURM's commands. tests/slurm has the real ones."""

import json
import os
import subprocess
from pathlib import Path

import pytest

from studies.common import TOP

AWKWARD = "it's a & $(run) #1"


def run_script(work: Path, name: str, left: str = "59:00", **variables: str) -> tuple[int, list[str], bool]:
    """The exit status, the launcher's arguments, and whether the job was requeued."""
    stand_ins = {
        "srun": 'printf "%s\\n" "$@" > arguments; echo "$SUMMARY" > "$OUT/summary.json"; exit "${STATUS:-0}"',
        "squeue": f"echo {left}",
        "scontrol": 'test "$*" = "requeue 7" && touch requeued',
    }
    for command, text in stand_ins.items():
        (work / command).write_text(f"#!/bin/sh\n{text}\n")
        (work / command).chmod(0o755)
    (work / AWKWARD).mkdir(exist_ok=True)
    (work / "requeued").unlink(missing_ok=True)
    environment = {"PATH": f"{work}:{os.environ['PATH']}", "SLURM_JOB_ID": "7", "OUT": AWKWARD, **variables}
    script = TOP / "jobscripts" / f"{name}.sbatch"
    status = subprocess.run(["bash", script, "a b.yaml", AWKWARD], cwd=work, env=environment).returncode
    return status, (work / "arguments").read_text().splitlines(), (work / "requeued").exists()


def summary(stopped_by: str | None, steps: int = 5) -> str:
    status = "stopped" if stopped_by else "finished"
    return json.dumps({"status": status, "stopped_by": stopped_by, "steps": steps, "ranks": 2}, indent=2)


@pytest.mark.parametrize("reason", ["wall_limit", "SIGUSR1", "SIGTERM", "SIGINT", "STOP", "max_steps", None])
def test_only_the_end_of_an_allocation_requeues(tmp_path: Path, reason: str | None) -> None:
    status, _, requeued = run_script(tmp_path, "long_run", SUMMARY=summary(reason))
    assert (status, requeued) == (0, reason in ("wall_limit", "SIGUSR1"))


def test_a_failure_does_not_requeue(tmp_path: Path) -> None:
    status, _, requeued = run_script(tmp_path, "long_run", SUMMARY=summary("wall_limit"), STATUS="2")
    assert (status, requeued) == (2, False)


def test_a_job_without_progress_does_not_requeue(tmp_path: Path) -> None:
    outcomes = [run_script(tmp_path, "long_run", SUMMARY=summary("SIGUSR1", steps)) for steps in (5, 9, 9)]
    assert [(status, requeued) for status, _, requeued in outcomes] == [(0, True), (0, True), (1, False)]


@pytest.mark.parametrize(
    ("left", "limits"),
    [
        ("0:08", ["6s"]),
        ("09:20", ["420s"]),
        ("8:00:09", ["28509s"]),
        ("2-01:00:00", ["176100s"]),
        ("UNLIMITED", []),
    ],
)
def test_the_wall_limit_follows_the_time_left(tmp_path: Path, left: str, limits: list[str]) -> None:
    _, arguments, _ = run_script(tmp_path, "long_run", left, SUMMARY=summary(None))
    assert [word.split("=")[1] for word in arguments if word.startswith("checkpoint.wall_limit")] == limits


@pytest.mark.parametrize("name", ["long_run", "strong_scaling", "weak_scaling"])
def test_paths_stay_text(tmp_path: Path, name: str) -> None:
    _, arguments, _ = run_script(tmp_path, name, SUMMARY=summary(None), SLURM_NTASKS="2")
    assert "a b.yaml" in arguments
    assert any(word.startswith("output.directory='") and "it''s a & $(run) #1" in word for word in arguments)


@pytest.mark.parametrize(
    ("ranks", "cubes"),
    [(1, [1, 1, 1]), (7, [7, 1, 1]), (12, [3, 2, 2]), (27, [3, 3, 3]), (2048, [16, 16, 8])],
)
def test_weak_scaling_keeps_the_box_compact(tmp_path: Path, ranks: int, cubes: list[int]) -> None:
    _, arguments, _ = run_script(tmp_path, "weak_scaling", SLURM_NTASKS=str(ranks))
    assert f"initial_conditions.uniform.repeat={cubes}" in arguments


@pytest.mark.parametrize("name", ["mpi", "hybrid", "long_run"])
@pytest.mark.parametrize(
    ("version", "used"),
    [("Intel(R) MPI Library for Linux* OS", "mpiexec.hydra"), ("mpirun (Open MPI) 4.1", "mpirun")],
)
def test_the_launcher_is_one_that_passes_signals_on(
    tmp_path: Path, name: str, version: str, used: str
) -> None:
    for command in ("mpirun", "mpiexec.hydra"):
        text = f'if [ "$1" = --version ]; then echo "{version}"; else srun {command} "$@"; fi'
        (tmp_path / command).write_text(f"#!/bin/sh\n{text}\n")
        (tmp_path / command).chmod(0o755)
    _, arguments, _ = run_script(tmp_path, name, SUMMARY=summary(None), SPHS_LAUNCHER="mpirun -n 4")
    assert arguments[:4] == [used, "-n", "4", "sphs-driver"]
