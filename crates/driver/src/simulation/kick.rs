//! The end of a step: every force on an active particle is added up, and completes both its half kicks.

use sphs_hydro::Forces;
use sphs_particles::{Body, Gas, change_each};
use sphs_physics::{Rates, Term};

use super::gravity::{Gravitation, Gravitations};
use super::neighbourhood::Refresh;
use super::{Phase, Simulation};

/// The work of an update besides its pair loops and its tree walk, in source slots.
const FIXED_COST: u32 = 50;

/// Corrects a predicted positive quantity by the change in its rate. A rate that has turned sharply
/// downwards takes at most half; the next step is then short enough to follow it.
fn corrected(predicted: f64, change_of_rate: f64, kick: f64) -> f64 {
    let value = predicted + change_of_rate * 0.5 * kick;
    if value < 0.5 * predicted { 0.5 * predicted } else { value }
}

/// Keeps the thermal variable at its floor. Gas that rests there does not cool on into the next step.
fn hold_above(gas: &mut Gas, floor: f64) {
    if gas.thermal <= floor {
        (gas.thermal, gas.thermal_rate) = (floor, gas.thermal_rate.max(0.0));
    }
}

/// What closes one particle's step, besides its pair forces.
struct Kick<'a> {
    /// The length of the step.
    factor: f64,
    terms: &'a [&'a dyn Term],
    gravitation: Gravitation,
}

impl Kick<'_> {
    /// `rates` and `work` are those of the pair loops. Returns the rates with the terms.
    #[inline]
    fn close(&self, body: &mut Body, thermal: f64, mut rates: Rates, work: u32) -> Rates {
        self.terms.iter().for_each(|term| term.add(body, thermal, &mut rates));
        let acceleration =
            std::array::from_fn(|k| rates.acceleration[k] as f32 + self.gravitation.acceleration[k]);
        body.correct(acceleration, self.factor);
        body.cost = (FIXED_COST + work + self.gravitation.work).try_into().unwrap_or(u16::MAX);
        rates
    }

    #[inline]
    fn close_gas(&self, gas: &mut Gas, forces: Forces, work: u32) {
        let Rates { thermal, mass, .. } = self.close(&mut gas.body, gas.thermal, forces.rates, work);
        gas.body.mass = corrected(gas.body.mass, f64::from(mass) - f64::from(gas.mass_rate), self.factor);
        gas.thermal = corrected(gas.thermal, thermal - gas.thermal_rate, self.factor);
        (gas.thermal_rate, gas.mass_rate, gas.signal_speed) = (thermal, mass, forces.signal_speed);
    }
}

impl Simulation {
    /// The second loop, the terms and the kick. Each group is kicked as its forces are found, which saves
    /// keeping them.
    pub(super) fn kick(&mut self, gravitations: &Gravitations) {
        self.mix_scalars();
        let held = self.hold_fixed();
        let (active, damping) = (&self.active, self.damping());
        let terms = self.terms.iter().map(Box::as_ref).chain(damping.iter().map(|term| term as &dyn Term));
        let expansion = self.expansion_cooling();
        let terms = terms.chain(expansion.iter().map(|term| term as &dyn Term));
        let terms = terms.chain(self.external.iter().map(|term| term as &dyn Term));
        let terms = &terms.collect::<Vec<_>>()[..];
        let kick = |factors: &[f64], gravitations: &[Gravitation], slot: usize| Kick {
            factor: factors[slot],
            terms,
            gravitation: gravitations.get(slot).copied().unwrap_or_default(),
        };
        let (scheme, least_energy, heat) = (&self.solver.scheme, self.uncounted_floor(), self.recall_heat());
        let (now, ticks, mut slots) = (self.state.clock.now, self.ticks(), 0);
        let (world, store, profile) = (&self.world, &mut self.store, &mut self.profile);
        let refresh = Refresh { world, store, profile, groups: &active.gas, now, ticks };
        self.neighbourhood.refresh_for(refresh, |groups, store, sources| {
            slots += self.solver.second_loop(groups, store, sources, |gas, slot, forces, work| {
                kick(&active.gas_kicks, &gravitations.gas, slot).close_gas(gas, forces, work);
                if least_energy > 0.0 {
                    hold_above(gas, least_energy / scheme.energy_per_thermal(gas.density));
                }
            });
        });
        self.profile.slots += slots;
        change_each(&mut self.store.collisionless, &active.collisionless, |body, slot| {
            kick(&active.collisionless_kicks, &gravitations.collisionless, slot).close(
                body,
                0.0,
                Rates::default(),
                0,
            );
        });
        self.profile.gas_updates += active.gas_kicks.len() as u64;
        self.cool(heat);
        self.drive();
        self.restore_fixed(held);
        self.profile.lap(Phase::Forces);
    }
}
