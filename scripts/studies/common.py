"""Errors, options and tables."""

import argparse
import math
import os
import shutil
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]


class StudyError(Exception):
    """Something that the user can put right, and is told of without a traceback."""


def run_main(main: Callable[[], None]) -> None:
    try:
        main()
    except (StudyError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)


def positive_int(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text} is not 1 or more")
    return int(text)


def positive_float(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"{text} is not a finite number above 0")
    return float(text)


def split_driver_options(words: Sequence[str]) -> tuple[Sequence[str], Sequence[str]]:
    """The script's own arguments, and those after `--`, which are for sphs-driver."""
    split = words.index("--") if "--" in words else len(words)
    return words[:split], words[split + 1 :]


def find_program(name: str) -> Path:
    found = shutil.which(name)
    if found is None:
        raise StudyError(f"{name}: there is no such program; give its path")
    return Path(found).absolute()


def find_driver(given: str | None) -> Path:
    """The one given, or else $SPHS_DRIVER, that of this checkout or archive, or that on the PATH."""
    nearby = (str(path) for path in (TOP / "target/release/sphs-driver", TOP / "bin/sphs-driver"))
    return find_program(
        given or os.environ.get("SPHS_DRIVER") or next(filter(shutil.which, nearby), "sphs-driver")
    )


def markdown_table(rows: Sequence[Mapping[str, str]]) -> str:
    """The rows' keys are the headings. Columns are padded, so that it reads in a terminal too."""
    widths = {key: max(3, len(key), *(len(row[key]) for row in rows)) for key in rows[0]}
    headings = {key: key for key in widths}
    rule = {key: "-" * (width - 1) + ":" for key, width in widths.items()}
    lines = (" | ".join(row[key].rjust(widths[key]) for key in widths) for row in (headings, rule, *rows))
    return "\n".join(f"| {line} |" for line in lines)
