"""The Gresho vortex and McNally's shear layers."""

from page import Page, convergence_row, errors_by_size, series
from panels import COLOURS, OTHER_COLOURS, draw_schemes, grid, legend
from runs import GRESHO_SIZES, GRESHO_VARIANTS, LAYER_SIZE, SCHEMES

GRESHO_TICKS = (0.005, 0.01, 0.02, 0.05, 0.1, 0.2)


def gresho(page: Page) -> None:
    colours = COLOURS | dict(zip(GRESHO_VARIANTS, OTHER_COLOURS, strict=True))
    figure, [[left, right]] = grid(1, 2, (4.6, 3.2))
    left.set(title="rotation speed, 64 across", xlabel="distance from the axis", xlim=(0, 0.5))
    draw_schemes(left, page.by_scheme("gresho/{}-64"), "rotation speed")
    legend(left)

    rows = []
    for variant in (*SCHEMES, *GRESHO_VARIANTS):
        runs = series(f"gresho/{variant}", GRESHO_SIZES)
        rows.append([f"`{variant}`", *convergence_row(page, runs, "l1_vphi")])
        sizes, errors = errors_by_size(page, runs, "l1_vphi")
        if sizes:
            style = "o-" if variant in SCHEMES else ".--"
            right.loglog(sizes, errors, style, color=colours[variant], label=variant, markersize=4)
    right.set(title="L1 error of the rotation speed", xlabel="particles across", xlim=(28, 300))
    right.set_xticks(GRESHO_SIZES, map(str, GRESHO_SIZES))
    right.set_yticks(GRESHO_TICKS, map(str, GRESHO_TICKS))
    right.minorticks_off()
    legend(right)
    page.save("gresho", figure)
    page.table("gresho", ["L1(v_φ)", *map(str, GRESHO_SIZES), "Order"], rows)


def shear_layer(page: Page) -> None:
    modes = [page.measure(f"layer/{scheme}-{LAYER_SIZE}", "mode", ".3f") for scheme in SCHEMES]
    header = ["", "Converged", *(f"`{scheme}`" for scheme in SCHEMES)]
    page.table("layer", header, [["Mode at t = 1.5", 0.148, *modes]])
