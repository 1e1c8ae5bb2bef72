//! Self-gravity in a step: the tree, and what it gives the active particles.

use sphs_particles::{Body, Cell, Column, Store, TYPE_COUNT, Table, change_each_with_row, norm};
use sphs_tree::gravity::{Accuracy, GravityField, Octree, TargetGroups};

use super::{Phase, Scales, Simulation};

/// The support of the softening spline over the Plummer-equivalent length.
const SUPPORT_PER_SOFTENING: f64 = 2.8;

/// This many interactions take about as long as a source slot of the two hydro loops.
const INTERACTIONS_PER_SLOT: u32 = 4;

/// What stands in for a particle's own acceleration in the limit on its step, where that is misleadingly
/// small. With L the softened distance to a source, it is the larger of
/// - G mᵢ/L², the most that the particle gives to another: a heavy body must follow its light partners;
/// - ε G mⱼ/L³, what a shift by ε would bring it where the forces cancel.
pub(super) const ENCOUNTER_ACCELERATION: Column =
    Column::new("EncounterAcceleration", 1, [-1, 0, 2]).of_all();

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

/// Where [`ENCOUNTER_ACCELERATION`] is in a row.
fn place_in(table: &Table) -> usize {
    table.place(&ENCOUNTER_ACCELERATION).expect("a run with gravity has the column").start
}

impl Gravity {
    pub fn new(parameters: &sphs_parameters::Gravity, scales: Scales) -> Self {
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

    /// sqrt(2 η ε/|a|) of a body, given its index in `table`.
    pub fn longest_step<'a>(&'a self, table: &'a Table) -> impl Fn(&Body, u32) -> f64 + 'a {
        let place = place_in(table);
        move |body, index| {
            let acceleration =
                norm(body.acceleration.map(f64::from)).max(table.row(index as usize)[place].into());
            (2.0 * self.step_accuracy * self.softening[usize::from(body.kind)] / acceleration).sqrt()
        }
    }

    /// Notes in the record what later steps and the outputs need.
    fn apply(&self, body: &mut Body, encounter_acceleration: &mut f32, field: GravityField) -> Gravitation {
        let acceleration = field.acceleration.map(|a| self.constant * f64::from(a));
        body.gravitational_acceleration = norm(acceleration) as f32;
        body.potential = (self.constant * f64::from(field.potential)) as f32;
        let on_nearest = body.mass * f64::from(field.inverse_distance).powi(2);
        let by_tide = self.softening[usize::from(body.kind)] * f64::from(field.tide);
        *encounter_acceleration = (self.constant * on_nearest.max(by_tide)) as f32;
        Gravitation {
            acceleration: acceleration.map(|a| a as f32),
            work: field.interactions / INTERACTIONS_PER_SLOT,
        }
    }
}

impl Simulation {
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
            &self.world,
            &gravity.tree,
            &targets,
            self.solver.instructions,
            exchanged,
        );
        let (active, gravity) = (&self.active, &*gravity);
        let Store { gas, collisionless, gas_table, collisionless_table } = &mut self.store;
        let place = place_in(gas_table);
        let gas = change_each_with_row(gas, gas_table, active.gas.active(), |gas, row, slot| {
            gravity.apply(&mut gas.body, &mut row[place], on_gas[slot])
        });
        let place = place_in(collisionless_table);
        let collisionless = change_each_with_row(
            collisionless,
            collisionless_table,
            &active.collisionless,
            |body, row, slot| gravity.apply(body, &mut row[place], on_others[slot]),
        );
        self.profile.lap(Phase::Gravity);
        Gravitations { gas, collisionless }
    }
}
