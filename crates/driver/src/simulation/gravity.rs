//! Self-gravity in a step: the tree, and what it gives the active particles.

use sphs_particles::{Body, Cell, Store, TYPE_COUNT, change_each, norm};
use sphs_tree::gravity::{Accuracy, GravityField, Octree, TargetGroups};

use super::{Phase, Scales, Simulation};
use crate::parameters;

/// The support of the softening spline over the Plummer-equivalent length.
const SUPPORT_PER_SOFTENING: f64 = 2.8;

/// This many interactions take about as long as a source slot of the two hydro loops.
const INTERACTIONS_PER_SLOT: u32 = 4;

/// Gravity's share in a particle's kick.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Gravitation {
    pub acceleration: [f32; 3],
    /// Of its walk, in source slots.
    pub work: u32,
}

/// That of each active particle; none without gravity.
#[derive(Debug, Default)]
pub(super) struct Gravitations {
    pub gas: Vec<Gravitation>,
    pub collisionless: Vec<Gravitation>,
}

/// Gravity's parameters in internal units, and this rank's tree.
pub(super) struct Gravity {
    constant: f64,
    softening: [f64; TYPE_COUNT],
    accuracy: f64,
    step_accuracy: f64,
    tree: Octree,
}

impl Gravity {
    pub fn new(parameters: &parameters::Gravity, scales: Scales) -> Self {
        Self {
            constant: parameters.constant * (scales.mass / scales.length) / scales.energy(),
            softening: parameters.softening.map(|length| length / scales.length),
            accuracy: parameters.accuracy,
            step_accuracy: parameters.step_accuracy,
            tree: Octree::default(),
        }
    }

    /// Builds the tree over particles that were just sorted or moved between ranks.
    pub fn build_tree(&mut self, store: &Store, branches: &[Cell]) {
        self.tree = Octree::default();
        self.tree = Octree::new(store, branches);
    }

    /// sqrt(2 η ε/|a|).
    pub fn longest_step(&self, body: &Body) -> f64 {
        let acceleration = norm(body.acceleration.map(f64::from));
        (2.0 * self.step_accuracy * self.softening[usize::from(body.kind)] / acceleration).sqrt()
    }

    /// Notes in the record what later steps and the outputs need.
    fn apply(&self, body: &mut Body, field: GravityField) -> Gravitation {
        let acceleration = field.acceleration.map(|a| self.constant * f64::from(a));
        body.pull = norm(acceleration) as f32;
        body.potential = (self.constant * f64::from(field.potential)) as f32;
        Gravitation {
            acceleration: acceleration.map(|a| a as f32),
            work: field.interactions / INTERACTIONS_PER_SLOT,
        }
    }
}

impl Simulation<'_> {
    /// Finds gravity at the active particles. An `estimate` is only good for starting the opening criterion.
    pub(super) fn find_gravity(&mut self, estimate: bool) -> Gravitations {
        let (now, ticks) = (self.state.clock.now, self.ticks());
        let Some(gravity) = &mut self.gravity else {
            return Gravitations::default();
        };
        let support = gravity.softening.map(|length| (SUPPORT_PER_SOFTENING * length) as f32);
        gravity.tree.update(&self.store, support, now, ticks);
        let accuracy = if estimate { Accuracy::Geometric } else { Accuracy::Relative(gravity.accuracy) };
        let targets = TargetGroups::new(&gravity.tree, &self.store, now, accuracy, gravity.constant);
        self.profile.lap(Phase::Gravity);

        let exchanged = || self.profile.lap(Phase::Ghosts);
        let (on_gas, on_others) = sphs_domain::gravity_fields(
            self.world,
            &gravity.tree,
            &targets,
            self.solver.instructions,
            exchanged,
        );
        let (active, gravity) = (&self.active, &*gravity);
        let gas = change_each(&mut self.store.gas, active.gas.active(), |gas, slot| {
            gravity.apply(&mut gas.body, on_gas[slot])
        });
        let collisionless =
            change_each(&mut self.store.collisionless, &active.collisionless, |body, slot| {
                gravity.apply(body, on_others[slot])
            });
        self.profile.lap(Phase::Gravity);
        Gravitations { gas, collisionless }
    }
}
