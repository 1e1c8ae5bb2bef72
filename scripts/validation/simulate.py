#!/usr/bin/env python3
"""Make the runs behind docs/validation.md. Finished runs are kept, and stopped ones go on."""

import argparse
import json
import resource
import shlex
import subprocess
import sys
from fnmatch import fnmatchcase
from pathlib import Path

from runs import RUNS, Run

PROJECT = Path(__file__).resolve().parents[2]


def arguments(run: Run, output: Path) -> list[str]:
    """What follows the program's name on the command line of a run."""
    settings = run.settings | {"output.directory": quoted(output / run.name)}
    overrides = [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
    return [str(PROJECT / "params" / run.parameter_file), *overrides, "--resume"]


def quoted(path: Path) -> str:
    """A path as a YAML string."""
    return "'" + str(path).replace("'", "''") + "'"


def select(patterns: list[str]) -> list[Run]:
    """The runs that match, in the order of the patterns."""
    names: list[str] = []
    for pattern in patterns:
        matches = [name for name in RUNS if fnmatchcase(name, pattern)]
        if not matches:
            raise LookupError(f"no run is called {pattern}; --list shows them all")
        names += matches
    return [RUNS[name] for name in dict.fromkeys(names)]


def is_finished(directory: Path) -> bool:
    summary = directory / "summary.json"
    return summary.exists() and json.loads(summary.read_text())["status"] == "finished"


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def execute(command: list[str], directory: Path) -> bool:
    """Whether a run succeeded. Its directory keeps the CPU time of all its jobs, one to a line."""
    before = children_cpu_seconds()
    status = subprocess.run(command, check=False).returncode
    if directory.is_dir():
        with (directory / "cpu_seconds.txt").open("a") as file:
            print(f"{children_cpu_seconds() - before:.3f}", file=file)
    return status == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "patterns", nargs="*", default=["*"], help="names of runs, as in 'sod/*' (default: all)"
    )
    parser.add_argument(
        "--driver",
        default=shlex.quote(str(PROJECT / "target/release/sphs-driver")),
        help="the command that starts the program, as in 'mpirun -n 8 sphs-driver'",
    )
    parser.add_argument("--output", type=Path, default=Path("output/validation"), help="where the runs go")
    parser.add_argument("--list", action="store_true", help="print each run's command and run nothing")
    options = parser.parse_args()

    failed = []
    try:
        for run in select(options.patterns):
            if not options.list and is_finished(options.output / run.name):
                continue
            command = shlex.split(options.driver) + arguments(run, options.output)
            print(f"# {run.name}\n{shlex.join(command)}", flush=True)
            if not options.list and not execute(command, options.output / run.name):
                failed.append(run.name)
    except (LookupError, OSError) as error:
        parser.error(str(error))
    except KeyboardInterrupt:
        return 130
    if failed:
        print("These runs failed:", *failed, file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
