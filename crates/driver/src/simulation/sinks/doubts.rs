//! What may be wrong with a run that has sinks, noted when it is first seen.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use sphs_particles::Gas;
use sphs_physics::jeans_mass;

use crate::simulation::Simulation;

/// Gas that is this many times denser than it need be should have made a sink.
const OVERDUE: f64 = 100.0;

/// The times at which each was first seen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Doubts {
    /// A Jeans mass was below two kernel masses (Bate & Burkert 1997); with the share of those that it had.
    pub unresolved: Option<(f64, f64)>,
    /// Very dense gas made no sink, as what is within the radius was not bound.
    pub unbound: Option<f64>,
}

impl Simulation {
    /// The Jeans mass of some gas over two kernel masses.
    pub(super) fn resolution(&self) -> impl Fn(&Gas) -> f64 + Sync + use<> {
        let (constant, scheme) = (self.sink_rules().constant, self.solver.scheme);
        move |gas| {
            jeans_mass(scheme.squared_sound_speed(gas), gas.density.into(), constant)
                / (2.0 * scheme.neighbours * gas.body.mass)
        }
    }

    /// All ranks must give the same `resolution`.
    pub(super) fn doubt_resolution(&mut self, resolution: f64) {
        if resolution < 1.0 {
            self.state.doubts.unresolved.get_or_insert((self.state.clock.time(), resolution));
        }
    }

    /// For when all particles are in step.
    pub fn check_jeans_mass(&mut self) {
        if self.has_sinks() && self.state.doubts.unresolved.is_none() {
            let least = self.store.gas.par_iter().map(self.resolution()).reduce(|| f64::INFINITY, f64::min);
            self.doubt_resolution(f64::from_bits(self.world.min([least.to_bits()])[0]));
        }
    }

    /// For unbound gas of `excess` times the density of sinks.
    pub(super) fn doubt_radius(&mut self, excess: f64) {
        if excess > OVERDUE {
            self.state.doubts.unbound.get_or_insert(self.state.clock.time());
        }
    }
}
