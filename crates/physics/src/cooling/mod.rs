//! Cooling and heating, one model to a file. All is physical, and in cgs.

mod beta;
mod curve;
mod integration;
mod interstellar;
mod primordial;
mod table;

pub use beta::BetaCooling;
pub use integration::cooled;
pub use interstellar::InterstellarCooling;
pub use primordial::PrimordialCooling;
pub use table::TableCooling;

use crate::IdealGas;

const BOLTZMANN: f64 = 1.380_649e-16;
const PROTON_MASS: f64 = 1.672_621_9e-24;

/// What a particle's cooling depends on besides its energy.
#[derive(Clone, Copy, Debug, Default)]
pub struct Conditions {
    /// ρ.
    pub density: f64,
    /// The energy density of the microwave background over today's: (1 + z)⁴, or 0 where it does not count.
    pub background: f64,
    /// Ω of its orbit.
    pub angular_velocity: f64,
}

/// A part of du/dt: its value at some u, and the power of u that it follows there.
#[derive(Clone, Copy, Debug, Default)]
struct Process {
    rate: f64,
    exponent: f64,
}

/// A model's du/dt near some u, as a sum of power laws.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    processes: [Process; 2],
    /// They hold above the first of these energies, and up to the second.
    range: [f64; 2],
}

/// A model of cooling. [`cooled`] integrates it.
pub trait Cooling: Send + Sync {
    /// The piece that holds at this specific `energy`.
    fn piece(&self, energy: f64, conditions: &Conditions) -> Piece;

    /// Whether it can also raise u.
    fn heats(&self) -> bool {
        false
    }
}

/// u/T, for particles of so many proton masses.
fn specific_heat(gas: IdealGas, molecular_weight: f64) -> f64 {
    BOLTZMANN / ((gas.gamma - 1.0) * molecular_weight * PROTON_MASS)
}
