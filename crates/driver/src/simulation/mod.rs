//! The particles of a run, and the step that advances them.
//!
//! Everything here works in the internal units of [`Scales`], but for the times on the [`Clock`].

mod base_step;
mod clock;
mod collisions;
mod cooling;
mod driving;
mod expansion;
mod external;
mod fixed;
mod gravity;
mod health;
mod hydro;
mod inputs;
mod interior;
mod kick;
mod mesh_columns;
mod mesh_step;
mod models;
mod neighbourhood;
mod profile;
mod rebuild;
mod relaxation;
mod scalars;
mod scales;
mod schedule;
mod sinks;
mod start;
mod state;
mod step_ends;
mod sums;
mod transfers;

use sphs_domain::{Decomposition, Outlines, World};
use sphs_hydro::{GROWTH_ALLOWANCE, Packing, Solver};
use sphs_parameters::{Parameters, Relaxation, Time};
use sphs_particles::{Space, Store, change_each};
use sphs_physics::{External, Term};
use sphs_tree::{GasIndex, Groups, InstructionSet};

pub use clock::Clock;
use cooling::Cooling;
use driving::Driver;
use gravity::Gravity;
use health::Trouble;
pub use inputs::{InitialColumn, Input};
pub use models::{columns, inputs};
use neighbourhood::Neighbourhood;
pub use profile::{Phase, Profile};
pub use scalars::ScalarDataset;
pub use scales::Scales;
use sinks::Sinks;
pub use sinks::{Doubts, SINK_RADIUS, SPIN};
pub use start::{Beginning, Given};
use state::Constants;
pub use state::State;
use step_ends::StepEnds;
use transfers::Transfers;
pub use transfers::{Account, Transferred};

use crate::error::Result;

/// The particles whose steps end now, and the kick factors of those steps.
#[derive(Debug, Default)]
struct Active {
    gas: Groups,
    gas_kicks: Vec<f64>,
    collisionless: Vec<u32>,
    collisionless_kicks: Vec<f64>,
}

/// One rank's part of a run.
pub struct Simulation {
    pub world: World,
    /// With the particles, all that a checkpoint needs. The rest follows from these and the parameters.
    pub state: State,
    pub store: Store,
    pub solver: Solver,
    pub profile: Profile,
    pub space: Space,
    pub transfers: Transfers,
    limits: Time,
    gravity: Option<Gravity>,
    external: Option<External>,
    driver: Option<Driver>,
    terms: Vec<Box<dyn Term>>,
    sinks: Option<Sinks>,
    cooling: Option<Cooling>,
    relaxation: Option<Relaxation>,
    /// Physical, and in the user's units.
    min_internal_energy: Option<f64>,
    /// Scales the mixing of scalars.
    alpha_scalars: f64,
    index: GasIndex,
    decomposition: Option<Decomposition>,
    collisionless_ends: StepEnds,
    outlines: Outlines,
    active: Active,
    /// The groups of the last step in which all gas was active. They serve until it is sorted or moves rank.
    groups_of_all: Option<Groups>,
    neighbourhood: Neighbourhood,
    /// Whether the coming step is the first of its base step.
    base_step_is_new: bool,
    /// A particle's id and what is wrong with it, until all ranks hear of it.
    trouble: Option<(u64, Trouble)>,
}

impl Simulation {
    /// Around particles in internal units that have their keys.
    fn assemble(
        world: &World,
        on: InstructionSet,
        parameters: &Parameters,
        state: State,
        store: Store,
    ) -> Self {
        let Constants { scales, equal_masses, max_smoothing_length, .. } = state.constants;
        let (space, scheme) = (scales.space(parameters.space), scales.scheme(parameters.scheme));
        let has_potential = parameters.gravity.is_some() || parameters.external.is_some();
        let packing = Packing::new(scheme, &store.gas_table, !equal_masses && has_potential);
        Self {
            world: world.clone(),
            store,
            solver: Solver { scheme, instructions: on, max_smoothing_length, equal_masses, hubble_rate: 0.0 },
            profile: Profile::new(),
            space,
            transfers: Transfers::new(world, models::accounts(parameters), &state.transfers),
            limits: parameters.time,
            gravity: parameters
                .gravity
                .map(|gravity| Gravity::new(world, &gravity, scales, space, parameters.sinks.is_some())),
            external: parameters.external.clone().map(|fields| fields.in_units(scales.length, scales.speed)),
            driver: Driver::new(parameters, scales),
            terms: models::terms(parameters, &state.constants),
            sinks: Sinks::new(parameters, scales),
            cooling: Cooling::new(parameters, &state),
            relaxation: parameters.relaxation.clone(),
            min_internal_energy: parameters.hydro.min_internal_energy,
            // A body that relaxes keeps its layers, as it keeps its entropy.
            alpha_scalars: if parameters.relaxation.is_some() {
                0.0
            } else {
                parameters.hydro.alpha_scalars()
            },
            index: GasIndex::new(space, on, GROWTH_ALLOWANCE),
            decomposition: None,
            collisionless_ends: StepEnds::default(),
            outlines: Outlines::default(),
            active: Active::default(),
            groups_of_all: None,
            neighbourhood: Neighbourhood::new(space, packing),
            base_step_is_new: false,
            trouble: None,
            state,
        }
    }

