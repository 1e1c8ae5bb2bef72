"""A run's summary.json."""

import json
from dataclasses import dataclass
from pathlib import Path

from .common import StudyError


@dataclass(frozen=True)
class Spread:
    """A count on the mean rank, and on the rank that has most."""

    mean: float
    most: float


@dataclass(frozen=True)
class Summary:
    """What a run cost. The spreads are per step, but for the memory, which is the peak in bytes."""

    ranks: int
    threads: int
    particles: int
    steps: int
    updates: int
    seconds: float
    phase_seconds: dict[str, float]
    imbalance: float
    full_step_imbalance: float
    ghosts: Spread
    interior_updates: Spread
    bytes: Spread
    messages: Spread
    collectives: Spread
    collective_bytes: Spread
    memory: Spread
    root_memory: float

    @property
    def cores(self) -> int:
        return self.ranks * self.threads

    @property
    def particles_per_rank(self) -> float:
        return self.particles / self.ranks

    @property
    def interior_share(self) -> float:
        """Of the updates, those that were done while ghosts travelled."""
        return self.interior_updates.mean * self.ranks * self.steps / self.updates

    @property
    def rate(self) -> float:
        """Particle updates per second."""
        return self.updates / self.seconds

    def efficiency(self, base: "Summary") -> float:
        """The rate per core over that of `base`, which serves strong and weak scaling alike."""
        return (self.rate / self.cores) / (base.rate / base.cores)


def read_summary(path: Path) -> Summary:
    try:
        fields = json.loads(path.read_text(encoding="utf-8"))
        counts, memory = fields["per_rank_and_step"], fields["peak_memory_bytes"]
        counted = ("ghosts", "interior_updates", "bytes", "messages", "collectives", "collective_bytes")
        summary = Summary(
            ranks=fields["ranks"],
            threads=fields["threads"],
            particles=fields["particles"],
            steps=fields["steps"],
            updates=fields["particle_updates"],
            seconds=fields["step_seconds"],
            phase_seconds=fields["phase_seconds"],
            imbalance=fields["imbalance"],
            full_step_imbalance=fields["full_step_imbalance"],
            memory=Spread(memory["mean"], memory["most"]),
            root_memory=memory["root"],
            **{name: Spread(counts[name]["mean"], counts[name]["most"]) for name in counted},
        )
    except (KeyError, TypeError, ValueError) as error:
        raise StudyError(f"{path}: not a summary by sphs-driver ({error!r}); repeat that run") from error
    if summary.steps == 0:
        raise StudyError(f"{path}: the run took no step; repeat it with a later time.end")
    return summary


def read_study(study: Path) -> list[Summary]:
    """The summaries of the runs in the directories of `study`, by rising number of cores."""
    runs = [read_summary(path) for path in sorted(study.glob("*/summary.json"))]
    if not runs:
        raise StudyError(f"{study}: no directory in it has a summary.json; run the study first")
    return sorted(runs, key=lambda run: (run.cores, run.ranks))
