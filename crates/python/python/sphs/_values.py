"""From values as people pass them to plain ones. Each `what` is the name that messages give a value."""

import numbers
import operator
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

# How astropy, unyt, pint and pynbody print the unit of a pure number.
_NO_UNIT = {"", "dimensionless", "(dimensionless)", "NoUnit()"}
_PLAIN = {float, int, bool, np.float64}


def refuse_units(what: str, value: object) -> None:
    """Refuses what NumPy would silently strip from `value` or from its entries: units and masks."""
    for attribute in ("unit", "units"):
        unit = getattr(value, attribute, None)
        if unit is not None and str(unit) not in _NO_UNIT:
            raise ValueError(
                f"{what} has the unit {unit}, which would be dropped; "
                "give plain numbers in the run's units, as from .to_value(...)"
            )
    if np.ma.is_masked(value) or (
        type(value).__name__.startswith("Masked") and np.any(getattr(value, "mask", 0))
    ):
        raise ValueError(f"{what} has masked values; fill them, or leave those particles out")
    if isinstance(value, Sequence) and not isinstance(value, str | bytes | memoryview):
        for entry in value:
            if type(entry) not in _PLAIN:
                refuse_units(what, entry)


def real_array(what: str, value: object) -> NDArray[Any]:
    """An array of integers or floats, which may share the memory of `value`."""
    refuse_units(what, value)
    try:
        array = np.asarray(value)
        # Python's integers are objects from 2**64 on, as a mass in grams may well be.
        if array.dtype == object and all(isinstance(entry, numbers.Real) for entry in array.flat):
            array = array.astype(np.float64)
    except (ValueError, TypeError, OverflowError) as error:
        raise ValueError(f"{what} is not an array of numbers: {error}") from None
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{what} holds values of the type {array.dtype}; give real numbers")
    return array


def finite_array(what: str, value: object) -> NDArray[np.float64]:
    """A new array in C's order."""
    with np.errstate(over="ignore"):
        array = np.array(real_array(what, value), dtype=np.float64, order="C")
    if not np.isfinite(array).all():
        place = tuple(np.argwhere(~np.isfinite(array))[0])
        row = f" in row {place[0]}" if place else ""
        raise ValueError(f"{what} has {array[place]}{row}; give finite numbers")
    return array


def vector(what: str, value: object, length: int = 3) -> NDArray[np.float64]:
    array = finite_array(what, value)
    if array.shape != (length,):
        raise ValueError(f"{what} has the shape {array.shape}; give {length} numbers")
    return array


def number(what: str, value: object) -> float:
    array = finite_array(what, value)
    if array.shape != ():
        raise ValueError(f"{what} has the shape {array.shape}; give one number")
    return float(array)


def integer(what: str, value: Any, least: int, most: int) -> int:
    if not (isinstance(value, numbers.Integral) and least <= operator.index(value) <= most):
        raise ValueError(f"{what} is {value!r}; give a whole number from {least} to {most}")
    return operator.index(value)
