"""Sod's shock tube and the Sedov-Taylor blast wave."""

from itertools import product

from page import Page, convergence_row, energy_cell
from panels import COLOURS, OTHER_COLOURS, draw_profile, grid, legend
from runs import SCHEMES, SEDOV_SIZES, SOD_PLANES, SWEEP_KEYS, SWEEP_PLANES

TUBE_QUANTITIES = ("density", "velocity along the tube", "pressure")


def sod(page: Page) -> None:
    figure, panels = grid(2, 3, (3.3, 2.4))
    for row, (tube, title) in zip(panels, [("600", "600 planes"), ("multimass", "multimass")], strict=True):
        for axes, quantity in zip(row, TUBE_QUANTITIES, strict=True):
            axes.set(title=f"{quantity}, {title}", xlabel="x from the membrane")
            for scheme in reversed(SCHEMES):
                if result := page.results.get(f"sod/{scheme}-{tube}"):
                    draw_profile(axes, result, quantity, COLOURS[scheme], scheme)
    legend(panels[0][0])
    page.save("sod", figure)

    rows = []
    for scheme in SCHEMES:
        runs = {planes: f"sod/{scheme}-{planes}" for planes in SOD_PLANES}
        rows.append(
            [f"`{scheme}`", *convergence_row(page, runs, "l1_vx"), page.measure(runs[600], "blip", ".1%")]
        )
    page.table(
        "sod", ["L1(v_x)", *(f"{planes} planes" for planes in SOD_PLANES), "Order", "Blip at 600"], rows
    )

    tubes = {f"`{scheme}`": f"sod/{scheme}-multimass" for scheme in SCHEMES}
    tubes["`classic`, two layers"] = "sod/classic-multimass-wider"
    tubes["`sphs-energy`, moving at 10"] = "sod/sphs-energy-multimass-moving"
    rows = [
        [
            label,
            *(page.measure(run, name, ".4f") for name in ("l1_vx", "l1_rho")),
            page.measure(run, "blip", ".1%"),
        ]
        for label, run in tubes.items()
    ]
    page.table("sod-multimass", ["Multimass, 400 planes", "L1(v_x)", "L1(ρ)", "Blip"], rows)


def sweep_run(scheme: str, planes: int, key: str, value: float) -> str:
    return f"sod/{scheme}-{planes}" if value == 1 else f"sweep/{scheme}-{planes}-{key}-{value}"


def sweep(page: Page) -> None:
    values = (0.1, 1, 5)
    figure, panels = grid(len(SWEEP_KEYS), len(SWEEP_PLANES), (4.6, 2.4), shared=True)
    for row, key in zip(panels, SWEEP_KEYS, strict=True):
        for axes, planes in zip(row, SWEEP_PLANES, strict=True):
            axes.set(title=f"sphs, {key}, {planes} planes", xlim=(-0.1, 0.5), ylim=(0.1, 0.65))
            for value, colour in zip(values, OTHER_COLOURS, strict=False):
                if result := page.results.get(sweep_run("sphs", planes, key, value)):
                    draw_profile(axes, result, "density", colour, str(value), band=False)
        row[0].set(ylabel="density")
        legend(row[0])
    for axes in panels[-1]:
        axes.set(xlabel="x from the membrane")
    page.save("sod_sweep", figure)

    rows = [
        [f"`{scheme}`", f"`{key}`"]
        + [
            " / ".join(
                page.measure(sweep_run(scheme, planes, key, value), "l1_rho", ".4f")
                for planes in SWEEP_PLANES
            )
            for value in values
        ]
        for key, scheme in product(SWEEP_KEYS, SCHEMES)
        if (scheme, key) != ("classic", "alpha_entropy")
    ]
    page.table("sweep", ["L1(ρ) at 150 / 300 planes", "Parameter", *map(str, values)], rows)


def sedov(page: Page) -> None:
    schemes = (*SCHEMES, "osph")
    figure, [panels] = grid(1, len(schemes), (2.5, 2.8), shared=True)
    for axes, scheme in zip(panels, schemes, strict=True):
        axes.set(title=scheme, xlabel="radius", xlim=(0.1, 0.48), ylim=(0, 4.2))
        for size, colour in zip(SEDOV_SIZES, (COLOURS[scheme], "#555555"), strict=True):
            if result := page.results.get(f"sedov/{scheme}-{size}"):
                draw_profile(axes, result, "density", colour, f"{size}³")
        legend(axes)
    panels[0].set(ylabel="density")
    page.save("sedov", figure)

    rows = []
    for size, scheme in product(SEDOV_SIZES, schemes):
        run = f"sedov/{scheme}-{size}"
        binned_peak = page.cell(run, lambda result: result.profile("density").mean.max(), ".2f")
        errors = [page.measure(run, name, ".3f") for name in ("r_peak", "l1_rho")] + [energy_cell(page, run)]
        rows.append([f"`{scheme}`", f"{size}³", page.measure(run, "rho_max", ".2f"), binned_peak, *errors])
    header = ["Scheme", "Size", "Highest ρ", "Highest bin", "Radius of the peak", "L1(ρ)", "Energy error"]
    page.table("sedov", header, rows)
