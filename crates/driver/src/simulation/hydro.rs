//! The two pair loops of a step, and the closing kick of the gas.

use sphs_hydro::Rates;
use sphs_particles::Gas;

use super::health::Trouble;
use super::{Phase, Simulation};
use crate::failure::Result;

/// The work of an update besides its pair loops, in source slots.
pub(super) const FIXED_COST: u32 = 50;

/// Corrects a predicted positive quantity by the change in its rate. A rate that has turned sharply
/// downwards takes at most half; the next step is then short enough to follow it.
fn corrected(predicted: f64, change_of_rate: f64, kick: f64) -> f64 {
    let value = predicted + change_of_rate * 0.5 * kick;
    if value < 0.5 * predicted { 0.5 * predicted } else { value }
}

fn close_step(gas: &mut Gas, mut rates: Rates, kick: f64, drag_rate: f64) {
    if drag_rate > 0.0 {
        (0..3).for_each(|k| rates.acceleration[k] -= drag_rate * gas.body.velocity[k]);
        rates.thermal = 0.0;
    }
    gas.body.correct(rates.acceleration.map(|a| a as f32), kick);
    gas.body.mass = corrected(gas.body.mass, f64::from(rates.mass) - f64::from(gas.mass_rate), kick);
    gas.thermal = corrected(gas.thermal, rates.thermal - gas.thermal_rate, kick);
    (gas.thermal_rate, gas.mass_rate, gas.signal_speed) = (rates.thermal, rates.mass, rates.signal_speed);
    gas.body.cost = (FIXED_COST + rates.slots).try_into().unwrap_or(u16::MAX);
}

impl Simulation<'_> {
    /// The first loop, fetching more sources for as long as some h outgrows them. Returns the number of
    /// active particles of all types on all ranks.
    pub(super) fn find_densities(&mut self) -> Result<u64> {
        let active = (self.active.gas_kicks.len() + self.active.collisionless.len()) as u64;
        if self.state.constants.counts[0] == 0 {
            return Ok(self.world.sum([active])[0]);
        }
        let mut put_off = None;
        loop {
            self.gather();
            let (groups, elapsed) = match &put_off {
                Some((groups, elapsed)) => (groups, elapsed),
                None => (&self.active.gas, &self.active.gas_kicks),
            };
            let found =
                self.solver.first_loop(groups, &mut self.store, elapsed, self.neighbourhood.sources());
            self.profile.lap(Phase::Density);

            self.trouble = found.without_solution.map(|id| (id, Trouble::Crowded));
            let [outgrown, troubled, active] =
                self.world.sum([found.outgrown.len() as u64, u64::from(self.trouble.is_some()), active]);
            self.profile.lap(Phase::Waiting);
            if troubled > 0 {
                return Err(self.first_trouble());
            } else if outgrown == 0 {
                return Ok(active);
            }

            let (indices, elapsed): (Vec<u32>, Vec<f64>) =
                found.outgrown.iter().map(|&slot| (groups.active()[slot], elapsed[slot])).unzip();
            self.index.refit(&self.store.gas, indices.iter().copied(), self.ticks());
            self.outlines.amend(self.world, &self.index.outline());
            self.active.gas.bound_again(&self.store.gas);
            put_off = Some((self.group(indices), elapsed));
        }
    }

    /// The second loop, and the closing kick by its forces.
    pub(super) fn find_hydro_forces(&mut self) {
        if self.state.constants.counts[0] == 0 {
            return;
        }
        self.refresh();
        let (kicks, drag_rate) = (&self.active.gas_kicks, self.state.constants.drag_rate);
        let finish = |gas: &mut Gas, slot: usize, rates| close_step(gas, rates, kicks[slot], drag_rate);
        let sources = self.neighbourhood.sources();
        self.profile.slots += self.solver.second_loop(&self.active.gas, &mut self.store, sources, finish);
        self.profile.gas_updates += kicks.len() as u64;
        self.profile.lap(Phase::Forces);
    }

    /// The E0 error of all this rank's gas, right after a step in which all was active.
    pub fn e0_errors(&mut self) -> Vec<[f32; 3]> {
        let groups = self.group((0..self.store.gas.len() as u32).collect());
        self.solver.e0_errors(&groups, &mut self.store, self.neighbourhood.sources())
    }

    /// The gas particles, on all ranks, whose h is held at the cap.
    pub fn capped(&self) -> u64 {
        let cap = self.solver.max_smoothing_length;
        self.world.sum([self.store.gas.iter().filter(|gas| gas.smoothing_length >= cap).count() as u64])[0]
    }
}
