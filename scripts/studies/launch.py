"""Runs the points of a scaling study. The job scripts define them, with or without SLURM."""

import os
import shlex
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .common import TOP, StudyError


@dataclass(frozen=True)
class Study:
    kind: str
    directory: Path
    parameters: Path
    driver: Path
    threads: int
    driver_options: Sequence[str]

    def job(self) -> list[str]:
        """The job script and its arguments."""
        script = TOP / "jobscripts" / f"{self.kind}_scaling.sbatch"
        paths = (script, self.parameters, self.directory)
        return [*(str(path.absolute()) for path in paths), *self.driver_options]

    def environment(self) -> dict[str, str]:
        return os.environ | {"SPHS_DRIVER": str(self.driver)}


def run_locally(study: Study, rank_counts: Sequence[int], mpirun: str) -> None:
    """One after another, so that they do not disturb each other."""
    for ranks in rank_counts:
        as_in_a_job = {
            "SLURM_NTASKS": str(ranks),
            "SLURM_CPUS_PER_TASK": str(study.threads),
            "SPHS_LAUNCHER": f"{mpirun} -n {ranks}",
        }
        status = subprocess.run(["bash", *study.job()], env=study.environment() | as_in_a_job).returncode
        if status != 0:
            raise StudyError(f"the run with --ranks {ranks} failed with status {status}; see above")


def run_in_queue(study: Study, rank_counts: Sequence[int], sbatch_options: str) -> None:
    """Submits all at once, and waits for them."""
    study.directory.mkdir(parents=True, exist_ok=True)
    jobs = {}
    for ranks in rank_counts:
        # In the name of a log, % starts a pattern.
        log = str(study.directory.absolute() / f"{ranks}x{study.threads}.log").replace("%", "%%")
        size = [f"--ntasks={ranks}", f"--cpus-per-task={study.threads}"]
        command = ["sbatch", "--wait", f"--output={log}", *size, *shlex.split(sbatch_options), *study.job()]
        jobs[ranks] = subprocess.Popen(command, env=study.environment())
    failed = [str(ranks) for ranks, job in jobs.items() if job.wait() != 0]
    if failed:
        raise StudyError(
            f"the jobs with --ranks {' '.join(failed)} failed; see the logs in {study.directory}"
        )
