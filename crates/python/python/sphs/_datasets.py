"""The datasets of particles, brought into their one form."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._values import finite_array, real_array

Datasets: TypeAlias = dict[str, NDArray[Any]]

TYPES = ("gas", "type1", "type2", "type3", "type4", "type5")
IDS = "ParticleIDs"
_NEEDED = ("Coordinates", "Velocities", "Masses")
_VECTORS = ("Coordinates", "Velocities", "Spin")
_SCALARS = ("Masses", "InternalEnergy", "Entropy", "Alpha", "Density", "Pressure", "SmoothingLength")


def checked(types: Sequence[object]) -> list[Datasets]:
    """New arrays with a row for each particle. Missing ids follow the highest that is given."""
    result = [_of_type(name, given) for name, given in zip(TYPES, types, strict=True)]
    highest = max((int(datasets[IDS].max()) for datasets in result if IDS in datasets), default=0)
    for name, datasets in zip(TYPES, result, strict=True):
        if datasets and IDS not in datasets:
            count = len(datasets["Masses"])
            datasets[IDS] = ids_after(highest, np.arange(count, dtype=np.uint64), name)
            highest += count
    return result


def ids_after(highest: int, ids: NDArray[np.uint64], name: str) -> NDArray[np.uint64]:
    """Ids that count from 0, moved to follow `highest`."""
    if highest + 1 + int(ids.max()) >= 2**64:
        raise ValueError(f"{name}: new {IDS} after {highest} would not fit 64 bits; give smaller ones")
    return ids + np.uint64(highest + 1)


def _of_type(name: str, given: object) -> Datasets:
    if given is None:
        return {}
    if not (isinstance(given, Mapping) and all(isinstance(key, str) for key in given)):
        raise ValueError(
            f"{name}: give datasets by their names, as dict(Coordinates=..., Velocities=..., ...)"
        )
    if not given:
        return {}
    for needed in _NEEDED:
        if needed not in given:
            raise ValueError(f"{name}: {needed} is missing; give it beside {', '.join(given)}")
    shape = real_array(f"{name}: Coordinates", given["Coordinates"]).shape
    if len(shape) != 2 or shape[1] != 3:
        raise ValueError(f"{name}: Coordinates has the shape {shape}; give one of (N, 3) for N particles")
    datasets = {
        key: _ids(f"{name}: {key}", value, shape[0]) if key == IDS else _floats(name, key, value, shape[0])
        for key, value in given.items()
    }
    return datasets if shape[0] else {}


def _floats(name: str, key: str, value: object, count: int) -> NDArray[np.float64]:
    array = finite_array(f"{name}: {key}", value)
    if key in _VECTORS:
        shape: tuple[int, ...] = (count, 3)
    elif key not in _SCALARS and array.ndim == 2 and array.shape[1] > 1:
        shape = (count, array.shape[1])
    else:
        shape = (count,)
    if array.shape == shape:
        return array
    if array.shape == () or (key in _VECTORS and array.shape == (3,)):
        return np.full(shape, array)
    raise ValueError(
        f"{name}: {key} has the shape {array.shape}, but there are {count} particles; "
        f"give one of {shape}, or one value for all"
    )


def _ids(what: str, value: object, count: int) -> NDArray[np.uint64]:
    array = real_array(what, value)
    # Of a list with small and very large integers NumPy makes floats.
    if isinstance(value, list | tuple) and all(type(id) is int and 0 <= id < 2**64 for id in value):
        array = np.array(value, dtype=np.uint64)
    if array.shape != (count,):
        raise ValueError(
            f"{what} has the shape {array.shape}, but there are {count} particles; give each its own"
        )
    is_unfit = array < 0
    if array.dtype.kind == "f":
        # Beyond this the type cannot tell one id from the next.
        is_unfit |= (array != np.floor(array)) | (array > 2.0 ** min(np.finfo(array.dtype).nmant + 1, 63))
    if is_unfit.any():
        row = is_unfit.argmax()
        raise ValueError(f"{what} has {array[row]} in row {row}; give integers of zero or more, or no ids")
    return np.array(array, dtype=np.uint64)
