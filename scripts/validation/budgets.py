"""The density estimate, and what is conserved."""

from itertools import product

import numpy as np

from page import NOT_RUN, Page
from results import Array, Result, largest_change
from runs import CONSERVATION_PROBLEMS, KERNELS, SCHEMES, STEPPINGS


def density(page: Page) -> None:
    percentiles = ("density_5", "density_median", "density_95")
    rows = [
        [f"`{kernel}`", neighbours, page.measure(f"lattice/{kernel}-{neighbours}", "density_median", ".3f")]
        + [page.measure(f"glass/{kernel}-{neighbours}", name, ".3f") for name in percentiles]
        for kernel, neighbours in KERNELS
    ]
    page.table("density", ["Kernel", "Neighbours", "Lattice", "Glass, 5%", "Median", "95%"], rows)


def largest_drift(result: Result, name: str) -> float:
    """The length of the largest change of a vector in statistics.csv."""
    vector: Array = np.stack([result.statistics[f"{name}_{axis}"] for axis in "xyz"], axis=1)
    return float(np.linalg.norm(vector - vector[0], axis=1).max())


def errors(result: Result) -> list[float]:
    """Of energy, momentum, angular momentum and mass.

    Momenta are often zero, so they are compared with M v and M v L, where v is the highest root mean
    square speed of the run. L is 1, the size of each problem.
    """
    mass = result.statistics["mass"]
    scale = np.sqrt(2 * mass[0] * result.statistics["kinetic"].max())
    momenta = [largest_drift(result, name) / scale for name in ("momentum", "angular_momentum")]
    return [result.energy_error(), *momenta, largest_change(mass)]


def conservation(page: Page) -> None:
    rows = []
    for problem, scheme in product(CONSERVATION_PROBLEMS, SCHEMES):
        results = [page.results.get(f"conservation/{problem}-{scheme}-{stepping}") for stepping in STEPPINGS]
        columns = [
            [brief(error) for error in errors(result)] if result else [NOT_RUN] * 4 for result in results
        ]
        rows.append(
            [f"`{problem}`", f"`{scheme}`", *(" / ".join(pair) for pair in zip(*columns, strict=True))]
        )
    page.table("conservation", ["Problem", "Scheme", "Energy", "Momentum", "Angular momentum", "Mass"], rows)


def brief(error: float) -> str:
    return f"{error:.0e}".replace("e-0", "e-") if error else "0"
