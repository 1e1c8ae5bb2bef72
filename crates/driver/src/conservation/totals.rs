//! Sums over all particles, exact before their last rounding and so the same on any ranks.

use rayon::prelude::*;
use sphs_domain::ExactSum;
use sphs_particles::{Body, Vector, norm};

use crate::simulation::Simulation;

/// The totals in internal units, at a time when all particles are in step.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    pub mass: f64,
    pub kinetic: f64,
    pub thermal: f64,
    pub potential: f64,
    pub momentum: Vector,
    pub angular_momentum: Vector,
}

/// Σ m f for each f that `per_mass` gives of a particle and its specific internal energy.
pub(super) fn sum_by_mass<const N: usize>(
    simulation: &Simulation,
    per_mass: impl Fn(&Body, f64) -> [f64; N] + Sync,
) -> [f64; N] {
    let (store, scheme) = (&simulation.store, simulation.solver.scheme);
    let terms = |body: &Body, energy: f64| per_mass(body, energy).map(|term| term * body.mass);
    let gas = store.gas.par_iter().map(|gas| terms(&gas.body, scheme.internal_energy(gas)));
    let all = gas.chain(store.collisionless.par_iter().map(|body| terms(body, 0.0)));
    // Boxed, so that the fold does not copy the long sums for every particle.
    let zeros = || Box::new(std::array::from_fn::<_, N, _>(|_| ExactSum::default()));
    let sums = all.fold(zeros, |mut sums, terms| {
        sums.iter_mut().zip(terms).for_each(|(sum, term)| sum.add(term));
        sums
    });
    let sums = sums.reduce(zeros, |mut sums, others| {
        sums.iter_mut().zip(others.iter()).for_each(|(sum, other)| sum.merge(other));
        sums
    });
    ExactSum::totals(&simulation.world, *sums)
}

impl Totals {
    pub fn of(simulation: &Simulation) -> Self {
        let space = simulation.space;
        let [mass, kinetic, thermal, potential, px, py, pz, lx, ly, lz] =
            sum_by_mass(simulation, |body, energy| {
                let ([x, y, z], [u, v, w]) = (space.wrap(body.position), body.velocity);
                let (kinetic, potential) =
                    (0.5 * norm(body.velocity).powi(2), 0.5 * f64::from(body.potential));
                [1.0, kinetic, energy, potential, u, v, w, y * w - z * v, z * u - x * w, x * v - y * u]
            });
        Self { mass, kinetic, thermal, potential, momentum: [px, py, pz], angular_momentum: [lx, ly, lz] }
    }
}
