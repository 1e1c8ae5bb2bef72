"""The tables of the jobs with more than adiabatic gas."""

import numpy as np

from page import Page
from results import Result, largest_change
from runs import TURBULENCE_SIZES

# Those before this one are from the first two turnover times.
FIRST_SETTLED_SNAPSHOT = 5


def turbulence(page: Page) -> None:
    def settled(run: str, name: str) -> str:
        return page.cell(run, lambda result: result.history(name, FIRST_SETTLED_SNAPSHOT).mean(), ".2f")

    names = ("mach", "variance", "variance_expected", "b")
    rows = [
        [f"{size}³", *(settled(f"physics/turbulence-{size}", name) for name in names)]
        for size in TURBULENCE_SIZES
    ]
    page.table("turbulence", ["Particles", "Mach number", "Variance of ln ρ", "Expected", "b"], rows)


def cloud_in_wind(page: Page) -> None:
    def row(label: str, run: str) -> list[str]:
        masses = [page.measure_at(run, "cloud_mass", time) for time in (100, 200, 350)]
        return [label, *masses, page.measure(run, "mixed_share", ".2f")]

    rows = [row("Primordial", "physics/cloud-cooling"), row("None", "physics/cloud-adiabatic")]
    page.table("cloud", ["Cooling", "Cold mass at t = 100", "200", "350", "Mixed share at 350"], rows)


def ring_change(result: Result, radius: float, snapshot: int) -> float:
    """Of the surface density in the ring nearest to `radius`, relative to the start."""
    first, later = (result.profile("surface density", which) for which in (0, snapshot))
    ring = np.abs(first.centre - radius).argmin()
    return float(later.mean[ring] / first.mean[ring] - 1)


def disc(page: Page) -> None:
    quiet, radii = page.results.get("physics/quiet-disc"), (0.75, 0.95, 1.25, 1.55, 1.85)
    rows = [
        [f"{5 * snapshot} orbits", *(f"{ring_change(quiet, radius, snapshot):+.0%}" for radius in radii)]
        for snapshot in (1, 4, 10)
        if quiet
    ]
    page.table("disc", ["Change of Σ at R =", *map(str, radii)], rows)


def others(page: Page) -> None:
    def growth_rate(result: Result) -> float:
        first, last = (result.measure("mode", result.snapshot_at(time)) for time in (1, 2))
        return float(np.log(last / first))

    def change(column: str) -> str:
        return page.cell(cloud, lambda result: largest_change(result.statistics[column]), ".0e")

    cloud, planet, layers = "physics/fragmentation", "physics/planet", "physics/rayleigh-taylor"
    rows = [
        ["`fragmentation.yaml`: sinks", "2", page.measure(cloud, "sinks")],
        ["Their ratio of masses", "1", page.measure(cloud, "mass_ratio")],
        ["Change of the mass", "0", change("mass")],
        ["Change of the angular momentum", "0", change("angular_momentum_z")],
        [
            "`planet_disc.yaml`: Σ on the wake's crest, over the mean",
            "",
            page.measure(planet, "wake_contrast"),
        ],
        ["Its angle from the linear wake", "0", page.measure(planet, "wake_offset", ".1f")],
        ["`rayleigh_taylor.yaml`: growth rate from t = 1 to 2", "1.43", page.cell(layers, growth_rate)],
    ]
    page.table("physics", ["", "Known", "Found"], rows)


def gas_physics(page: Page) -> None:
    for table in (others, disc, turbulence, cloud_in_wind):
        table(page)
