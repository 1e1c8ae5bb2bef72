"""The figures and tables of docs/validation.md, and the look that they share."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from PIL import Image

from results import Array, Result

matplotlib.rcParams.update(
    {"font.size": 9, "axes.titlesize": 9, "legend.frameon": False, "lines.linewidth": 1.2}
)

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = {"sphs": "#0072b2", "sphs-energy": "#009e73", "classic": "#d55e00", "osph": "#cc79a7"}
OTHER_COLOURS = ("#e69f00", "#56b4e9", "#cc79a7", "#555555", "#000000")
NOT_RUN = "not run"


@dataclass
class Page:
    """Where the results come from, and where figures and tables go."""

    results: dict[str, Result]
    figures: Path
    evrard_reference: Path | None = None
    tables: dict[str, str] = field(default_factory=dict)

    def cell(self, run: str, value: Callable[[Result], float], form: str = ".3g") -> str:
        return format(value(self.results[run]), form) if run in self.results else NOT_RUN

    def measure(self, run: str, name: str, form: str = ".3g") -> str:
        return self.cell(run, lambda result: result.measure(name), form)

    def table(self, name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Rows without any result are left out. Up to two cells name a row."""
        rows = [row for row in rows if any(cell != NOT_RUN for cell in row[2:])]
        lines = ["| " + " | ".join(map(str, row)) + " |" for row in (header, *rows)]
        self.tables[name] = "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]]) + "\n"

    def save(self, name: str, figure: Figure) -> None:
        """Writes a figure with a palette, which makes it a third of the size."""
        if not any(axes.has_data() for axes in figure.axes):
            return
        full_colour = BytesIO()
        figure.savefig(full_colour, format="png", dpi=100)
        self.figures.mkdir(parents=True, exist_ok=True)
        picture = Image.open(full_colour).convert("RGB").quantize(255, Image.Quantize.MAXCOVERAGE)
        picture.save(self.figures / f"{name}.png", optimize=True)

    def filled_in(self, text: str) -> str:
        """Markdown in which the table after each `<!-- NAME -->` is the one of that name."""
        for name, table in self.tables.items():
            marker = f"<!-- {name} -->\n"
            before, found, after = text.partition(marker)
            text = before + marker + table + re.sub(r"\A(\|.*\n)*", "", after) if found else text
        return text


def grid(
    rows: int, columns: int, size: tuple[float, float], shared: bool = False
) -> tuple[Figure, list[list[Axes]]]:
    """A figure of panels that are each about `size` inches. Shared ones have one y axis in each row."""
    figure = Figure(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False, sharey="row" if shared else False)
    return figure, [list(row) for row in axes]


def draw_profile(
    axes: Axes, result: Result, quantity: str, colour: str, label: str, band: bool = True
) -> None:
    """The binned means and their spread, over the known answer if the panel is still empty."""
    profile = result.profile(quantity)
    if profile.exact is not None and not axes.has_data():
        axes.plot(*profile.exact.T, color="black", linewidth=0.7, label="exact")
    axes.plot(profile.centre, profile.mean, color=colour, label=label)
    if band:
        axes.fill_between(profile.centre, profile.low, profile.high, color=colour, alpha=0.2, linewidth=0)


def legend(axes: Axes) -> None:
    if axes.has_data():
        axes.legend(fontsize=8)


def draw_density(axes: Axes, points: Array, density: Array, limits: tuple[float, float]) -> ScalarMappable:
    """The particles' own densities, interpolated between their places in a plane."""
    axes.set(xticks=[], yticks=[], aspect="equal")
    x, y = points.T
    return axes.tripcolor(x, y, density, shading="gouraud", cmap="magma", norm=LogNorm(*limits))


def convergence_row(page: Page, runs: dict[int, str], measure: str) -> list[str]:
    """The error at each size, and the slope of a straight line through their logarithms."""
    sizes, errors = errors_by_size(page, runs, measure)
    order = (
        f"{np.polyfit(np.log(sizes), np.log(errors), 1)[0]:.2f}".replace("-", "−") if len(sizes) > 1 else ""
    )
    return [*(page.measure(run, measure, ".4f") for run in runs.values()), order]


def errors_by_size(page: Page, runs: dict[int, str], measure: str) -> tuple[list[int], list[float]]:
    sizes = [size for size, run in runs.items() if run in page.results]
    return sizes, [page.results[runs[size]].measure(measure) for size in sizes]


def percentage(fraction: float) -> str:
    return np.format_float_positional(100 * fraction, precision=2, fractional=False, trim="-") + "%"


def energy_cell(page: Page, run: str) -> str:
    return percentage(page.results[run].energy_error()) if run in page.results else NOT_RUN
