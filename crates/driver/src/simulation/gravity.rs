//! Self-gravity in a step: the tree, its field at the active particles, and its share of the closing kick.

use sphs_particles::{Body, Cell, Store, TYPE_COUNT, change_each, norm};
use sphs_tree::gravity::{Accuracy, GravityField, Octree, TargetGroups};

use super::hydro::FIXED_COST;
use super::{Phase, Scales, Simulation};
use crate::parameters;

/// The support of the softening spline over the Plummer-equivalent length.
const SUPPORT_PER_SOFTENING: f64 = 2.8;

/// This many interactions take about as long as a source slot of the two hydro loops.
const INTERACTIONS_PER_SLOT: u32 = 4;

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

    /// Notes the field at a body, and unless it is only an estimate adds it to what `other_forces` have kicked by.
    fn apply(&self, body: &mut Body, field: GravityField, other_forces: [f32; 3], kick: Option<f64>) {
        let acceleration = field.acceleration.map(|a| self.constant * f64::from(a));
        body.pull = norm(acceleration) as f32;
        body.potential = (self.constant * f64::from(field.potential)) as f32;
        if let Some(kick) = kick {
            body.correct(std::array::from_fn(|k| other_forces[k] + acceleration[k] as f32), kick);
            let before = if body.kind == 0 { body.cost.into() } else { FIXED_COST };
            body.cost = (before + field.interactions / INTERACTIONS_PER_SLOT).try_into().unwrap_or(u16::MAX);
        }
    }
}

impl Simulation<'_> {
    /// Adds gravity to the active particles' forces. An `estimate` only gives the accelerations that the
    /// opening criterion needs.
    pub(super) fn find_gravity(&mut self, estimate: bool) {
        let (now, ticks) = (self.state.clock.now, self.ticks());
        let Some(gravity) = &mut self.gravity else {
            return;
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
        let kick = |kicks: &[f64], slot: usize| (!estimate).then(|| kicks[slot]);
        change_each(&mut self.store.gas, active.gas.active(), |gas, slot| {
            let hydro = gas.body.acceleration;
            gravity.apply(&mut gas.body, on_gas[slot], hydro, kick(&active.gas_kicks, slot));
        });
        change_each(&mut self.store.collisionless, &active.collisionless, |body, slot| {
            gravity.apply(body, on_others[slot], [0.0; 3], kick(&active.collisionless_kicks, slot));
        });
        self.profile.lap(Phase::Gravity);
    }
}
