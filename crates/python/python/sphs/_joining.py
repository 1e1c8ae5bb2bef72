"""Several bodies as one set of particles."""

from typing import Any

import numpy as np

from . import _datasets
from ._datasets import IDS, TYPES, Datasets
from ._particles import Particles, assemble

# What a run finds anew, so that nothing is lost if only some bodies have it.
_DERIVED = {
    *("Density", "Pressure", "SmoothingLength", "BalsaraFactor", "Acceleration", "Potential", "TimeStep"),
    *("VelocityDivergence", "MassRate", "E0Error", "InternalEnergyRate", "StrainRate", "DrivingAcceleration"),
}
# What is zero for a body that lacks it.
_OPTIONAL = ("Alpha", "Fixed")
# Codes write 1 for all three when they were told of no units.
_NO_UNITS = {"length_cm": 1, "mass_g": 1, "velocity_cm_s": 1}


def join(*bodies: Particles) -> Particles:
    """All the particles of these bodies, at the time of the first.

    A body's ids are raised above those of the bodies before it, if any would be repeated. Those bodies that
    have a box, units or a cosmology must agree in them.
    """
    if not bodies or not all(isinstance(body, Particles) for body in bodies):
        raise TypeError("join takes one or more Particles, as in join(a, b) or join(*bodies)")
    header, parts = _header(bodies), [_datasets.checked(body._types) for body in bodies]
    _keep_ids_apart(parts)
    types = [_joined(name, [part[kind] for part in parts if part[kind]]) for kind, name in enumerate(TYPES)]
    return assemble(header, types)


def _keep_ids_apart(parts: list[list[Datasets]]) -> None:
    earlier = np.empty(0, np.uint64)
    for part in filter(any, parts):
        present = list(filter(None, part))
        own = np.concatenate([datasets[IDS] for datasets in present])
        if np.isin(own, earlier).any():
            for datasets in present:
                datasets[IDS] = _datasets.ids_after(int(earlier.max()), datasets[IDS] - own.min(), "join")
        earlier = np.concatenate([earlier, *(datasets[IDS] for datasets in present)])


def _joined(name: str, parts: list[Datasets]) -> Datasets:
    joined = {}
    for key in dict.fromkeys(key for part in parts for key in part):
        arrays = [part[key] for part in parts if key in part]
        if key in _OPTIONAL:
            arrays = [part.get(key, np.zeros(len(part[IDS]))) for part in parts]
        if len(arrays) == len(parts) and len({array.shape[1:] for array in arrays}) == 1:
            joined[key] = np.concatenate(arrays)
        elif not (key in _DERIVED or (key == "Entropy" and all("InternalEnergy" in part for part in parts))):
            raise ValueError(f"{name}: not all bodies have {key} in one form; give it to all, or delete it")
    return joined


def _header(bodies: tuple[Particles, ...]) -> dict[str, Any]:
    def agreed(what: str, values: list[Any]) -> Any:
        stated = [value for value in values if value is not None]
        for value in stated:
            if value != stated[0]:
                raise ValueError(
                    f"the bodies differ in their {what}: {stated[0]} and {value}; "
                    "if that is meant, join Particles(body.gas, type1=body.type1, ...), which have none"
                )
        return stated[0] if stated else None

    headers = [body._header for body in bodies]
    box = agreed("boxes", [body.box for body in bodies])
    units = agreed("units", [None if body.units == _NO_UNITS else body.units for body in bodies])
    epochs = [
        (each["time"], each["universe"], each["conventions"]) if each.get("comoving") else None
        for each in headers
    ]
    epoch = agreed("scale factors or cosmologies", epochs)
    # The rest comes from the first body that says the most.
    fullest = headers[epochs.index(epoch)] if epoch else next(filter(None, headers), {})
    periodic = [body._header.get("periodic") for body in bodies if body.box == box]
    return {
        **fullest,
        "time": epoch[0] if epoch else bodies[0].time,
        "box_sides": box,
        "periodic": next((flag for flag in periodic if flag is not None), None),
        "units": units,
    }
