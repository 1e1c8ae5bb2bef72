"""A chart of result against cost, which grows with each comparison."""

import csv
from collections.abc import Iterable
from pathlib import Path

from matplotlib.figure import Figure

from .common import StudyError


def add_points(path: Path, quantity: str, points: Iterable[tuple[str, int, float, float]]) -> None:
    """A point is a code, a resolution, seconds and a result. A CSV file beside the picture keeps all."""
    table, headings = path.with_suffix(".csv"), ["code", "resolution", "seconds", quantity]
    rows = list(csv.reader(table.read_text(encoding="utf-8").splitlines())) if table.exists() else [headings]
    if rows[:1] != [headings]:
        raise StudyError(f"{table}: is not a table of this problem; give --chart another name")
    latest = {(row[0], int(row[1])): (float(row[2]), float(row[3])) for row in rows[1:]}
    latest |= {(code, resolution): (seconds, result) for code, resolution, seconds, result in points}
    with table.open("w", encoding="utf-8", newline="") as file:
        lines = ([*key, *(f"{number:.4g}" for number in latest[key])] for key in sorted(latest))
        csv.writer(file, lineterminator="\n").writerows([headings, *lines])

    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes = figure.add_subplot(xscale="log", yscale="log", xlabel="seconds on one core", ylabel=quantity)
    for code in sorted({code for code, _ in latest}):
        runs = {resolution: latest[name, resolution] for name, resolution in sorted(latest) if name == code}
        axes.plot(*zip(*runs.values(), strict=True), "o-", label=code)
        for resolution, point in runs.items():
            axes.annotate(str(resolution), point, xytext=(5, 4), textcoords="offset points")
    axes.margins(0.12)
    figure.legend(loc="outside upper center", frameon=False)
    figure.savefig(path, dpi=110)
