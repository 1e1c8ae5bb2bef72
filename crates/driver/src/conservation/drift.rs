//! How far energy, momentum and mass have drifted, and the warning when that is too far.

use serde::{Deserialize, Serialize};
use sphs_particles::math::ln;

use super::budget::{Allowance, Budget, distance, ratio};
use super::layzer_irvine::{Energies, LayzerIrvine};
use super::quantity::{Quantity, exchanges_mass};
use super::totals::Totals;
use crate::simulation::Simulation;
use crate::text::number;

/// The drifts of a run so far. They pass from job to job.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Drifts {
    first: Option<Budget>,
    /// The greatest so far, since a system may start at rest or come to it.
    momentum_of_parts: f64,
    /// In the order of [`Quantity::ALL`]; absent for what is not conserved.
    largest: [Option<f64>; 3],
    /// What stands for the energy in a comoving run.
    #[serde(default)]
    cosmic_energy: Option<LayzerIrvine>,
    /// What the user was told.
    pub warning: Option<String>,
}

impl Drifts {
    pub fn largest(&self, quantity: Quantity) -> Option<f64> {
        self.largest[quantity as usize]
    }

    /// The error in the Layzer-Irvine equation over the greatest energy so far, in a comoving run.
    pub fn layzer_irvine_error(&self) -> Option<f64> {
        self.cosmic_energy.map(|account| ratio(account.excess(), account.scale))
    }

    /// The size of that error, less all that the floor on u may have added.
    fn measure_cosmic_energy(&mut self, simulation: &Simulation, totals: &Totals, gas_mass: f64) -> f64 {
        let (a, gamma) = (simulation.state.clock.scale_factor(), simulation.solver.scheme.gamma);
        let [kinetic, thermal, potential, floor] =
            [totals.kinetic, totals.thermal, totals.potential, gas_mass * simulation.uncounted_floor()]
                .map(|scaled| scaled / (a * a));
        let lost = totals.transferred.energy_lost();
        let now = Energies { scale_factor: a, kinetic, thermal, potential, lost };
        let account = self.cosmic_energy.get_or_insert(LayzerIrvine::starting_from(now));
        account.advance(now, gamma);
        let by_floor = floor * (1.0 + 3.0 * (gamma - 1.0) * ln(a / account.first.scale_factor));
        ratio((account.excess() - by_floor).max(-account.excess()).max(0.0), account.scale)
    }

    /// Takes in the present totals. Returns a warning the first time that a drift is beyond its bound.
    pub fn follow(&mut self, simulation: &Simulation, totals: &Totals) -> Option<&str> {
        let budget = Budget::of(simulation, totals);
        let mut drifts = self.measure(budget, Allowance::of(simulation, totals));
        if simulation.state.clock.cosmology.is_some() {
            drifts[Quantity::Energy as usize] =
                self.measure_cosmic_energy(simulation, totals, budget.gas_mass);
        }
        let mut excesses = Vec::new();
        for quantity in Quantity::ALL.into_iter().filter(|quantity| quantity.is_conserved(simulation)) {
            let (drift, largest) = (drifts[quantity as usize], &mut self.largest[quantity as usize]);
            *largest = Some(drift.max(largest.unwrap_or(0.0)));
            if drift > quantity.bound() {
                let (name, bound) = (quantity.name(), 100.0 * quantity.bound());
                excesses
                    .push(format!("the {name} has drifted by {}% (the bound is {bound}%)", percent(drift)));
            }
        }
        if excesses.is_empty() || self.warning.is_some() {
            return None;
        }
        Some(self.warning.insert(format!(
            "by time {}, {}, so the results are in doubt; {}",
            number(simulation.state.clock.time()),
            excesses.join(" and "),
            remedy(simulation)
        )))
    }

