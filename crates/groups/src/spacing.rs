//! The mean spacing of the particles that link.

use sphs_domain::{ExactSum, World};
use sphs_particles::TYPE_COUNT;
use sphs_particles::math::cbrt;

use crate::particle::{LINKED, Particle};

/// The spacing that type 1 would have at the mean density, which is `density` of the mass of all particles.
///
/// In a zoom run type 1 fills only a part of the box. It shares that part with the gas and with any lighter
/// type, so the part's volume is their mass over the mean density. Heavier types are the coarse surroundings.
pub fn mean_spacing(world: &World, particles: &[Particle], density: impl FnOnce(f64) -> f64) -> f64 {
    let (mut masses, mut counts) = (<[ExactSum; TYPE_COUNT]>::default(), [0; TYPE_COUNT]);
    for particle in particles {
        masses[particle.kind()].add(particle.mass);
        counts[particle.kind()] += 1;
    }
    let (masses, counts) = (ExactSum::totals(world, masses), world.sum(counts));
    let mean_mass = |kind: usize| masses[kind] / counts[kind] as f64;
    let fine = (0..TYPE_COUNT).filter(|&kind| kind == 0 || mean_mass(kind) <= mean_mass(LINKED));
    let volume = fine.map(|kind| masses[kind]).sum::<f64>() / density(masses.iter().sum());
    cbrt(volume / counts[LINKED] as f64)
}
