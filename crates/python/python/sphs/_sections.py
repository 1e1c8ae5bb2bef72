"""Keyword arguments as the sections of a parameter file. Only the program knows which there are."""

import json
import math
import numbers
import os
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ._values import refuse_units


def as_json(sections: Mapping[str, object]) -> str:
    return json.dumps(_plain("", sections))


def as_overrides(sections: Mapping[str, object]) -> list[str]:
    """Each key as an argument of the program's --set."""
    return [flag for name, keys in _plain("", sections).items() for flag in _flags(name, keys)]


def _flags(key: str, value: object) -> Iterator[str]:
    if isinstance(value, dict) and value:
        for name, inner in value.items():
            yield from _flags(f"{key}.{name}", inner)
    else:
        yield f"{key}={json.dumps(value, ensure_ascii=False)}"


def _plain(key: str, value: object) -> Any:
    if isinstance(value, Mapping):
        return {str(name): _plain(f"{key}.{name}".lstrip("."), inner) for name, inner in value.items()}
    refuse_units(key, value)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real):
        # JSON lacks the others. As text they get the program's refusal.
        return float(value) if math.isfinite(value) else str(value)
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, list | tuple | range):
        return [_plain(f"{key}[{index}]", entry) for index, entry in enumerate(value)]
    raise ValueError(f"{key}: a {type(value).__name__} is no parameter; give numbers, text, lists or dicts")
