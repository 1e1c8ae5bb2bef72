"""The measured figures of a scaling study, as Markdown."""

from collections.abc import Sequence

from .common import markdown_table
from .summary import Spread, Summary


def phases_in_use(runs: Sequence[Summary]) -> list[str]:
    """Those that take a thousandth of the time of some run."""
    used = (name for run in runs for name, time in run.phase_seconds.items() if time > 1e-3 * run.seconds)
    return sorted(set(used))


def timings(runs: Sequence[Summary]) -> str:
    def row(run: Summary) -> dict[str, str]:
        shares = {name: run.phase_seconds.get(name, 0) / run.seconds for name in phases_in_use(runs)}
        return {
            "Ranks": str(run.ranks),
            "Threads": str(run.threads),
            "Particles": f"{run.particles:,}",
            "s/step": f"{run.seconds / run.steps:.3g}",
            "Updates/s": f"{run.rate:.2e}",
            "Efficiency": f"{run.efficiency(runs[0]):.0%}",
            **{name: f"{share:.1%}" for name, share in shares.items()},
        }

    return markdown_table([row(run) for run in runs])


def counts(runs: Sequence[Summary]) -> str:
    def both(spread: Spread, unit: float = 1, digits: int = 0) -> str:
        return f"{spread.mean / unit:,.{digits}f} ({spread.most / unit:,.{digits}f})"

    def row(run: Summary) -> dict[str, str]:
        return {
            "Ranks": str(run.ranks),
            "Particles": f"{run.particles_per_rank:,.0f}",
            "Ghosts": both(run.ghosts),
            "Interior": f"{run.interior_share:.0%}",
            "kB sent": both(run.bytes, 1e3),
            "Messages": both(run.messages, digits=1),
            "Collectives": f"{run.collectives.most:.1f}",
            "Collective kB": f"{run.collective_bytes.most / 1e3:,.1f}",
            "Memory, MB": both(run.memory, 1e6),
            "Root, MB": f"{run.root_memory / 1e6:,.0f}",
            "Imbalance": f"{run.imbalance:.1%}",
            "In full steps": f"{run.full_step_imbalance:.1%}",
        }

    return markdown_table([row(run) for run in runs])


def page(runs: Sequence[Summary]) -> str:
    return f"""## Time

Without start-up and output. Efficiency is updates per second and core, over that of the first row.
These figures mean nothing where ranks had to share cores.

{timings(runs)}

## Counts

Per rank and step: the mean over the ranks, and in brackets the most. Memory is the peak of the run.
The interior is the share of the updates that were done while ghosts travelled.
Imbalance is the busiest rank's work over the mean, less 1. None of these depends on the clock.

{counts(runs)}
"""
