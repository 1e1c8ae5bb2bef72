"""Sharp steps in density: the Kelvin-Helmholtz instability, the square and the blob."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable

from page import Page
from panels import COLOURS, draw_density, grid
from results import Result
from runs import BLOB_SIZE, KH_SIZE, SCHEMES, SQUARE_SIZE

# Times by their multiple of the growth time, which they match to half a per cent.
KH_TIMES = {5.6: "τ", 11.2: "2τ"}
BLOB_TIMES = {1.0: "0.5τ", 2.0: "τ", 3.0: "1.5τ", 4.0: "2τ"}


def draw_maps(
    page: Page,
    name: str,
    runs: dict[str, Result],
    times: dict[float, str],
    size: tuple[float, float],
    draw: Callable[[Axes, Result, int], ScalarMappable],
) -> None:
    """A column for each run and a row for each time."""
    if not runs:
        return
    figure, panels = grid(len(times), len(runs), size)
    for row, time in zip(panels, times, strict=True):
        for axes, (label, result) in zip(row, runs.items(), strict=True):
            axes.set(title=f"{label}, at {times[time]}")
            colours = draw(axes, result, result.snapshot_at(time))
    bar = figure.colorbar(colours, ax=figure.axes, label="density", shrink=0.6, aspect=30)
    bar.set_ticks([1, 2, 4, 8], labels=["1", "2", "4", "8"])
    bar.minorticks_off()
    page.save(name, figure)


def draw_slab(axes: Axes, result: Result, snapshot: int) -> ScalarMappable:
    position, density = result.particles("Coordinates", "Density", snapshot=snapshot)
    axes.set(xlim=(0, 1), ylim=(0, 1))
    return draw_density(axes, position[:, :2], density, (1, 8.5))


def mode_growth(result: Result) -> float:
    return float(result.history("mode").max() / result.measure("mode", 0))


def kelvin_helmholtz(page: Page) -> None:
    draw_maps(page, "kh_schemes", page.by_scheme(f"kh/{{}}-{KH_SIZE}"), KH_TIMES, (2.5, 2.4), draw_slab)
    rows = []
    for scheme in SCHEMES:
        run = f"kh/{scheme}-{KH_SIZE}"
        mixed = [page.measure_at(run, "mixed", time) for time in KH_TIMES]
        rows.append([f"`{scheme}`", page.cell(run, mode_growth, ".2f"), *mixed, page.energy_error(run)])
    page.table("kh", ["Scheme", "Growth of the mode", "Mixed at τ", "2τ", "Energy error"], rows)


def square(page: Page) -> None:
    kinds = {"equal": "equal masses", "multimass": "multimass"}
    figure, panels = grid(len(kinds), len(SCHEMES), (2.3, 2.3))
    for row, (kind, label) in zip(panels, kinds.items(), strict=True):
        for axes, scheme in zip(row, SCHEMES, strict=True):
            axes.set(xticks=[], yticks=[], xlim=(0, 1), ylim=(0, 1), aspect="equal")
            if result := page.results.get(f"square/{kind}/{scheme}-{SQUARE_SIZE}"):
                strayed = result.measure("strayed")
                axes.set(title=f"{scheme}, {label}", xlabel=f"strayed by {strayed:.2f} spacings")
                draw_square(axes, result, COLOURS[scheme])
    page.save("square", figure)


def draw_square(axes: Axes, result: Result, colour: str) -> None:
    """The particles at the end, with those in colour that began in the square."""
    start, first_ids = result.particles("Coordinates", "ParticleIDs", snapshot=0)
    end, ids = result.particles("Coordinates", "ParticleIDs")
    dense = np.isin(ids, first_ids[np.abs(start[:, :2] - 0.5).max(axis=1) < 0.25])
    axes.plot(end[~dense, 0], end[~dense, 1], ".", color="#cccccc", markersize=3)
    axes.plot(end[dense, 0], end[dense, 1], ".", color=colour, markersize=3)
    axes.plot([0.25, 0.75, 0.75, 0.25, 0.25], [0.25, 0.25, 0.75, 0.75, 0.25], color="black", linewidth=0.5)


def draw_tunnel(axes: Axes, result: Result, snapshot: int) -> ScalarMappable:
    position, density, mass = result.particles("Coordinates", "Density", "Masses", snapshot=snapshot)
    in_slice = np.abs(position[:, 1] - 1000) < 0.6 * np.cbrt(mass / density)
    axes.set(xlim=(700, 4700), ylim=(100, 1900))
    return draw_density(axes, position[in_slice][:, [2, 0]], density[in_slice], (0.6, 12))


def blob(page: Page) -> None:
    draw_maps(page, "blob", page.by_scheme(f"blob/{{}}-{BLOB_SIZE}"), BLOB_TIMES, (2.6, 1.35), draw_tunnel)
    rows = []
    for scheme in SCHEMES:
        run = f"blob/{scheme}-{BLOB_SIZE}"
        masses = [page.measure_at(run, "cloud_mass", time) for time in (0, *BLOB_TIMES)]
        rows.append([f"`{scheme}`", *masses, page.energy_error(run)])
    page.table("blob", ["Scheme", "Cloud mass at 0", *BLOB_TIMES.values(), "Energy error"], rows)
