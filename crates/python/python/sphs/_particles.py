"""Particles in memory."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _datasets, _native, _sections, _values
from ._datasets import IDS, TYPES, Datasets


def _type(kind: int, doc: str) -> Datasets:
    """The attribute for one type. It is annotated as what it gives."""
    return cast(Datasets, property(lambda self: self._types[kind], doc=doc))


class Particles:
    """Particles of GADGET's six types, each a dict of NumPy arrays under the names that a snapshot has.

    Each type needs `Coordinates` of the shape (N, 3), `Velocities` and `Masses`. Ideal gas needs
    `InternalEnergy`, or else `Entropy`; of both, a run reads only the first. `ParticleIDs` default to
    1, 2, ... through the types. Any other dataset is kept, and is used if a section names it.

    A dataset may be a list or an array of any real type and order, or one value for all particles. It is
    copied. A wrong shape, a value that is not finite or a quantity with units raises ValueError.
    """

    __slots__ = ("_header", "_types")
    _header: dict[str, Any]
    _types: list[Any]

    gas = _type(0, "The datasets of the gas. A type without particles has none.")
    type1 = _type(1, "Those of the first collisionless type, which is dark matter by custom.")
    type2 = _type(2, "Those of type 2.")
    type3 = _type(3, "Those of type 3.")
    type4 = _type(4, "Those of type 4.")
    type5 = _type(5, "Those of type 5, which holds the sinks.")

    def __init__(
        self,
        gas: Mapping[str, Any] | None = None,
        *,
        type1: Mapping[str, Any] | None = None,
        type2: Mapping[str, Any] | None = None,
        type3: Mapping[str, Any] | None = None,
        type4: Mapping[str, Any] | None = None,
        type5: Mapping[str, Any] | None = None,
    ) -> None:
        self._header, self._types = {}, _datasets.checked([gas, type1, type2, type3, type4, type5])

    @property
    def time(self) -> float:
        """That of the file or simulation that they came from, or 0. In a comoving run, the scale factor."""
        return float(self._header.get("time", 0.0))

    @property
    def box(self) -> tuple[float, float, float] | None:
        """The sides of the box that they came from, unless that is known to be open."""
        sides = self._header.get("box_sides")
        return (
            None if sides is None or self._header.get("periodic") is False else (sides[0], sides[1], sides[2])
        )

    @property
    def units(self) -> dict[str, float] | None:
        """The section `units` of the file or the simulation that they came from, if it has one."""
        units = self._header.get("units")
        return units and dict(units)

    def copy(self) -> Particles:
        """The same particles, in new arrays that may be changed."""
        return assemble(self._header, _datasets.checked(self._types))

    def moved(self, offset: ArrayLike = (0, 0, 0), velocity: ArrayLike = (0, 0, 0)) -> Particles:
        """A copy with `offset` added to the positions and `velocity` to the velocities."""
        offset, velocity = _values.vector("offset", offset), _values.vector("velocity", velocity)
        moved = self.copy()
        for datasets in filter(None, moved._types):
            datasets["Coordinates"] += offset
            datasets["Velocities"] += velocity
        return moved

    def spun(self, angular_velocity: ArrayLike, centre: ArrayLike | None = None) -> Particles:
        """A copy with a rigid rotation added to the velocities: about `centre`, or else the centre of mass.

        Coordinates count as they are, so the body must not lie across a face of a periodic box.
        """
        angular_velocity = _values.vector("angular_velocity", angular_velocity)
        spun = self.copy()
        present = list(filter(None, spun._types))
        if centre is None:
            mass = sum(datasets["Masses"].sum() for datasets in present)
            if not mass > 0:
                raise ValueError("the particles have no mass, and so no centre of mass; give a centre")
            centre = sum((datasets["Masses"] / mass) @ datasets["Coordinates"] for datasets in present)
        centre = _values.vector("centre", centre)
        for datasets in present:
            datasets["Velocities"] += np.cross(angular_velocity, datasets["Coordinates"] - centre)
        return spun

    def density_map(
        self,
        *,
        axis: str = "z",
        slice_at: float | None = None,
        centre: ArrayLike | None = None,
        width: float | None = None,
        pixels: int = 512,
        type: int | None = None,
    ) -> tuple[NDArray[np.float64], tuple[float, float, float, float]]:
        """The surface density, as `sphs-driver plot --project` draws it.

        Args:
            axis: The line of sight. Of the other two coordinates, the first runs to the right.
            slice_at: Gives the density in the plane at this coordinate instead. That needs the `Density` and
                `SmoothingLength` of a simulation or a snapshot.
            centre: The middle of the map, in its two coordinates.
            width: Its side. By default that of a periodic box, or else enough for the bulk of the particles.
            pixels: Those along the longer side, from 16 to 4096.
            type: The particles to show, 0 being gas. By default the lowest type that is present. Massless
                ones are counted.

        Returns:
            The image, in rows from the bottom up, and its extent: the left, right, lower and upper edge.
            They suit matplotlib's `imshow(image, extent=extent, origin="lower")`.
        """
        header, types = to_native(self)
        present = [kind for kind, (ids, _) in enumerate(types) if len(ids)]
        kind = min(present, default=0) if type is None else _values.integer("type", type, 0, len(TYPES) - 1)
        if kind not in present:
            raise ValueError(
                f"there are no particles of type {kind} to show; the types present are {present}"
            )
        if (types[kind][1]["Masses"] < 0).any():
            raise ValueError(f"{TYPES[kind]}: some Masses are negative; give ones of zero or more")
        if slice_at is not None and not {"Density", "SmoothingLength"} <= types[kind][1].keys():
            raise ValueError(
                f"{TYPES[kind]}: a slice needs Density and SmoothingLength; "
                "leave out slice_at, or take the gas of a Simulation"
            )
        view = {
            "kind": kind,
            "axis": str(axis),
            "slice_at": None if slice_at is None else _values.number("slice_at", slice_at),
            "centre": None if centre is None else _values.vector("centre", centre, 2).tolist(),
            "width": None if width is None else _values.number("width", width),
            "pixels": _values.integer("pixels", pixels, 16, 4096),
        }
        image, (left, right, lower, upper) = _native.density_map((header, types), view)
        # A slice has no value beyond the edge of the gas.
        image[np.isnan(image)] = 0.0
        return image, (left, right, lower, upper)

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False, **sections: Any) -> None:
        """Writes initial conditions in GADGET's HDF5 layout, with all datasets and no rounding.

        Given any `sections`, it checks them and the particles as `sphs-driver --dry-run` does, and writes a
        parameter file as well: `run.yaml` for `run.hdf5`. A path in a section counts from there.

        Raises FileExistsError rather than replace a file, unless `overwrite`.
        """
        path = Path(path).expanduser()
        if path.suffix.lower() in (".yaml", ".yml") or path.is_dir():
            raise ValueError(f"{path}: give the name of the file of particles, such as run.hdf5")
        for target in [path, path.with_suffix(".yaml")] if sections else [path]:
            if target.exists() and not overwrite:
                raise FileExistsError(
                    f"{target}: there is such a file already; give overwrite=True to replace it"
                )
        if not any(self._types):
            raise ValueError("there are no particles to save; give some")
        for warning in _native.save(to_native(self), path, _sections.as_json(sections) if sections else None):
            warnings.warn(warning, stacklevel=2)

    def __repr__(self) -> str:
        counts = [
            f"{len(datasets.get('Coordinates', ()))} of {name}"
            for name, datasets in zip(TYPES, self._types, strict=True)
            if datasets
        ]
        return f"<Particles at time {self.time:g}: {', '.join(counts) or 'none'}>"

    def __getstate__(self) -> dict[str, Any]:
        return {"header": self._header, "types": [dict(datasets) for datasets in self._types]}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._header = state["header"]
        # Pickle keeps an array read-only, and these belong to no run.
        self._types = [{name: np.array(values) for name, values in each.items()} for each in state["types"]]


def load(path: str | os.PathLike[str]) -> Particles:
    """Reads any snapshot or initial conditions that the program reads. Of a set, give the stem or any member.

    The particles are in the order of their ids, with 64-bit floats under the names of our snapshots. They
    keep the file's time, box, units and cosmology for a `Simulation`. SWIFT's snapshots are brought into
    GADGET's conventions.
    """
    particles, messages = _native.load(Path(path).expanduser())
    for warning in messages:
        warnings.warn(warning, stacklevel=2)
    return from_native(particles)


def assemble(header: dict[str, Any], types: list[Datasets]) -> Particles:
    particles = Particles()
    particles._header, particles._types = header, types
    return particles


def to_native(particles: Particles) -> _native._Particles:
    """Checks the datasets again, since their owner may have changed them."""
    types = _datasets.checked(particles._types)
    return json.dumps(particles._header), [(each.pop(IDS, np.empty(0, np.uint64)), each) for each in types]


def from_native(native: _native._Particles) -> Particles:
    header, types = native
    return assemble(
        json.loads(header), [{**datasets, IDS: ids} if len(ids) else {} for ids, datasets in types]
    )


def make_read_only(particles: Particles) -> None:
    for datasets in particles._types:
        for array in datasets.values():
            array.flags.writeable = False
    particles._types = [MappingProxyType(datasets) for datasets in particles._types]
