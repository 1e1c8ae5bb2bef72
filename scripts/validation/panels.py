"""The kinds of panel in the figures of docs/validation.md, and the look that they share."""

import matplotlib
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from results import Array, Result

matplotlib.rcParams.update(
    {"font.size": 9, "axes.titlesize": 9, "legend.frameon": False, "lines.linewidth": 1.2}
)

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = {"sphs-matrix": "#d55e00", "sphs-energy": "#009e73", "sphs": "#0072b2", "classic": "#888888"}
OTHER_COLOURS = ("#e69f00", "#56b4e9", "#cc79a7")


def grid(
    rows: int, columns: int, size: tuple[float, float], shared: bool = False
) -> tuple[Figure, list[list[Axes]]]:
    """A figure of panels that are each about `size` inches. Shared ones have one y axis in each row."""
    figure = Figure(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False, sharey="row" if shared else False)
    return figure, [list(row) for row in axes]


def draw_profile(axes: Axes, result: Result, quantity: str, colour: str, label: str) -> None:
    """The binned means and their spread, over the known answer if the panel is still empty."""
    profile = result.profile(quantity)
    if profile.exact is not None and not axes.has_data():
        axes.plot(*profile.exact.T, color="black", linewidth=0.7, label="exact")
    axes.plot(profile.centre, profile.mean, color=colour, label=label)
    axes.fill_between(profile.centre, profile.low, profile.high, color=colour, alpha=0.2, linewidth=0)


def draw_schemes(axes: Axes, results: dict[str, Result], quantity: str) -> None:
    """A profile for each scheme, with the first on top."""
    for scheme, result in reversed(results.items()):
        draw_profile(axes, result, quantity, COLOURS[scheme], scheme)


def legend(axes: Axes) -> None:
    if axes.has_data():
        axes.legend(fontsize=8)


def draw_density(axes: Axes, points: Array, density: Array, limits: tuple[float, float]) -> ScalarMappable:
    """The particles' own densities, interpolated between their places in a plane."""
    axes.set(xticks=[], yticks=[], aspect="equal")
    x, y = points.T
    return axes.tripcolor(x, y, density, shading="gouraud", cmap="magma", norm=LogNorm(*limits))
