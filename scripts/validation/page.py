"""The tables of docs/validation.md, and where they and its figures go."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from results import Result
from runs import RUNS, SCHEMES

NOT_RUN = "not run"


@dataclass
class Page:
    """Where the results come from, and where figures and tables go."""

    results: dict[str, Result]
    figures: Path
    evrard_reference: Path | None = None
    tables: dict[str, str] = field(default_factory=dict)

    def cell(self, run: str, value: Callable[[Result], float], form: str = ".3g") -> str:
        """Empty if there is no such run. The form `%` gives a percentage with two figures."""
        if run not in self.results:
            return NOT_RUN if run in RUNS else ""
        number = value(self.results[run])
        return percentage(number) if form == "%" else format(number, form)

    def measure(self, run: str, name: str, form: str = ".3g") -> str:
        return self.cell(run, lambda result: result.measure(name), form)

    def measure_at(self, run: str, name: str, time: float) -> str:
        return self.cell(run, lambda result: result.measure(name, result.snapshot_at(time)), ".2f")

    def energy_error(self, run: str) -> str:
        return self.cell(run, Result.energy_error, "%")

    def by_scheme(self, runs: str) -> dict[str, Result]:
        """The results of the runs whose names have a scheme in place of `{}`."""
        return {scheme: result for scheme in SCHEMES if (result := self.results.get(runs.format(scheme)))}

    def table(self, name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Rows without a result are left out, as is a table without rows. Up to two cells name a row."""
        rows = [row for row in rows if any(str(cell).replace(NOT_RUN, "").strip(" /") for cell in row[2:])]
        if not rows:
            return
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


def order(page: Page, runs: dict[int, str], measure: str) -> str:
    """The slope of a straight line through the logarithms of the sizes and their errors."""
    sizes, errors = errors_by_size(page, runs, measure)
    if len(sizes) < 2:
        return ""
    return f"{np.polyfit(np.log(sizes), np.log(errors), 1)[0]:.2f}".replace("-", "−")


def convergence_row(page: Page, runs: dict[int, str], measure: str) -> list[str]:
    return [*(page.measure(run, measure, ".4f") for run in runs.values()), order(page, runs, measure)]


def series(name: str, sizes: Iterable[int]) -> dict[int, str]:
    """The runs `name-SIZE`, by size."""
    return {size: f"{name}-{size}" for size in sizes}


def errors_by_size(page: Page, runs: dict[int, str], measure: str) -> tuple[list[int], list[float]]:
    sizes = [size for size, run in runs.items() if run in page.results]
    return sizes, [page.results[runs[size]].measure(measure) for size in sizes]


def percentage(fraction: float) -> str:
    return np.format_float_positional(100 * fraction, precision=2, fractional=False, trim="-") + "%"