    /// In the order of [`Quantity::ALL`].
    fn measure(&mut self, now: Budget, allowance: Allowance) -> [f64; 3] {
        let first = *self.first.get_or_insert(now);
        self.momentum_of_parts = self.momentum_of_parts.max(now.momentum_of_parts);
        // The work that went into moving the centre of mass is not seen from there.
        let velocity =
            std::array::from_fn(|k| first.velocity[k] + ratio(allowance.momentum_gained[k], now.mass));
        let bulk_work: f64 =
            (0..3).map(|k| 0.5 * allowance.momentum_gained[k] * (first.velocity[k] + velocity[k])).sum();
        let energy_scale = first.largest_energy().max(now.energy_of_structure).max(allowance.largest_energy);
        [
            ratio((now.energy() - first.energy() + allowance.energy_lost + bulk_work).abs(), energy_scale),
            ratio(now.mass * distance(now.velocity, velocity), self.momentum_of_parts),
            ratio((now.gas_mass - first.gas_mass + allowance.gas_lost).abs(), first.gas_mass),
        ]
    }
}

/// Rounded up, so that it stays beyond the bound.
fn percent(share: f64) -> String {
    number((1e3 * share).ceil() / 10.0)
}

fn remedy(simulation: &Simulation) -> String {
    let has_gravity = simulation.has_gravity();
    let keys = [
        (true, "time.max_step"),
        (simulation.state.constants.counts[0] > 0, "time.courant"),
        (simulation.has_external_fields(), "time.external_accuracy"),
        (has_gravity, "gravity.step_accuracy"),
        (has_gravity, "gravity.accuracy"),
    ];
    let keys: Vec<_> = keys.into_iter().filter(|(applies, _)| *applies).map(|(_, key)| key).collect();
    let last_resort =
        if exchanges_mass(simulation) { "; if that fails, set hydro.alpha_mass to 0" } else { "" };
    let advice = simulation.advice_on_fields();
    format!(
        "the steps are likely too long: run again with a lower {}{advice}{last_resort}",
        keys.join(" or ")
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drifts(first: Budget, now: Budget) -> [f64; 3] {
        drifts_allowing(first, now, Allowance::default())
    }

    fn drifts_allowing(first: Budget, now: Budget, allowance: Allowance) -> [f64; 3] {
        let mut drifts = Drifts::default();
        assert_eq!(drifts.measure(first, Allowance::default()), [0.0; 3]);
        drifts.measure(now, allowance)
    }

    #[test]
    fn what_is_driven_radiated_or_accreted_is_no_drift() {
        let first = Budget {
            mass: 2.0,
            gas_mass: 2.0,
            velocity: [1.0, 0.0, 0.0],
            energies: [0.0, 4.0, 0.0],
            momentum_of_parts: 4.0,
            energy_of_structure: 0.0,
        };
        // Of the work of 10, the centre of mass takes 8. Heat of 3 is radiated.
        let now = Budget { gas_mass: 1.5, velocity: [3.0, 0.0, 0.0], energies: [2.0, 1.0, 0.0], ..first };
        let allowance = Allowance {
            energy_lost: -7.0,
            largest_energy: 10.0,
            momentum_gained: [4.0, 0.0, 0.0],
            gas_lost: 0.5,
        };
        assert_eq!(drifts_allowing(first, now, allowance), [0.0; 3]);
        assert_eq!(drifts_allowing(first, Budget { energies: [2.0, 2.0, 0.0], ..now }, allowance)[0], 0.1);
        assert_eq!(drifts(first, now), [0.25, 1.0, 0.25]);
    }

    #[test]
    fn a_heavy_star_does_not_hide_the_errors_of_its_disc() {
        let disc = 1.0 / 1024.0;
        let energies = [0.5 * disc, 0.0, -disc];
        let first = Budget {
            mass: 1.0,
            gas_mass: disc,
            velocity: [0.0; 3],
            energies,
            momentum_of_parts: disc,
            energy_of_structure: 0.0,
        };
        let now =
            Budget { gas_mass: 1.25 * disc, velocity: [0.0, 1.8 * disc, 0.0], energies: [0.0; 3], ..first };
        assert_eq!(drifts(first, now), [0.5, 1.8, 0.25]);
    }

    #[test]
    fn a_fall_from_rest_is_measured_by_the_speed_that_it_gains() {
        let first = Budget { mass: 2.0, energies: [0.0, 0.0, -1.0], ..Budget::default() };
        let now =
            Budget { velocity: [0.5, 0.0, 0.0], energies: [3.0, 0.0, -4.0], momentum_of_parts: 4.0, ..first };
        assert_eq!(drifts(first, now), [0.0, 0.25, 0.0]);
    }
}
