//! Self-gravity in a step: the tree, and what it gives the active particles.

use sphs_domain::{FarField, World};
use sphs_mesh::LongRange;
use sphs_particles::{
    Body, Cell, Column, Particle, SINK_TYPE, Space, Store, TYPE_COUNT, Table, change_each_with_row, norm,
};
use sphs_physics::Cosmology;
use sphs_tree::gravity::{Accuracy, GravityField, Octree, TargetGroups};

use super::mesh_columns::MeshColumns;
use super::{Phase, Scales, Simulation};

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

/// Gravity's parameters in internal units, this rank's tree, and in a periodic box the mesh.
pub(super) struct Gravity {
    /// Nothing is derived from G or the softenings, so they may change from one step to the next.
    pub constant: f64,
    pub softening: [f64; TYPE_COUNT],
    /// With vacuum boundaries in a comoving run, this times x cancels the gravity of the mean density.
    background: f64,
    has_sinks: bool,
    /// In the user's units.
    parameters: sphs_parameters::Gravity,
    accuracy: f64,
    pub step_accuracy: f64,
    pub tree: Octree,
    pub long_range: Option<LongRange>,
}

/// Where [`ENCOUNTER_ACCELERATION`] is in a row.
fn place_in(table: &Table) -> usize {
    table.place(&ENCOUNTER_ACCELERATION).expect("a run with gravity has the column").start
}

impl Gravity {
    pub fn new(
        world: &World,
        parameters: &sphs_parameters::Gravity,
        scales: Scales,
        space: Space,
        has_sinks: bool,
    ) -> Self {
        let long_range = match (parameters.mesh, space) {
            (Some(cells), Space::Periodic(sides)) => Some(LongRange::new(world, cells, sides)),
            _ => None,
        };
        Self {
            constant: parameters.constant * (scales.mass / scales.length) / scales.energy(),
            softening: parameters.softening.map(|length| length / scales.length),
            background: 0.0,
            has_sinks,
            parameters: *parameters,
            accuracy: parameters.accuracy,
            step_accuracy: parameters.step_accuracy,
            tree: Octree::default(),
            long_range,
        }
    }

    /// Sets what depends on the scale factor `a`.
    pub fn expand_to(&mut self, a: f64, cosmology: &Cosmology, scales: Scales) {
        let sphs_parameters::Gravity { constant, softening, max_physical_softening, .. } = self.parameters;
        self.constant = a * constant * (scales.mass / scales.length) / scales.energy();
        self.softening =
            std::array::from_fn(|k| softening[k].min(max_physical_softening[k] / a) / scales.length);
        if self.long_range.is_none() {
            self.background =
                0.5 * a * cosmology.omega_matter * (cosmology.hubble_constant * scales.time()).powi(2);
        }
    }

    /// Whether some softening is at its physical cap.
    pub fn is_capped_at(&self, a: f64) -> bool {
        let Self { parameters, .. } = self;
        parameters
            .softening
            .iter()
            .zip(parameters.max_physical_softening)
            .any(|(length, most)| length * a > most)
    }

    /// Builds the tree over particles that were just sorted or moved between ranks.
    pub fn build_tree(&mut self, store: &Store, branches: &[Cell]) {
        self.tree = Octree::default();
        self.tree = Octree::with_split(store, branches, self.long_range.as_ref().map(LongRange::split));
    }

    /// The radius of a type's softened mass.
    pub fn support(&self, kind: u8) -> f64 {
        sphs_parameters::Gravity::SUPPORT_PER_SOFTENING * self.softening[usize::from(kind)]
    }

    /// The ε in the limit on a type's steps. A sink's own acts only on sinks, which have another limit.
    #[inline]
    fn step_softening(&self, kind: u8) -> f64 {
        let own = self.softening[usize::from(kind)];
        if !(self.has_sinks && kind == SINK_TYPE) {
            return own;
        }
        let of_others =
            self.softening[..usize::from(SINK_TYPE)].iter().copied().filter(|&length| length > 0.0);
        of_others.reduce(f64::min).map_or(own, |least| least.max(own))
    }

