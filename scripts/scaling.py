#!/usr/bin/env python3
"""Runs a scaling study, tabulates and plots it, or models larger runs from its counts.

examples:
  scaling.py strong output/strong --ranks 1 2 4 8 -- --max-steps 8
  scaling.py weak output/weak --ranks 1 8 64 512 --sbatch="--partition=short"
  scaling.py model output/weak --rate 3e5

What follows `--` goes to sphs-driver.
"""

import argparse
import sys
from pathlib import Path

from studies import figures, launch, model, tables
from studies.common import TOP, find_driver, positive_float, positive_int, run_main, split_driver_options
from studies.summary import read_study


def add_study_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--ranks", type=positive_int, nargs="+", required=True, metavar="N", help="the rank counts")
    add("--threads", type=positive_int, default=1, metavar="N", help="per rank (1)")
    add("--params", type=Path, default=TOP / "params/uniform.yaml", help="the problem (params/uniform.yaml)")
    add("--driver", metavar="PATH", help="sphs-driver (that of this checkout, or on the PATH)")
    where = parser.add_mutually_exclusive_group().add_argument
    where("--mpirun", metavar="COMMAND", help="the local launcher (mpirun; with threads, --bind-to none)")
    where("--sbatch", nargs="?", const="", metavar="OPTIONS", help='submit to SLURM: --sbatch="-p short"')


def add_model_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--rate", type=positive_float, required=True, help="updates/s measured on one core")
    for name, kind, default, meaning in (
        ("--ghost-seconds", positive_float, 3e-7, "core time to select, pack and unpack a ghost"),
        ("--latency", positive_float, 2e-6, "seconds per message"),
        ("--bandwidth", positive_float, 12.5e9, "bytes/s out of a node"),
        ("--ranks-per-node", positive_int, 64, "the ranks that share that"),
        ("--particles", positive_float, 256**3, "in all, for strong scaling"),
        ("--particles-per-rank", positive_float, 64**3, "for weak scaling"),
        ("--most-ranks", positive_int, 4096, "where the model ends"),
    ):
        parser.add_argument(name, type=kind, default=default, metavar="X", help=f"{meaning} ({default:g})")
    parser.add_argument("--worst-case", action="store_true", help="all bytes leave the node, and none hide")


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    commands = parser.add_subparsers(dest="command", required=True)
    for name, meaning, add_options in (
        ("strong", "run one problem on each rank count, and report", add_study_options),
        ("weak", "run one cube of the uniform problem per rank, and report", add_study_options),
        ("report", "tabulate and plot the runs of a study", None),
        ("model", "model strong and weak scaling from a study's counts", add_model_options),
    ):
        command = commands.add_parser(name, help=meaning, description=meaning)
        command.add_argument("study", type=Path, help="the directory of the study")
        if add_options:
            add_options(command)
    return parser


def publish(text: str, figure: Path) -> None:
    page = figure.with_suffix(".md")
    page.write_text(f"{text}\n![Efficiency and time per phase]({figure.name})\n", encoding="utf-8")
    print(f"\n{text}\nwrote {page} and {figure}")


def report(study: Path) -> None:
    runs, figure = read_study(study), study / "scaling.png"
    figures.draw_study(runs, figure)
    publish(tables.page(runs), figure)


def forecast(options: argparse.Namespace) -> None:
    hardware = model.Hardware(
        options.rate,
        options.ghost_seconds,
        options.latency,
        options.bandwidth,
        options.ranks_per_node,
        options.worst_case,
    )
    fitted, figure = model.Model(read_study(options.study), hardware), options.study / "model.png"
    series = model.strong_and_weak(options.particles, options.particles_per_rank, options.most_ranks)
    figures.draw_model(fitted, series, figure)
    publish(model.page(fitted, series), figure)


def main() -> None:
    own, driver_options = split_driver_options(sys.argv[1:])
    options = make_parser().parse_args(own)
    if options.command == "model":
        forecast(options)
        return
    if options.command != "report":
        driver, rank_counts = find_driver(options.driver), sorted(set(options.ranks))
        study = launch.Study(
            options.command, options.study, options.params, driver, options.threads, driver_options
        )
        if options.sbatch is None:
            # Open MPI would otherwise hold all of a rank's threads on one core.
            mpirun = "mpirun" if options.threads == 1 else "mpirun --bind-to none"
            launch.run_locally(study, rank_counts, options.mpirun or mpirun)
        else:
            launch.run_in_queue(study, rank_counts, options.sbatch)
    report(options.study)


if __name__ == "__main__":
    run_main(main)
