"""A simulation in this process."""

from __future__ import annotations

import os
import warnings
from pathlib import Path
from typing import Any, NoReturn

from . import _native, _sections, _values
from ._particles import Particles, from_native, make_read_only, to_native
from ._progress import ProgressLine, is_watched

# After the step in which this time runs out, Python gets to act on signals.
_MILLISECONDS_AT_A_STRETCH = 50


def _threads(threads: int | None) -> int | None:
    return None if threads is None else _values.integer("threads", threads, 1, 65535)


class Simulation:
    """A run with the checks, the warnings and the bits of `sphs-driver`. It writes no files.

        Simulation(particles, box=dict(size=1), hydro=dict(scheme="sphs-matrix"))
        Simulation(initial_conditions=dict(sedov=dict(resolution=32)))

    Args:
        particles: They are copied. Without them, the section `initial_conditions` names a problem or a file.
        threads: By default one for each core.
        sections: Those of a parameter file, as dicts, lists, numbers and text. None counts as absent.

    Bad input raises ValueError, and doubtful input gives a UserWarning.
    """

    __slots__ = ("_run", "_seen")
    _run: _native.Run
    # The particles that were last asked for, with the number of their step.
    _seen: tuple[int, Particles] | None

    def __init__(
        self, particles: Particles | None = None, *, threads: int | None = None, **sections: Any
    ) -> None:
        if particles is None:
            self._adopt(_native.Run.of_sections(_sections.as_json(sections), _threads(threads)))
        elif isinstance(particles, Particles):
            self._adopt(
                _native.Run.of_particles(to_native(particles), _sections.as_json(sections), _threads(threads))
            )
        else:
            raise TypeError(
                f"a Simulation takes Particles, not a {type(particles).__name__}; "
                "for a file use sphs.load, Simulation.from_file or Simulation.from_checkpoint"
            )

    @classmethod
    def from_file(
        cls, path: str | os.PathLike[str], *, threads: int | None = None, **sections: Any
    ) -> Simulation:
        """Starts from a parameter file. Each key in `sections` replaces the file's, as with `--set`.

        So None removes a key, and an empty dict removes all the keys of its section.
        """
        simulation, overrides = cls.__new__(cls), _sections.as_overrides(sections)
        simulation._adopt(_native.Run.of_file(Path(path).expanduser(), overrides, _threads(threads)))
        return simulation

    @classmethod
    def from_checkpoint(
        cls, path: str | os.PathLike[str], *, threads: int | None = None, **sections: Any
    ) -> Simulation:
        """Goes on from the newest checkpoint in a run's output directory, or from one `checkpoint/step_*`.

        The parameters are the run's. `sections` may change those that `--resume` allows to change.
        """
        simulation, overrides = cls.__new__(cls), _sections.as_overrides(sections)
        simulation._adopt(_native.Run.of_checkpoint(Path(path).expanduser(), overrides, _threads(threads)))
        return simulation

    def _adopt(self, run: _native.Run) -> None:
        self._run, self._seen = run, None
        for warning in run.take_warnings():
            warnings.warn(warning, stacklevel=3)

    @property
    def time(self) -> float:
        """The present time. In a comoving run, the scale factor."""
        return self._run.time()

    @property
    def is_relaxed(self) -> bool:
        """Whether there is a section `relaxation`, and the body has come to rest."""
        return self._run.is_relaxed()

    @property
    def particles(self) -> Particles:
        """What a snapshot would hold now, in the order of the ids and not rounded to 32 bits.

        The arrays stay as they are when the run goes on. They are read-only, since a change would not reach
        the run: start a new Simulation from a changed `particles.copy()`.
        """
        steps = self._run.steps()
        if self._seen is None or self._seen[0] != steps:
            particles = from_native(self._run.particles())
            make_read_only(particles)
            self._seen = steps, particles
        return self._seen[1]

    @property
    def totals(self) -> dict[str, float]:
        """The row that `statistics.csv` would have now: `mass`, `kinetic`, `thermal`, `momentum_x`..."""
        return dict(self._run.totals())

    def advance(self, time: float | None = None, *, progress: bool | None = None) -> None:
        """Advances to exactly `time`, by default `time.end`. A relaxation stops once the body is at rest.

        The bits are those of the program, if that writes a snapshot at each time advanced to. Other Python
        threads go on meanwhile. After Ctrl-C, a further call goes on as if nothing had happened.

        `progress` draws a line on standard error; by default only in a terminal or a notebook. A particle
        that cannot be followed raises RuntimeError, and leaves the `particles` to look at.
        """
        run, start = self._run, self.time
        end = run.end() if time is None else _values.number("time", time)
        if time is None and end == start:
            raise ValueError(f"the run is at its end, {end:g}; give a later time, as in advance(time)")
        self._seen = None
        line, is_shown = ProgressLine(start, end), is_watched() if progress is None else progress
        try:
            has_arrived = False
            while not has_arrived:
                has_arrived = run.advance_for(end, _MILLISECONDS_AT_A_STRETCH)
                for warning in run.take_warnings():
                    line.close(run.time(), run.steps())
                    warnings.warn(warning, stacklevel=2)
                if is_shown and not has_arrived:
                    line.update(run.time(), run.steps())
        finally:
            line.close(run.time(), run.steps())

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Simulation cannot be copied or pickled; take its particles, and start a new one")

    def __repr__(self) -> str:
        return f"<Simulation at time {self.time:g}, after {self._run.steps()} steps>"
