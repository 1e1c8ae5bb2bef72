"""Writes the files here that need h5py. Each holds four particles of type 1."""

from pathlib import Path

import h5py
import numpy as np

VECTORS = np.arange(12).reshape(4, 3) / 4


def begin(name: str) -> h5py.File:
    file = h5py.File(Path(__file__).with_name(name), "w")
    file.create_group("Header").attrs.update(NumPart_ThisFile=[0, 4], MassTable=[0, 1.0])
    file["PartType1/Coordinates"] = VECTORS
    return file


with begin("unusual_widths.hdf5") as file:
    file["Header"].attrs["Time"] = np.float16(0.75)
    file["PartType1/Velocities"] = VECTORS.astype("f2")
    file["PartType1/Masses"] = VECTORS[:, 1].astype(np.longdouble)
    file["PartType1/ParticleIDs"] = np.array([5, 6, 7, 8], "f2")

with begin("unknown_filter.hdf5") as file:
    file["PartType1/Velocities"] = VECTORS
    # Filters 256 to 511 are set aside for tests, so no library has this one.
    density = file.create_dataset("PartType1/Density", (4,), "f8", compression=300, allow_unknown_filter=True)
    density.id.write_direct_chunk((0,), bytes(32))

with begin("virtual.hdf5") as file:
    layout = h5py.VirtualLayout((4, 3), "f8")
    for k in range(2):
        layout[2 * k : 2 * k + 2] = h5py.VirtualSource(f"member_{k}.hdf5", "Velocities", (2, 3))
    file.create_virtual_dataset("PartType1/Velocities", layout)
