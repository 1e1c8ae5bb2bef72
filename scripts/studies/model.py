"""A model of the time per step on more ranks than were measured. `ASSUMPTIONS` states it."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from .common import StudyError, markdown_table
from .summary import Summary

ASSUMPTIONS = """\
A step on P ranks of one core and n particles each takes the sum of these:

- updates: n times the share of active particles, over the single-core rate;
- imbalance: the updates times the largest imbalance counted;
- ghosts: a fixed time for each. A domain is a cube, with (n^(1/3) + 2w)^3 - n ghosts;
- messages: a latency for each. Their number goes as that of the domains in reach, (2 + 2w/n^(1/3))^3 - 1.
  The domains of a node make a cube too, and the bytes for ghosts outside it go over the rank's share of
  the node's link. Of the interior, (n^(1/3) - 2d)^3 particles, half the time hides that of the bytes;
- collectives: log2 P latencies each, and their bytes twice over the same share. Bytes are linear in P.

In the worst case all bytes leave the node, nothing is hidden, and a collective sends all its bytes
log2 P times.

Left out: congestion, noise, shared memory bandwidth, lower clocks on a full node, output, and the work
that is linear in P: on all ranks' boxes, on new cuts and, with gravity, on pruning a tree for each."""

# The two pair loops take more than this share of an update, and ghosts travel during both.
HIDING_SHARE = 0.5


@dataclass(frozen=True)
class Hardware:
    """What is stated rather than counted, in seconds and bytes."""

    rate: float
    ghost_seconds: float
    latency: float
    node_bandwidth: float
    ranks_per_node: int
    worst_case: bool = False


def shell_depth(particles: float, ghosts: float) -> float:
    """How deep, in particle spacings, so many ghosts lie around a cube of so many particles."""
    return (math.pow(particles + ghosts, 1 / 3) - math.pow(particles, 1 / 3)) / 2


def border_depth(particles: float, interior_share: float) -> float:
    """How deep the border of such a cube is, if that share of it is interior."""
    return math.pow(particles, 1 / 3) * (1 - math.pow(interior_share, 1 / 3)) / 2


class Model:
    """Fitted to the busiest rank's counts in runs of one problem, and to the worst run where they differ."""

    def __init__(self, runs: Sequence[Summary], hardware: Hardware) -> None:
        self.runs = [run for run in runs if run.ranks >= 8]
        if len({run.ranks for run in self.runs}) < 2:
            raise StudyError("the model needs runs on two rank counts of 8 or more; try --ranks 8 27 64")
        self.largest = max(self.runs, key=lambda run: run.ranks)
        if self.largest.ghosts.most == 0:
            raise StudyError("the model is of runs with gas, and these had no ghosts; study another problem")
        self.hardware = hardware
        self.active_share = self.largest.updates / (self.largest.steps * self.largest.particles)
        self.imbalance = max(run.imbalance for run in self.runs)
        self.depth = max(shell_depth(run.particles_per_rank, run.ghosts.most) for run in self.runs)
        borders = [
            border_depth(run.particles_per_rank, run.interior_share)
            for run in self.runs
            if run.interior_share > 0
        ]
        self.border = max(borders, default=math.inf)
        self.bytes_per_ghost = self.largest.bytes.most / self.largest.ghosts.most
        self.collectives = max(run.collectives.most for run in self.runs)
        self.collective_bytes_per_rank = max(
            0.0,
            statistics.linear_regression(
                [run.ranks for run in self.runs], [run.collective_bytes.most for run in self.runs]
            ).slope,
        )

    def ghosts(self, ranks: int, each: float) -> float:
        return min((math.pow(each, 1 / 3) + 2 * self.depth) ** 3 - each, (ranks - 1) * each)

    def leaving_share(self, ranks: int, each: float) -> float:
        """Of the ghosts, those from other nodes."""
        if self.hardware.worst_case:
            return 1
        if ranks <= self.hardware.ranks_per_node:
            return 0
        side, inner_faces = math.pow(each, 1 / 3), 1 - math.pow(self.hardware.ranks_per_node, -1 / 3)
        near, all_around = ((side + 2 * self.depth * share) ** 3 - each for share in (inner_faces, 1))
        return 1 - near / all_around

    def interior_share(self, each: float) -> float:
        return 0 if self.hardware.worst_case else max(0, 1 - 2 * self.border / math.pow(each, 1 / 3)) ** 3

    def _peers(self, ranks: int, each: float) -> float:
        return min((2 + 2 * self.depth / math.pow(each, 1 / 3)) ** 3, ranks) - 1

    def messages(self, ranks: int, each: float) -> float:
        per_peer = self.largest.messages.most / self._peers(
            self.largest.ranks, self.largest.particles_per_rank
        )
        return per_peer * self._peers(ranks, each)

    def collective_bytes(self, ranks: int) -> float:
        growth = self.collective_bytes_per_rank * (ranks - self.largest.ranks)
        return max(0.0, self.largest.collective_bytes.most + growth)

    def seconds(self, ranks: int, each: float) -> dict[str, float]:
        """The parts of a step on `ranks` ranks that have `each` particles."""
        hardware, ghosts = self.hardware, self.ghosts(ranks, each)
        bandwidth = hardware.node_bandwidth / min(ranks, hardware.ranks_per_node)
        updates = each * self.active_share / hardware.rate
        travel = ghosts * self.leaving_share(ranks, each) * self.bytes_per_ghost / bandwidth
        hidden = min(travel, HIDING_SHARE * self.interior_share(each) * updates)
        rounds = math.ceil(math.log2(ranks))
        passes = rounds if hardware.worst_case else min(rounds, 2)
        return {
            "updates": updates,
            "imbalance": updates * self.imbalance if ranks > 1 else 0.0,
            "ghosts": ghosts * hardware.ghost_seconds,
            "messages": self.messages(ranks, each) * hardware.latency + travel - hidden,
            "collectives": rounds * self.collectives * hardware.latency
            + passes * self.collective_bytes(ranks) / bandwidth,
        }

    def efficiency(self, ranks: int, each: float) -> float:
        parts = self.seconds(ranks, each)
        return parts["updates"] / sum(parts.values())


