"""The tree's force error, the Plummer sphere, the Evrard collapse and the star."""

from itertools import product
from pathlib import Path

import numpy as np

from page import Page, percentage
from panels import COLOURS, draw_schemes, grid, legend
from results import Array, Result
from runs import ACCURACIES, EVRARD_SIZE, SCHEMES, STAR_SIZES

SAMPLED_PARTICLES = 500


def direct_sum(position: Array, mass: Array, target: Array, softening: float) -> Array:
    """The acceleration at `target` for G = 1, with the spline softening of Monaghan & Lattanzio (1985)."""
    offset, support = position - target, 2.8 * softening
    q = np.sqrt(np.einsum("ij,ij->i", offset, offset)) / support
    # The share of a particle's mass that lies within q.
    enclosed, near = np.ones_like(q), q[q < 1]
    inner = near**3 * (32 / 3 - 192 / 5 * near**2 + 32 * near**3)
    outer = near**3 * (64 / 3 - 48 * near + 192 / 5 * near**2 - 32 / 3 * near**3) - 1 / 15
    enclosed[q < 1] = np.where(near < 0.5, inner, outer)
    distance = np.where(q > 0, q * support, np.inf)
    return np.asarray((mass * enclosed / (distance * distance * distance)) @ offset)


def force_errors(result: Result) -> Array:
    """The relative errors of the accelerations of some particles of a Plummer sphere."""
    position, mass, tree = result.particles("Coordinates", "Masses", "Acceleration", kind=1)
    sample = np.random.default_rng(1).choice(len(mass), SAMPLED_PARTICLES, replace=False)
    exact = np.array([direct_sum(position, mass, position[i], len(mass) ** (-1 / 3)) for i in sample])
    return np.asarray(np.linalg.norm(tree[sample] - exact, axis=1) / np.linalg.norm(exact, axis=1))


def forces(page: Page) -> None:
    rows = []
    for accuracy in ACCURACIES:
        if result := page.results.get(f"forces/{accuracy}"):
            microseconds = 1e6 * result.cpu_seconds() / result.summary["particle_updates"]
            median, worst = np.percentile(force_errors(result), [50, 99])
            rows.append([accuracy, f"{microseconds:.1f}", percentage(median), percentage(worst)])
    page.table("forces", ["`gravity.accuracy`", "µs per update", "Median error", "99th percentile"], rows)


PLUMMER_RADII = {"radius_10": 0.1, "half_mass_radius": 0.5, "radius_90": 0.9}


def plummer(page: Page) -> None:
    result = page.results.get("plummer/20000")
    if not result:
        return
    rows = []
    for name, share in PLUMMER_RADII.items():
        model, radii = (share ** (-2 / 3) - 1) ** -0.5, result.history(name)
        figures = (model, radii[0], radii.min(), radii.max())
        rows.append([f"Radius of {share:.0%} of the mass", *(f"{radius:.3f}" for radius in figures)])
    ratios = result.history("kinetic_ratio")
    rows.append(
        [
            "Kinetic energy over the model's",
            "1",
            *(f"{r:.3f}" for r in (ratios[0], ratios.min(), ratios.max())),
        ]
    )
    rows.append(["Energy error", "", "", "", percentage(result.energy_error())])
    page.table("plummer", ["", "Model", "Start", "Least", "Most"], rows)


EVRARD_QUANTITIES = ("density", "radial velocity", "pressure")
EVRARD_RANGE = (0.02, 0.8)


def reference_errors(result: Result, path: Path) -> list[str]:
    """The mean and the median size of each profile's error, over bins of equal width in log r."""
    radius, *columns = np.loadtxt(path, delimiter=",", skiprows=1, usecols=range(4), unpack=True)
    cells = []
    for quantity, column in zip(EVRARD_QUANTITIES, columns, strict=True):
        profile = result.profile(quantity)
        inside = (profile.centre > EVRARD_RANGE[0]) & (profile.centre < EVRARD_RANGE[1])
        ours, theirs = profile.mean[inside], np.interp(profile.centre[inside], radius, column)
        errors = np.abs(ours - theirs if quantity == "radial velocity" else np.log10(ours / theirs))
        cells.append(f"{errors.mean():.3f} / {np.median(errors):.3f}")
    return cells


def evrard(page: Page) -> None:
    results = page.by_scheme(f"evrard/{{}}-{EVRARD_SIZE}")
    figure, [panels] = grid(1, 3, (3.3, 2.9))
    for axes, quantity in zip(panels, EVRARD_QUANTITIES, strict=True):
        draw_schemes(axes, results, quantity)
        scale = "linear" if quantity == "radial velocity" else "log"
        axes.set(title=quantity, xlabel="radius", xscale="log", yscale=scale, xlim=(0.008, 1))
    legend(panels[0])
    page.save("evrard", figure)
    if reference := page.evrard_reference:
        rows = [
            [f"`{scheme}`", *reference_errors(result, reference), percentage(result.energy_error())]
            for scheme, result in results.items()
        ]
        page.table("evrard", ["Mean / median error", "log₁₀ ρ", "v_r", "log₁₀ P", "Energy error"], rows)


STAR_RADII = {"r10": "10%", "r50": "50%", "r90": "90%"}


def star(page: Page) -> None:
    figure, [panels] = grid(1, len(STAR_RADII), (3.3, 2.7))
    for axes, (name, share) in zip(panels, STAR_RADII.items(), strict=True):
        for size, style in zip(STAR_SIZES, (":", "-"), strict=True):
            for scheme, result in reversed(page.by_scheme(f"star/{{}}-{size}").items()):
                label = scheme if size == STAR_SIZES[0] else None
                axes.plot(result.times(), result.history(name), style, color=COLOURS[scheme], label=label)
        axes.set(title=f"radius of {share} of the mass, over the model's", xlabel="dynamical times")
    legend(panels[-1])
    page.save("star", figure)

    rows = []
    for size, scheme in product(STAR_SIZES, SCHEMES):
        run = f"star/{scheme}-{size}"
        particles = page.cell(run, lambda result: result.summary["particles"], ",")
        ratios = [page.measure(run, name, ".2f") for name in (*STAR_RADII, "entropy10")]
        rows.append(
            [f"`{scheme}`", particles, *ratios, page.measure(run, "speed_rms", ".3f"), page.energy_error(run)]
        )
    header = ["Scheme", "Particles", "Radius of 10%", "50%", "90%", "Entropy", "rms speed", "Energy error"]
    page.table("star", header, rows)
