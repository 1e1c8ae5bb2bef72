//! Sums over all particles, exact before their last rounding and so the same on any ranks.

use rayon::prelude::*;
use sphs_domain::ExactSum;
use sphs_particles::Body;

use super::Simulation;

impl Simulation {
    /// Σ m f for each f that `per_mass` gives of a particle and its specific internal energy.
    pub fn sum_by_mass<const N: usize>(&self, per_mass: impl Fn(&Body, f64) -> [f64; N] + Sync) -> [f64; N] {
        let (store, scheme) = (&self.store, self.solver.scheme);
        let terms = |body: &Body, energy: f64| per_mass(body, energy).map(|term| term * body.mass);
        let gas = store.gas.par_iter().map(|gas| terms(&gas.body, scheme.internal_energy(gas)));
        let all = gas.chain(store.collisionless.par_iter().map(|body| terms(body, 0.0)));
        ExactSum::of(&self.world, all)
    }
}
