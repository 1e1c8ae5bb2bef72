//! How far energy, momentum and mass have drifted, and the warning when that is too far.
//!
//! All is measured in the frame of the centre of mass, so that a bulk motion neither hides an error nor
//! passes for one. External fields and fixed particles bring a frame of their own.

use serde::{Deserialize, Serialize};
use sphs_hydro::{Density, Momentum, Thermal};
use sphs_particles::math::ln;
use sphs_particles::{Space, Vector, norm};

use super::layzer_irvine::{Energies, LayzerIrvine};
use super::totals::Totals;
use crate::simulation::{Account, Simulation};
use crate::text::number;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    Energy,
    Momentum,
    Mass,
}

impl Quantity {
    pub const ALL: [Self; 3] = [Self::Energy, Self::Momentum, Self::Mass];

    pub fn name(self) -> &'static str {
        ["energy", "momentum", "mass"][self as usize]
    }

    /// The drift beyond which a run warns.
    pub fn bound(self) -> f64 {
        [0.02, 0.05, 0.01][self as usize]
    }

    /// Whether the equations of this run conserve it, so that a drift is an error of their integration.
    fn is_conserved(self, simulation: &Simulation) -> bool {
        let (scheme, constants) = (&simulation.solver.scheme, &simulation.state.constants);
        let has_gas = constants.counts[0] > 0;
        let is_comoving = simulation.state.clock.cosmology.is_some();
        let feels_background = is_comoving && simulation.has_gravity() && simulation.space == Space::Open;
        let keeps_momentum = scheme.momentum != Momentum::E0Subtracted;
        let heat_matches_work = scheme.thermal == Thermal::Energy
            || (scheme.momentum == Momentum::Conservative
                && scheme.density == Density::Plain
                && !exchanges_mass(simulation));
        match self {
            Self::Energy => {
                simulation.is_isolated()
                    && simulation.state.relaxing.is_none()
                    && !simulation.has_shrinking_softening()
                    && (is_comoving || simulation.uncounted_floor() == 0.0)
                    && (!has_gas
                        || (keeps_momentum && heat_matches_work && scheme.equation_of_state.is_ideal()))
            }
            Self::Momentum => {
                simulation.is_isolated()
                    && !simulation.is_anchored()
                    && !feels_background
                    && (!has_gas || keeps_momentum)
            }
            Self::Mass => true,
        }
    }
}

fn exchanges_mass(Simulation { solver, state, .. }: &Simulation) -> bool {
    state.constants.counts[0] > 0 && solver.scheme.alpha_mass > 0.0 && !solver.equal_masses
}

/// What is compared between two times, in internal units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Budget {
    mass: f64,
    gas_mass: f64,
    /// Of the centre of mass.
    velocity: Vector,
    /// Kinetic, thermal and potential.
    energies: [f64; 3],
    /// Σ m (|v − v_cm| + √u): the momentum that the parts have, or could gain from their heat. A heavy
    /// body at the centre adds nothing, so it does not hide an error of the light ones.
    momentum_of_parts: f64,
    /// Under periodic gravity, the larger of the kinetic energy and ½ Σ m |φ|; else 0. A box that starts cold and
    /// uniform has hardly any energy but what its structure gains. In external fields it is the kinetic energy, as
    /// a fall may start where the potential is zero.
    #[serde(default)]
    energy_of_structure: f64,
}

/// What has left the particles or entered them since the start, as it bears on a [`Budget`].
#[derive(Clone, Copy, Debug, Default)]
struct Allowance {
    energy_lost: f64,
    /// The largest of the energies that make it up.
    largest_energy: f64,
    momentum_gained: Vector,
    gas_lost: f64,
}

impl Allowance {
    fn of(Totals { transferred, .. }: &Totals) -> Self {
        Self {
            energy_lost: transferred.energy_lost(),
            largest_energy: transferred.largest_energy(),
            momentum_gained: transferred.driven_momentum(),
            gas_lost: transferred[Account::AccretedMass],
        }
    }
}

impl Budget {
    fn of(simulation: &Simulation, totals: &Totals) -> Self {
        let is_anchored = simulation.is_anchored();
        let velocity = totals.momentum.map(|p| if is_anchored { 0.0 } else { ratio(p, totals.mass) });
        let [gas_mass, kinetic, momentum_of_parts, potential_of_parts] =
            simulation.sum_by_mass(|body, energy| {
                let (speed, depth) = (distance(body.velocity, velocity), f64::from(body.potential.abs()));
                [f64::from(body.kind == 0), 0.5 * speed * speed, speed + energy.sqrt(), 0.5 * depth]
            });
        let energies = [kinetic, totals.thermal, totals.potential];
        let has_structure = simulation.space != Space::Open && potential_of_parts > 0.0;
        let energy_of_structure = match has_structure {
            true => kinetic.max(potential_of_parts),
            false if simulation.has_external_fields() => kinetic,
            false => 0.0,
        };
        Self { mass: totals.mass, gas_mass, velocity, energies, momentum_of_parts, energy_of_structure }
    }

    fn energy(&self) -> f64 {
        self.energies.iter().sum()
    }

    /// The total itself is no measure: it vanishes for a parabolic orbit.
    fn largest_energy(&self) -> f64 {
        self.energies.iter().fold(0.0, |largest, part| part.abs().max(largest))
    }
}

fn distance(a: Vector, b: Vector) -> f64 {
    norm(std::array::from_fn(|k| a[k] - b[k]))
}

/// 0 where there is nothing to compare with, as among massless particles. It is finite, as JSON needs.
fn ratio(value: f64, scale: f64) -> f64 {
    if scale > 0.0 { (value / scale).clamp(f64::MIN, f64::MAX) } else { 0.0 }
}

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
        let mut allowance = Allowance::of(totals);
        if simulation.is_anchored() {
            allowance.momentum_gained = [0.0; 3];
        }
        let mut drifts = self.measure(budget, allowance);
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