    /// Takes up a run from a checkpoint's state and any share of its particles. No step will pass the
    /// time `next_output`.
    pub fn resume(
        world: &World,
        on: InstructionSet,
        parameters: &Parameters,
        (state, store): (State, Store),
        next_output: f64,
    ) -> Self {
        let mut simulation = Self::assemble(world, on, parameters, state, store);
        simulation.follow_expansion();
        simulation.end_steps_by(next_output);
        simulation.redistribute();
        simulation.drift();
        simulation.gather();
        simulation
    }

    /// Advances to the next end of any particle's step, but not beyond the time `next_output`.
    ///
    /// The opening kick is implied by a particle's record, which predicts it along its step.
    pub fn step(&mut self, next_output: f64) -> Result<()> {
        self.step_and_ask(next_output, || false).map(drop)
    }

    /// The same, and tells whether `question` holds on any rank at the end. That rides on the step's last collective.
    pub fn step_and_ask(&mut self, next_output: f64, question: impl FnOnce() -> bool) -> Result<bool> {
        self.profile.begin_step(&self.world);
        self.schedule(next_output)?;
        self.state.clock.now = self.next_tick()?;
        self.follow_expansion();
        let sinks_have_changed = self.follow_sinks();
        self.rebuild_if_due(sinks_have_changed);
        self.drift();
        self.take_mesh_step();
        let gravitations = self.find_gravity(false);
        self.add_external_potential();
        let updates = self.find_densities()?;
        self.kick(&gravitations);
        self.count_step(updates);
        let answer = self.check_health(question)?;
        if self.state.in_step {
            self.follow_relaxation();
            self.check_jeans_mass();
            self.steer_driving();
        }
        Ok(answer)
    }

    /// Moves the end of the run to `time`.
    pub fn set_end(&mut self, time: f64) {
        self.limits.end = time;
    }

    /// Does `look` with all particles predicted to the present.
    pub fn as_predicted<T>(&mut self, look: impl FnOnce(&Self) -> T) -> T {
        if self.state.in_step {
            return look(self);
        }
        let (stored, now, ticks) = (self.store.clone(), self.state.clock.now, self.ticks());
        self.store.remove_empty();
        self.store.gas.iter_mut().for_each(|gas| *gas = gas.at(now, ticks));
        self.store.collisionless.iter_mut().for_each(|body| *body = body.at(now, ticks));
        let seen = look(self);
        self.store = stored;
        seen
    }

    /// Whether no term acts whose work goes uncounted.
    pub fn is_isolated(&self) -> bool {
        self.terms.is_empty()
    }

    /// Enters a step with this many active particles on all ranks.
    fn count_step(&mut self, updates: u64) {
        self.state.steps += 1;
        self.state.updates += updates;
        self.state.in_step = updates == self.state.constants.total();
        self.count_work();
    }

    /// Finds the active particles, and predicts them to the present.
    fn drift(&mut self) {
        let (now, ticks) = (self.state.clock.now, self.ticks());
        let known = self.groups_of_all.take_if(|_| self.state.clock.is_at_end());
        let found = if known.is_some() { Vec::new() } else { self.index.active(&self.store.gas, now) };
        let indices = known.as_ref().map_or(&found[..], Groups::active);
        let gas_kicks = change_each(&mut self.store.gas, indices, |gas, _| {
            let kick = ticks.kick(gas.body.begin, now);
            *gas = gas.at(now, ticks);
            kick
        });
        let collisionless = self.collisionless_ends.active(&self.store.collisionless, now);
        let collisionless_kicks = change_each(&mut self.store.collisionless, &collisionless, |body, _| {
            let kick = ticks.kick(body.begin, now);
            *body = body.at(now, ticks);
            kick
        });
        let gas = known.unwrap_or_else(|| self.group(found));
        self.active = Active { gas, gas_kicks, collisionless, collisionless_kicks };
        self.follow_central_sink();
        self.profile.lap(Phase::Drift);
    }

    fn group(&self, gas: Vec<u32>) -> Groups {
        Groups::new(&self.store.gas, gas, self.solver.instructions.lanes())
    }

    /// The drift and kick factors of the present base step.
    fn ticks(&self) -> sphs_particles::Ticks {
        self.state.clock.ticks(self.state.constants.scales)
    }
}
