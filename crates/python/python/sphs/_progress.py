"""A line of progress, for a terminal or a notebook."""

import contextlib
import sys
import time
from datetime import timedelta

_BAR_LENGTH = 24
_SECONDS_BETWEEN_LINES = 0.25


def is_watched() -> bool:
    """Whether standard error is a terminal, or a cell of Jupyter."""
    with contextlib.suppress(AttributeError, ValueError):
        return sys.stderr.isatty() or type(sys.stderr).__module__.startswith("ipykernel")
    return False


class ProgressLine:
    """The way from the time `start` to `end`. A short one shows nothing."""

    def __init__(self, start: float, end: float) -> None:
        self._start, self._end = start, end
        self._begun = self._drawn = time.monotonic()
        self._length = 0

    def update(self, now: float, steps: int) -> None:
        if time.monotonic() - self._drawn >= _SECONDS_BETWEEN_LINES:
            self._draw(now, steps, "")

    def close(self, now: float, steps: int) -> None:
        if self._length:
            self._draw(now, steps, "\n")
            self._length = 0

    def _draw(self, now: float, steps: int, ending: str) -> None:
        self._drawn = time.monotonic()
        share = (now - self._start) / (self._end - self._start)
        bar = ("#" * int(share * _BAR_LENGTH)).ljust(_BAR_LENGTH, "-")
        spent = timedelta(seconds=round(self._drawn - self._begun))
        line = f"[{bar}] {share:4.0%}  time {now:.5g}, step {steps}, {spent}".ljust(self._length)
        self._length = len(line)
        print(f"\r{line}", end=ending, file=sys.stderr, flush=True)