    /// sqrt(2 η ε/|a|) of a body, given its index in `table`.
    pub fn longest_step<'a>(&'a self, table: &'a Table) -> impl Fn(&Body, u32) -> f64 + 'a {
        let place = place_in(table);
        move |body, index| {
            let acceleration =
                norm(body.acceleration.map(f64::from)).max(table.row(index as usize)[place].into());
            (2.0 * self.step_accuracy * self.step_softening(body.kind) / acceleration).sqrt()
        }
    }

    /// Adds the mesh's share to the tree's `fields` at the particles with these indices, and notes in their
    /// records what later steps and the outputs need.
    fn apply<P: Particle>(
        &self,
        (particles, table): (&mut [P], &mut Table),
        indices: &[u32],
        fields: &[GravityField],
    ) -> Vec<Gravitation> {
        let (place, mesh) = (place_in(table), MeshColumns::of(table));
        change_each_with_row(particles, table, &indices[..fields.len()], |particle, row, slot| {
            let (body, field) = (particle.body_mut(), fields[slot]);
            let mut acceleration = field.acceleration.map(|a| self.constant * f64::from(a));
            let mut potential = self.constant * f64::from(field.potential);
            if let Some((long_range, its_potential)) = mesh.as_ref().map(|mesh| mesh.read(row)) {
                acceleration = std::array::from_fn(|k| acceleration[k] + long_range[k]);
                potential += its_potential;
            }
            if self.background > 0.0 {
                acceleration = std::array::from_fn(|k| acceleration[k] + self.background * body.position[k]);
                // Twice its potential, as the energy is ½ Σ m φ.
                potential -= self.background * norm(body.position).powi(2);
            }
            (body.gravitational_acceleration, body.potential) = (norm(acceleration) as f32, potential as f32);
            let on_nearest = body.mass * f64::from(field.inverse_distance).powi(2);
            let by_tide = self.step_softening(body.kind) * f64::from(field.tide);
            row[place] = (self.constant * on_nearest.max(by_tide)) as f32;
            Gravitation {
                acceleration: acceleration.map(|a| a as f32),
                work: field.interactions / INTERACTIONS_PER_SLOT,
            }
        })
    }
}

impl Simulation {
    /// Whether the run has self-gravity.
    pub fn has_gravity(&self) -> bool {
        self.gravity.is_some()
    }

    /// Finds gravity at the active particles. An `estimate` is only good for starting the opening criterion.
    pub(super) fn find_gravity(&mut self, estimate: bool) -> Gravitations {
        let (now, ticks) = (self.state.clock.now, self.ticks());
        let Some(gravity) = &mut self.gravity else {
            return Gravitations::default();
        };
        let support = std::array::from_fn(|kind| gravity.support(kind as u8) as f32);
        gravity.tree.update(&self.store, support, now, ticks);
        let accuracy = if estimate { Accuracy::Geometric } else { Accuracy::Relative(gravity.accuracy) };
        let targets = TargetGroups::new(&gravity.tree, &self.store, accuracy, gravity.constant);
        self.profile.lap(Phase::Gravity);
        let far_field = FarField::exchange(&self.world, &mut gravity.tree, &self.store, &targets);
        self.profile.lap(if self.world.size() > 1 { Phase::Ghosts } else { Phase::Gravity });

        let (active_gas, active_others) = (self.active.gas.active(), &self.active.collisionless);
        let Store { gas, collisionless, gas_table, collisionless_table } = &mut self.store;
        let (mut of_gas, mut of_others) =
            (Vec::with_capacity(active_gas.len()), Vec::with_capacity(active_others.len()));
        for (on_gas, on_others) in targets.fields(&far_field.around(&gravity.tree), self.solver.instructions)
        {
            of_gas.extend(gravity.apply((gas, gas_table), &active_gas[of_gas.len()..], &on_gas));
            let others = (&mut collisionless[..], &mut *collisionless_table);
            of_others.extend(gravity.apply(others, &active_others[of_others.len()..], &on_others));
        }
        self.profile.lap(Phase::Gravity);
        Gravitations { gas: of_gas, collisionless: of_others }
    }
}
