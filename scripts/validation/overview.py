"""The table at the top of docs/validation.md: a few measures of each scheme."""

from collections.abc import Callable

from page import Page
from results import Result
from runs import SCHEMES

# The label, the true value, the runs with `{}` for the scheme, a measure or a function, and its form.
ROWS: tuple[tuple[str, str, str, str | Callable[[Result], float], str], ...] = (
    ("Star of 1,472 particles: radius of the core", "1", "star/{}-14", "r10", ".2f"),
    ("Gresho, 64 across: L1 error", "0", "gresho/{}-64", "l1_vphi", ".3f"),
    ("McNally's shear layers, 64 across: mode", "0.148", "layer/{}-64", "mode", ".3f"),
    ("Blob: cloud left at 2τ", "", "blob/{}-32", "cloud_mass", ".2f"),
    ("Square, multimass: spacings strayed", "0", "square/multimass/{}-24", "strayed", ".2f"),
    ("Sod, 600 planes: L1 error", "0", "sod/{}-600", "l1_vx", ".4f"),
    ("Sod, multimass: pressure blip", "0", "sod/{}-multimass", "blip", "%"),
    ("Sedov, 64³: highest bin of density", "4", "sedov/{}-64", Result.highest_bin, ".2f"),
    ("Noh, ball: density over the exact one", "1", "noh/{}-32", "plateau", ".2f"),
    ("Sedov, 64³: energy error", "0", "sedov/{}-64", Result.energy_error, "%"),
    ("Evrard: energy error", "0", "evrard/{}-40", Result.energy_error, "%"),
    ("Gresho, 64 across: CPU seconds", "", "gresho/{}-64", Result.cpu_seconds, ".0f"),
    ("Sedov, 64³: CPU seconds", "", "sedov/{}-64", Result.cpu_seconds, ".0f"),
)


def overview(page: Page) -> None:
    rows = []
    for label, exact, pattern, value, form in ROWS:
        runs = [pattern.format(scheme) for scheme in SCHEMES]
        cells = [
            page.measure(run, value, form) if isinstance(value, str) else page.cell(run, value, form)
            for run in runs
        ]
        rows.append([label, exact, *cells])
    page.table("overview", ["", "Exact", *(f"`{scheme}`" for scheme in SCHEMES)], rows)
