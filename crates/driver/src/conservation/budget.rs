//! What a run has at one time, and what it may have gained or lost by then without error.
//!
//! All is measured in the frame of the centre of mass, so that a bulk motion neither hides an error nor
//! passes for one. External fields and fixed particles bring a frame of their own.

use serde::{Deserialize, Serialize};
use sphs_particles::{Space, Vector, norm};

use super::totals::Totals;
use crate::simulation::{Account, Simulation};

/// What is compared between two times, in internal units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Budget {
    pub mass: f64,
    pub gas_mass: f64,
    /// Of the centre of mass.
    pub velocity: Vector,
    /// Kinetic, thermal and potential.
    pub energies: [f64; 3],
    /// Σ m (|v − v_cm| + √u): the momentum that the parts have, or could gain from their heat. A heavy
    /// body at the centre adds nothing, so it does not hide an error of the light ones.
    pub momentum_of_parts: f64,
    /// Under periodic gravity, the larger of the kinetic energy and ½ Σ m |φ|; else 0. A box that starts cold and
    /// uniform has hardly any energy but what its structure gains. In external fields it is the kinetic energy, as
    /// a fall may start where the potential is zero.
    #[serde(default)]
    pub energy_of_structure: f64,
}

impl Budget {
    pub fn of(simulation: &Simulation, totals: &Totals) -> Self {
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

    pub fn energy(&self) -> f64 {
        self.energies.iter().sum()
    }

    /// The total itself is no measure: it vanishes for a parabolic orbit.
    pub fn largest_energy(&self) -> f64 {
        self.energies.iter().fold(0.0, |largest, part| part.abs().max(largest))
    }
}

/// What has left the particles or entered them since the start, as it bears on a [`Budget`].
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Allowance {
    pub energy_lost: f64,
    /// The largest of the energies that make it up.
    pub largest_energy: f64,
    pub momentum_gained: Vector,
    pub gas_lost: f64,
}

impl Allowance {
    pub fn of(simulation: &Simulation, Totals { transferred, .. }: &Totals) -> Self {
        Self {
            energy_lost: transferred.energy_lost(),
            largest_energy: transferred.largest_energy(),
            momentum_gained: if simulation.is_anchored() { [0.0; 3] } else { transferred.driven_momentum() },
            gas_lost: transferred[Account::AccretedMass],
        }
    }
}

pub(super) fn distance(a: Vector, b: Vector) -> f64 {
    norm(std::array::from_fn(|k| a[k] - b[k]))
}

/// 0 where there is nothing to compare with, as among massless particles. It is finite, as JSON needs.
pub(super) fn ratio(value: f64, scale: f64) -> f64 {
    if scale > 0.0 { (value / scale).clamp(f64::MIN, f64::MAX) } else { 0.0 }
}
