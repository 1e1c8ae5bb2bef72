//! What is left of the expansion in supercomoving variables (Martel & Shapiro 1998).
//!
//! With x = r/a, p = a² ẋ, dτ = dt/a², and a² u for u, the equations of gas with γ = 5/3 are those of a fixed frame, and
//! G becomes a G. Any other gas cools more or less than that scaling implies.

use sphs_particles::Body;

use crate::{IdealGas, Rates, Term};

/// The scaled u, or the scaled A, grows at (5 − 3γ) ℋ.
#[derive(Clone, Copy, Debug)]
pub struct ExpansionCooling {
    /// What expands.
    pub gas: IdealGas,
    /// ℋ = d ln a/dτ.
    pub hubble_rate: f64,
}

impl Term for ExpansionCooling {
    fn add(&self, _body: &Body, thermal: f64, rates: &mut Rates) {
        rates.thermal += (5.0 - 3.0 * self.gas.gamma) * self.hubble_rate * thermal;
    }
}