@dataclass(frozen=True)
class Series:
    """The particles per rank at each rank count."""

    title: str
    particles: dict[int, float]


def strong_and_weak(total: float, each: float, most_ranks: int) -> list[Series]:
    counts = [2**power for power in range(most_ranks.bit_length())]
    return [
        Series(f"strong scaling, {total:,.0f} particles", {ranks: total / ranks for ranks in counts}),
        Series(f"weak scaling, {each:,.0f} particles a rank", dict.fromkeys(counts, each)),
    ]


def _forecast(model: Model, series: Series) -> str:
    def row(ranks: int, each: float) -> dict[str, str]:
        parts = model.seconds(ranks, each)
        total = sum(parts.values())
        return {
            "Ranks": str(ranks),
            "Particles a rank": f"{each:,.0f}",
            "Ghosts": f"{model.ghosts(ranks, each):,.0f}",
            "s/step": f"{total:.3g}",
            "Efficiency": f"{model.efficiency(ranks, each):.0%}",
            **{name: f"{seconds / total:.1%}" for name, seconds in parts.items() if name != "updates"},
        }

    return f"## Model: {series.title}\n\n" + markdown_table([row(*item) for item in series.particles.items()])


def _beside_the_counts(model: Model) -> str:
    def row(run: Summary) -> dict[str, str]:
        ghosts = model.ghosts(run.ranks, run.particles_per_rank)
        pairs = {
            "Ghosts": (run.ghosts.most, ghosts),
            "Bytes sent": (run.bytes.most, ghosts * model.bytes_per_ghost),
            "Messages": (run.messages.most, model.messages(run.ranks, run.particles_per_rank)),
            "Collective bytes": (run.collective_bytes.most, model.collective_bytes(run.ranks)),
        }
        cells = {name: f"{counted:,.0f} / {modelled:,.0f}" for name, (counted, modelled) in pairs.items()}
        return {"Ranks": str(run.ranks), **cells}

    return markdown_table([row(run) for run in model.runs])


def page(model: Model, all_series: Sequence[Series]) -> str:
    hardware = model.hardware
    forecasts = "\n\n".join(_forecast(model, series) for series in all_series)
    return f"""# A model of scaling, not a measurement

{ASSUMPTIONS}

Stated: {hardware.rate:.3g} updates/s on one core, {hardware.ghost_seconds * 1e9:.3g} ns a ghost, \
{hardware.latency * 1e6:.3g} us of latency, {hardware.node_bandwidth / 1e9:.3g} GB/s for a node of \
{hardware.ranks_per_node} ranks{", and the worst case" if hardware.worst_case else ""}.

Fitted: w = {model.depth:.2f} and d = {model.border:.1f} spacings, \
{model.bytes_per_ghost:.0f} bytes a ghost, \
{model.collectives:.1f} collectives a step, {model.imbalance:.1%} imbalance, {model.active_share:.1%} active.

## The busiest rank's step, counted / modelled

{_beside_the_counts(model)}

{forecasts}
"""
