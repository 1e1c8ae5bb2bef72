"""A model of the time per step on more ranks than were measured. `ASSUMPTIONS` states it."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from .common import StudyError, markdown_table
from .summary import Summary

ASSUMPTIONS = """\
A step on P ranks of one core and n particles each takes the sum of these, with no overlap:

- updates: n times the share of active particles, over the single-core rate;
- imbalance: the updates times the largest imbalance counted;
- ghosts: a fixed time for each. A domain is a cube, with (n^(1/3) + 2w)^3 - n ghosts;
- messages: a latency for each, and their bytes over the rank's share of its node's link, as if all
  left the node. Their number goes as that of the domains in reach, (2 + 2w/n^(1/3))^3 - 1;
- collectives: log2 P rounds each, with a latency and all the bytes in each round. Bytes are linear in P.

Left out: congestion, noise, shared memory bandwidth, lower clocks on a full node, output, and the
work of building trees of all ranks' outlines and, with gravity, of pruning a tree for each."""


@dataclass(frozen=True)
class Hardware:
    """What is stated rather than counted, in seconds and bytes."""

    rate: float
    ghost_seconds: float
    latency: float
    node_bandwidth: float
    ranks_per_node: int


def shell_depth(particles: float, ghosts: float) -> float:
    """How deep, in particle spacings, so many ghosts lie around a cube of so many particles."""
    return (math.pow(particles + ghosts, 1 / 3) - math.pow(particles, 1 / 3)) / 2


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
        sending = self.messages(ranks, each) * hardware.latency + ghosts * self.bytes_per_ghost / bandwidth
        one_round = self.collectives * hardware.latency + self.collective_bytes(ranks) / bandwidth
        return {
            "updates": updates,
            "imbalance": updates * self.imbalance if ranks > 1 else 0.0,
            "ghosts": ghosts * hardware.ghost_seconds,
            "messages": sending,
            "collectives": math.ceil(math.log2(ranks)) * one_round,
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
{hardware.ranks_per_node} ranks.

Fitted: w = {model.depth:.2f} spacings, {model.bytes_per_ghost:.0f} bytes a ghost, \
{model.collectives:.1f} collectives a step, {model.imbalance:.1%} imbalance, {model.active_share:.1%} active.

## The busiest rank's step, counted / modelled

{_beside_the_counts(model)}

{forecasts}
"""
