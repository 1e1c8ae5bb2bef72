"""Plots of efficiency and of the time per phase."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .model import Model, Series
from .summary import Summary
from .tables import phases_in_use


def _efficiency(axes: Axes, labels: Sequence[str], efficiencies: Sequence[float], style: str) -> None:
    axes.axhline(100, color="0.6", linewidth=0.8)
    axes.plot(labels, [100 * efficiency for efficiency in efficiencies], style)
    axes.set(ylabel="parallel efficiency, %", ylim=(0, 108 * max(1, *efficiencies)))


def _phases(axes: Axes, labels: Sequence[str], costs: Sequence[Mapping[str, float]]) -> None:
    """`costs` are in core-seconds per update, so that perfect scaling gives bars of one height."""
    floor = [0.0] * len(costs)
    for name in costs[0]:
        heights = [1e6 * cost[name] for cost in costs]
        axes.bar(labels, heights, bottom=floor, label=name.replace("_", " "))
        floor = [below + height for below, height in zip(floor, heights, strict=True)]
    axes.set(ylabel="core time per update, µs", ylim=(0, 1.05 * max(floor)))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, reverse=True)


def draw_study(runs: Sequence[Summary], path: Path) -> None:
    figure = Figure(figsize=(11, 4), layout="constrained")
    left, right = (figure.add_subplot(1, 2, place, xlabel="ranks × threads") for place in (1, 2))
    labels, phases = [f"{run.ranks}×{run.threads}" for run in runs], phases_in_use(runs)
    _efficiency(left, labels, [run.efficiency(runs[0]) for run in runs], "o-")
    costs = [
        {name: run.phase_seconds.get(name, 0) * run.cores / run.updates for name in phases} for run in runs
    ]
    _phases(right, labels, costs)
    least, most = min(run.particles for run in runs), max(run.particles for run in runs)
    title = f"Strong scaling, {most:,}" if least == most else f"Weak scaling, {least:,} to {most:,}"
    figure.suptitle(f"{title} particles")
    figure.savefig(path, dpi=120)


def draw_model(model: Model, all_series: Sequence[Series], path: Path) -> None:
    figure = Figure(figsize=(13, 4 * len(all_series)), layout="constrained")
    figure.suptitle("A model, not a measurement", fontweight="bold")
    for row, series in enumerate(all_series):
        left, right = (
            figure.add_subplot(len(all_series), 2, 2 * row + place, xlabel="ranks") for place in (1, 2)
        )
        left.set_title(f"Model: {series.title}")
        labels, sizes = [str(ranks) for ranks in series.particles], series.particles.items()
        _efficiency(left, labels, [model.efficiency(*size) for size in sizes], "o--")
        costs = [
            {name: time / (each * model.active_share) for name, time in model.seconds(ranks, each).items()}
            for ranks, each in sizes
        ]
        _phases(right, labels, costs)
        for axes in (left, right):
            axes.tick_params("x", labelrotation=45)
    figure.savefig(path, dpi=110)
