"""The Gresho vortex, the Kelvin-Helmholtz instability and the blob."""

from collections.abc import Callable, Iterable
from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable

from page import NOT_RUN, Page, convergence_row, energy_cell, errors_by_size
from panels import COLOURS, OTHER_COLOURS, draw_density, draw_profile, grid, legend
from results import Result
from runs import BLOB_SIZES, GRESHO_SIZES, GRESHO_VARIANTS, KH_SIZES, KH_VARIANTS, RUNS, SCHEMES

GRESHO_TICKS = (0.01, 0.02, 0.05, 0.1, 0.2)

# Times by their multiple of the growth time, which they match to half a per cent.
KH_TIMES = {5.6: "τ", 11.2: "2τ", 16.8: "3τ"}
BLOB_TIMES = {1.0: "0.5τ", 2.0: "τ", 3.0: "1.5τ"}


def gresho(page: Page) -> None:
    variants = (*SCHEMES, *GRESHO_VARIANTS)
    colours = COLOURS | dict(zip(GRESHO_VARIANTS, OTHER_COLOURS, strict=True))
    figure, [top, bottom] = grid(2, 2, (4.6, 3.1))
    quantities = ("rotation speed", "dissipation αB", "E0 error")
    for axes, quantity in zip((top[0], *bottom), quantities, strict=True):
        axes.set(title=f"{quantity}, 64 across", xlabel="distance from the axis", xlim=(0, 0.5))
        for variant in ("classic", "sphs-ct128", "sphs-energy", "sphs"):
            if result := page.results.get(f"gresho/{variant}-64"):
                draw_profile(axes, result, quantity, colours[variant], variant)
    legend(top[0])

    rows = []
    for variant in variants:
        runs = {size: f"gresho/{variant}-{size}" for size in GRESHO_SIZES}
        cells = convergence_row(page, {size: run for size, run in runs.items() if run in RUNS}, "l1_vphi")
        unplanned = [""] * (len(GRESHO_SIZES) + 1 - len(cells))
        rows.append([f"`{variant}`", *cells[:-1], *unplanned, cells[-1]])
        sizes, errors = errors_by_size(page, runs, "l1_vphi")
        if sizes:
            style = "o-" if variant in SCHEMES else ".--"
            top[1].loglog(sizes, errors, style, color=colours[variant], label=variant, markersize=4)
    top[1].set(title="L1 error of the rotation speed", xlabel="particles across", xlim=(28, 600))
    top[1].set_xticks(GRESHO_SIZES, map(str, GRESHO_SIZES))
    top[1].set_yticks(GRESHO_TICKS, map(str, GRESHO_TICKS))
    top[1].minorticks_off()
    legend(top[1])
    page.save("gresho", figure)
    page.table("gresho", ["L1(v_φ)", *map(str, GRESHO_SIZES), "Order"], rows)


def draw_maps(
    page: Page,
    name: str,
    runs: dict[str, Result],
    times: dict[float, str],
    size: tuple[float, float],
    draw: Callable[[Axes, Result, int], ScalarMappable],
) -> None:
    """A column for each run and a row for each time."""
    if not any(run.snapshot_at(time) for run, time in product(runs.values(), times)):
        return
    figure, panels = grid(len(times), len(runs), size)
    maps = []
    for row, time in zip(panels, times, strict=True):
        for axes, (label, result) in zip(row, runs.items(), strict=True):
            if (snapshot := result.snapshot_at(time)) is None:
                axes.set_axis_off()
            else:
                axes.set(title=f"{label}, at {times[time]}")
                maps.append(draw(axes, result, snapshot))
    bar = figure.colorbar(maps[0], ax=figure.axes, label="density", shrink=0.6, aspect=30)
    bar.set_ticks([1, 2, 4, 8], labels=["1", "2", "4", "8"])
    bar.minorticks_off()
    page.save(name, figure)


def draw_slab(axes: Axes, result: Result, snapshot: int) -> ScalarMappable:
    position, density = result.particles("Coordinates", "Density", snapshot=snapshot)
    axes.set(xlim=(0, 1), ylim=(0, 1))
    return draw_density(axes, position[:, :2], density, (1, 8.5))


def measures_at(page: Page, run: str, name: str, times: Iterable[float]) -> list[str]:
    result = page.results.get(run)
    snapshots = [result.snapshot_at(time) if result else None for time in times]
    return [f"{result.measure(name, at):.2f}" if result and at is not None else NOT_RUN for at in snapshots]


def kelvin_helmholtz(page: Page) -> None:
    def largest(variants: tuple[str, ...]) -> dict[str, Result]:
        runs = {v: size for v in variants for size in KH_SIZES if f"kh/{v}-{size}" in page.results}
        return {
            f"{variant}, {size} across": page.results[f"kh/{variant}-{size}"]
            for variant, size in runs.items()
        }

    others = tuple(variant for variant in KH_VARIANTS if variant not in SCHEMES)
    draw_maps(page, "kh_schemes", largest(SCHEMES), KH_TIMES, (2.7, 2.6), draw_slab)
    draw_maps(page, "kh_variants", largest(others), KH_TIMES, (2.5, 2.4), draw_slab)

    rows = []
    for size, variant in product(reversed(KH_SIZES), KH_VARIANTS):
        run = f"kh/{variant}-{size}"
        growth = page.cell(
            run, lambda result: result.history("mode").max() / result.measure("mode", 0), ".2f"
        )
        rows.append(
            [f"`{variant}`", size, growth, *measures_at(page, run, "mixed", KH_TIMES), energy_cell(page, run)]
        )
    page.table("kh", ["Run", "Across", "Growth of the mode", "Mixed at τ", "2τ", "3τ", "Energy error"], rows)


def draw_tunnel(axes: Axes, result: Result, snapshot: int) -> ScalarMappable:
    position, density, mass = result.particles("Coordinates", "Density", "Masses", snapshot=snapshot)
    in_slice = np.abs(position[:, 1] - 1000) < 0.6 * np.cbrt(mass / density)
    axes.set(xlim=(700, 4700), ylim=(100, 1900))
    return draw_density(axes, position[in_slice][:, [2, 0]], density[in_slice], (0.6, 12))


def blob(page: Page) -> None:
    figure, [[axes]] = grid(1, 1, (6, 3.2))
    axes.set(xlabel="t / τ", ylabel="cloud mass")
    rows, largest = [], {}
    for size, scheme in product(BLOB_SIZES, SCHEMES):
        run = f"blob/{scheme}-{size}"
        masses = measures_at(page, run, "cloud_mass", (0, 2, 3, 4))
        rows.append([f"`{scheme}`", size, *masses, energy_cell(page, run)])
        if result := page.results.get(run):
            style, label = "-" if size == BLOB_SIZES[-1] else ":", f"{scheme}, {size} across"
            axes.plot(
                result.history("growth_times"),
                result.history("cloud_mass"),
                style,
                c=COLOURS[scheme],
                label=label,
            )
            largest[scheme] = (label, result)
    legend(axes)
    page.save("blob_mass", figure)
    page.table("blob", ["Scheme", "Across", "Cloud mass at 0", "τ", "1.5τ", "2τ", "Energy error"], rows)
    draw_maps(page, "blob", dict(largest.values()), BLOB_TIMES, (3.4, 1.7), draw_tunnel)
