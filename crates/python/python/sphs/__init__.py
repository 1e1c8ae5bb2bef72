"""SPHS: smoothed particle hydrodynamics with gravity and cosmology.

    particles = sphs.Particles(gas=dict(Coordinates=x, Velocities=v, Masses=m, InternalEnergy=u))
    simulation = sphs.Simulation(particles, box=dict(size=1))
    simulation.advance(0.05)
    simulation.particles.gas["Density"]

The tutorial is docs/python.md, and docs/parameters.md lists the keyword arguments of a `Simulation`.
"""

from . import _native
from ._joining import join
from ._particles import Particles, load
from ._simulation import Simulation

__all__ = ["Particles", "Simulation", "join", "load"]
__version__ = _native.VERSION

# Pickles and help() then use the names that will stay.
for _public in (Particles, Simulation, join, load):
    _public.__module__ = __name__
