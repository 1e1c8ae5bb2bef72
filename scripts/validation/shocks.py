"""Sod's shock tube, the Sedov-Taylor blast wave, Noh's implosion and the sound wave."""

from itertools import product

from page import Page, convergence_row, series
from panels import draw_schemes, grid, legend
from results import Result
from runs import (
    NOH_PLANES,
    NOH_SIZE,
    SCHEMES,
    SEDOV_SIZES,
    SOD_PLANES,
    SWEEP_KEYS,
    SWEEP_PLANES,
    WAVE_AMPLITUDES,
    WAVE_SIZES,
)

TUBE_QUANTITIES = ("density", "velocity along the tube", "pressure")


def sod(page: Page) -> None:
    figure, panels = grid(2, 3, (3.3, 2.4))
    for row, (tube, title) in zip(panels, [("600", "600 planes"), ("multimass", "multimass")], strict=True):
        for axes, quantity in zip(row, TUBE_QUANTITIES, strict=True):
            axes.set(title=f"{quantity}, {title}", xlabel="x from the membrane")
            draw_schemes(axes, page.by_scheme(f"sod/{{}}-{tube}"), quantity)
    legend(panels[0][0])
    page.save("sod", figure)

    rows = []
    for scheme in SCHEMES:
        runs = series(f"sod/{scheme}", SOD_PLANES)
        blips = " / ".join(page.measure(run, "blip", "%") for run in runs.values())
        rows.append([f"`{scheme}`", *convergence_row(page, runs, "l1_vx"), blips])
    page.table("sod", ["L1(v_x)", *(f"{planes} planes" for planes in SOD_PLANES), "Order", "Blips"], rows)

    forms = {"l1_vx": ".4f", "l1_rho": ".4f", "blip": "%"}
    rows = [
        [f"`{scheme}`"]
        + [page.measure(f"sod/{scheme}-multimass", name, form) for name, form in forms.items()]
        + [page.measure(f"sod/{scheme}-moving", "l1_vx", ".4f")]
        for scheme in SCHEMES
    ]
    header = ["Multimass, 400 planes", "L1(v_x)", "L1(ρ)", "Blip", "L1(v_x), moving at 10"]
    page.table("sod-multimass", header, rows)


def sweep(page: Page) -> None:
    def errors(key: str, value: float) -> str:
        runs = (f"sod/sphs-{n}" if value == 1 else f"sweep/{n}-{key}-{value}" for n in SWEEP_PLANES)
        return " / ".join(page.measure(run, "l1_rho", ".4f") for run in runs)

    values = (0.1, 1, 5)
    rows = [[f"`{key}`", *(errors(key, value) for value in values)] for key in SWEEP_KEYS]
    page.table("sweep", ["L1(ρ) of `sphs` at 150 / 300 planes", *map(str, values)], rows)


def sedov(page: Page) -> None:
    figure, [panels] = grid(1, len(SEDOV_SIZES), (4.6, 2.9), shared=True)
    for axes, size in zip(panels, SEDOV_SIZES, strict=True):
        axes.set(title=f"{size}³", xlabel="radius", xlim=(0.15, 0.45), ylim=(0, 4.2))
        draw_schemes(axes, page.by_scheme(f"sedov/{{}}-{size}"), "density")
    panels[0].set(ylabel="density")
    legend(panels[0])
    page.save("sedov", figure)

    runs = [(f"`{scheme}`", size, f"sedov/{scheme}-{size}") for size, scheme in product(SEDOV_SIZES, SCHEMES)]
    runs.append(("`sphs-matrix`, `courant: 0.2`", 64, "sedov/short-steps"))
    rows = []
    for label, size, run in runs:
        peaks = [page.measure(run, "rho_max", ".2f"), page.cell(run, Result.highest_bin, ".2f")]
        errors = [page.measure(run, name, ".3f") for name in ("r_peak", "l1_rho")]
        rows.append([label, f"{size}³", *peaks, *errors, page.energy_error(run)])
    header = ["Scheme", "Size", "Highest ρ", "Highest bin", "Radius of the peak", "L1(ρ)", "Energy error"]
    page.table("sedov", header, rows)


def noh(page: Page) -> None:
    rows = []
    for scheme in SCHEMES:
        row = [f"`{scheme}`"]
        for size in (NOH_PLANES, NOH_SIZE):
            run = f"noh/{scheme}-{size}"
            row += [
                page.measure(run, "plateau", ".2f"),
                page.measure(run, "l1_v", ".3f"),
                page.energy_error(run),
            ]
        rows.append(row)
    errors = ("L1(v)", "Energy error")
    header = ["Scheme", f"Plateau, {NOH_PLANES} planes", *errors, f"Plateau, ball {NOH_SIZE} across", *errors]
    page.table("noh", header, rows)


def sound_wave(page: Page) -> None:
    rows = []
    for scheme in SCHEMES:
        row = [f"`{scheme}`"]
        for amplitude in WAVE_AMPLITUDES:
            runs = series(f"wave/{amplitude}/{scheme}", WAVE_SIZES)
            row += [page.measure(run, "l1", "#.2g").rstrip(".") for run in runs.values()]
        rows.append(row)
    first, *others = map(str, WAVE_SIZES)
    header = [cell for amplitude in WAVE_AMPLITUDES for cell in (f"a = {amplitude}: {first} planes", *others)]
    page.table("wave", ["L1(v) / a", *header], rows)
