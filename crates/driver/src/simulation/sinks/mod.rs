//! Sinks in a step. They are particles of type 5 like any other, but for what is done here before the forces.
//!
//! All ranks learn of every sink and of all gas that one takes, and work out the same outcome in the order of the ids.

mod accretion;
mod creation;
mod doubts;
mod records;

use rayon::prelude::*;
use sphs_parameters::Parameters;
use sphs_particles::{SINK_TYPE, Vector};
use sphs_physics::{EquationOfState, Parcel, SinkRules};

pub use self::doubts::Doubts;
pub use self::records::{SINK_RADIUS, SPIN};
use super::transfers::Account;
use super::{Phase, Scales, Simulation};

/// The parameters of the sinks in internal units, and where this rank's are.
pub(super) struct Sinks {
    radius: f64,
    density: Option<f64>,
    step_accuracy: f64,
    /// Ascending indices among the collisionless particles.
    own: Vec<u32>,
}

impl Sinks {
    pub fn new(parameters: &Parameters, scales: Scales) -> Option<Self> {
        parameters.sinks.map(|keys| Self {
            radius: keys.radius / scales.length,
            density: keys.density.map(|density| density / scales.density()),
            step_accuracy: keys.step_accuracy,
            own: Vec::new(),
        })
    }
}

impl Simulation {
    /// Whether the run has sinks, or may make them.
    pub fn has_sinks(&self) -> bool {
        self.sinks.is_some()
    }

    /// For when particles have new places in the store.
    pub(super) fn find_own_sinks(&mut self) {
        if let Some(sinks) = &mut self.sinks {
            let bodies = self.store.collisionless.iter().zip(0..);
            sinks.own = bodies.filter(|(body, _)| body.kind == SINK_TYPE).map(|(_, index)| index).collect();
        }
    }

    fn own_sinks(&self) -> &[u32] {
        self.sinks.as_ref().map_or(&[], |sinks| &sinks.own)
    }

    /// The sinks of all ranks at the present, by id.
    pub fn all_sinks(&self) -> Vec<Parcel> {
        let own: Vec<Parcel> = self.own_sinks().iter().map(|&index| self.sink_parcel(index)).collect();
        let mut all = self.world.gather_lists(&own).concat();
        all.sort_unstable_by_key(|sink| sink.id);
        all
    }

    /// The sum of their spins.
    pub fn spin_of_sinks(&self) -> Vector {
        let sinks = if self.has_sinks() { self.all_sinks() } else { Vec::new() };
        // The sum of none is −0, which leaves every number as it is.
        std::array::from_fn(|k| sinks.iter().map(|sink| sink.spin[k]).sum())
    }

    fn sink_rules(&self) -> SinkRules {
        SinkRules {
            constant: self.gravity.as_ref().map_or(0.0, |gravity| gravity.constant),
            space: self.space,
        }
    }

    /// Enters in the accounts what joining `parts` takes from the run. One rank calls it.
    fn count_accreted(&self, parts: &[Parcel]) {
        self.transfers.add(Account::Accreted, self.sink_rules().inner_energy(parts));
        let gas = parts.iter().filter(|part| part.radius == 0.0);
        gas.for_each(|gas| self.transfers.add(Account::AccretedMass, gas.mass));
    }

    /// The id of the sink on which locally isothermal gas or β-cooling is centred.
    fn central_sink(&self) -> Option<u64> {
        match self.solver.scheme.equation_of_state {
            EquationOfState::LocallyIsothermal(gas) => gas.sink,
            _ => self.cooling.as_ref()?.centre?.sink,
        }
    }

    /// Moves that centre to the present.
    pub(super) fn follow_central_sink(&mut self) {
        let sink = self.central_sink().and_then(|id| self.all_sinks().into_iter().find(|sink| sink.id == id));
        if let (Some(sink), EquationOfState::LocallyIsothermal(gas)) =
            (sink, &mut self.solver.scheme.equation_of_state)
        {
            gas.centre = sink.position;
        }
        if let Some((sink, centre)) =
            sink.zip(self.cooling.as_mut().and_then(|cooling| cooling.centre.as_mut()))
        {
            (centre.position, centre.velocity) = (sink.position, sink.velocity);
        }
    }

    /// Lets sinks merge, take gas and form, among the particles whose steps end now. Returns whether a sink has come
    /// or gone, after which the particles must be redistributed.
    pub(super) fn follow_sinks(&mut self) -> bool {
        let Some(&Sinks { radius, density, .. }) = self.sinks.as_ref() else { return false };
        let (mut sinks, active) =
            (self.all_sinks(), self.free_gas(self.index.active(&self.store.gas, self.state.clock.now)));
        let have_merged = self.merge_sinks(&mut sinks);
        self.accrete(&mut sinks, &active);
        let have_formed = density.is_some_and(|density| self.create_sinks(&sinks, &active, density, radius));
        self.cap_remaining_gas();
        self.profile.lap(Phase::Decomposition);
        have_merged || have_formed
    }

    /// Gives the active sinks one step, so that the forces between them cancel. `wanted` has the spans that the active
    /// collisionless particles want, in the user's units.
    pub(super) fn limit_sink_steps(&self, wanted: &mut [f64]) {
        let Some(&Sinks { step_accuracy, .. }) = self.sinks.as_ref() else { return };
        let (all, rules, unit) = (self.all_sinks(), self.sink_rules(), self.state.constants.scales.time());
        let slot_of = |index| self.active.collisionless.binary_search(index).ok();
        let slots: Vec<usize> = self.own_sinks().iter().filter_map(slot_of).collect();
        let own: Vec<Parcel> =
            slots.iter().map(|&slot| self.sink_parcel(self.active.collisionless[slot])).collect();
        let soonest = |sink: &Parcel| {
            let others = all.iter().filter(|other| other.id != sink.id);
            others.map(|other| rules.longest_step(sink, other, step_accuracy)).fold(f64::INFINITY, f64::min)
        };
        let by_sinks = unit * own.par_iter().map(soonest).reduce(|| f64::INFINITY, f64::min);
        let shortest = slots.iter().map(|&slot| wanted[slot]).fold(by_sinks, f64::min);
        let shortest = f64::from_bits(self.world.min([shortest.to_bits()])[0]);
        slots.into_iter().for_each(|slot| wanted[slot] = shortest);
    }
}
