//! The ideal gas, with either u or A = P/ρ^γ as its thermal variable.

use sphs_particles::Gas;

use crate::{Scheme, Thermal};

impl Scheme {
    /// u/A at this density.
    pub fn energy_per_entropy(&self, density: f32) -> f64 {
        f64::from(density).powf(self.gamma - 1.0) / (self.gamma - 1.0)
    }

    /// What turns the thermal variable into u, and its rate into du/dt.
    #[inline]
    pub fn energy_per_thermal(&self, density: f32) -> f64 {
        match self.thermal {
            Thermal::Energy => 1.0,
            Thermal::Entropy => self.energy_per_entropy(density),
        }
    }

    /// The specific internal energy u.
    #[inline]
    pub fn internal_energy(&self, gas: &Gas) -> f64 {
        gas.thermal * self.energy_per_thermal(gas.density)
    }

    /// P, from ρ and u.
    #[inline]
    pub fn pressure(&self, density: f32, energy: f64) -> f64 {
        (self.gamma - 1.0) * f64::from(density) * energy
    }

    /// c, from u.
    #[inline]
    pub fn sound_speed(&self, energy: f64) -> f32 {
        ((self.gamma * (self.gamma - 1.0) * energy) as f32).sqrt()
    }
}
