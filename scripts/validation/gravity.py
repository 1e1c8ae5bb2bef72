"""The tree's force error, the Plummer sphere and the Evrard collapse."""

from pathlib import Path

import numpy as np

from page import Page, energy_cell, percentage
from panels import COLOURS, OTHER_COLOURS, draw_profile, grid, legend
from results import Array, Result
from runs import ACCURACIES, SCHEMES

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
    points = {}
    for accuracy in ACCURACIES:
        if result := page.results.get(f"forces/{accuracy}"):
            microseconds = (
                1e6 * result.summary["phase_seconds"]["gravity"] / result.summary["particle_updates"]
            )
            points[accuracy] = (microseconds, *np.percentile(force_errors(result), [50, 99]))
    rows = [
        [key, f"{cost:.1f}", percentage(median), percentage(worst)]
        for key, (cost, median, worst) in points.items()
    ]
    page.table("forces", ["`gravity.accuracy`", "µs per particle", "Median error", "99th percentile"], rows)
    if not points:
        return
    figure, [[axes]] = grid(1, 1, (5, 3.2))
    costs, medians, worsts = zip(*points.values(), strict=True)
    axes.semilogy(costs, worsts, "o", color=OTHER_COLOURS[0], label="99th percentile")
    axes.semilogy(costs, medians, "o", color=COLOURS["sphs"], label="median")
    for accuracy, (cost, _, worst) in points.items():
        axes.annotate(str(accuracy), (cost, worst), xytext=(4, 4), textcoords="offset points", fontsize=8)
    axes.set(xlabel="µs per particle", ylabel="relative error of the acceleration")
    axes.margins(0.22)
    legend(axes)
    page.save("forces", figure)


PLUMMER_RADII = {"radius_10": 0.1, "half_mass_radius": 0.5, "radius_90": 0.9}


def plummer(page: Page) -> None:
    result = page.results.get("plummer/20000")
    if not result:
        return
    figure, [[left, right]] = grid(1, 2, (4.4, 3))
    draw_profile(left, result, "density", COLOURS["sphs"], "t = 10")
    left.set(xscale="log", yscale="log", xlabel="radius", ylabel="density")
    rows = []
    for (name, share), colour in zip(PLUMMER_RADII.items(), OTHER_COLOURS, strict=False):
        model, radii = (share ** (-2 / 3) - 1) ** -0.5, result.history(name)
        right.plot(result.times(), radii / model, color=colour, label=f"{share:.0%} of the mass")
        figures = (model, radii[0], radii.min(), radii.max())
        rows.append([f"Radius of {share:.0%} of the mass", *(f"{radius:.3f}" for radius in figures)])
    right.set(xlabel="time", ylabel="radius over the model's", ylim=(0.9, 1.1))
    legend(left)
    legend(right)
    page.save("plummer", figure)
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
    results = {scheme: result for scheme in SCHEMES if (result := page.results.get(f"evrard/{scheme}"))}
    figure, [panels] = grid(1, 3, (3.3, 2.9))
    for axes, quantity in zip(panels, EVRARD_QUANTITIES, strict=True):
        for scheme, result in reversed(results.items()):
            draw_profile(axes, result, quantity, COLOURS[scheme], scheme)
        scale = "linear" if quantity == "radial velocity" else "log"
        axes.set(title=quantity, xlabel="radius", xscale="log", yscale=scale, xlim=(0.008, 1))
    legend(panels[0])
    page.save("evrard", figure)
    if reference := page.evrard_reference:
        rows = [
            [f"`{scheme}`", *reference_errors(result, reference), energy_cell(page, f"evrard/{scheme}")]
            for scheme, result in results.items()
        ]
        page.table("evrard", ["Mean / median error", "log₁₀ ρ", "v_r", "log₁₀ P", "Energy error"], rows)
