//! From a particle's thermal variable, which is u or A as the scheme says, to the state of its gas.

use sphs_particles::Gas;
use sphs_physics::IdealGas;

use crate::{Scheme, Thermal};

/// What the equation of state gives for a particle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ThermalState {
    /// u.
    pub energy: f64,
    /// P.
    pub pressure: f64,
    /// c.
    pub sound_speed: f32,
}

impl Scheme {
    /// The gas that it is for.
    #[inline]
    pub fn ideal_gas(&self) -> IdealGas {
        IdealGas { gamma: self.gamma }
    }

    /// What turns the thermal variable into u, and its rate into du/dt.
    #[inline]
    pub fn energy_per_thermal(&self, density: f32) -> f64 {
        match self.thermal {
            Thermal::Energy => 1.0,
            Thermal::Entropy => self.ideal_gas().energy_per_entropy(density.into()),
        }
    }

    /// The specific internal energy u.
    #[inline]
    pub fn internal_energy(&self, gas: &Gas) -> f64 {
        gas.thermal * self.energy_per_thermal(gas.density)
    }

    /// u, P and c.
    #[inline]
    pub fn thermal_state(&self, gas: &Gas) -> ThermalState {
        let (ideal_gas, energy) = (self.ideal_gas(), self.internal_energy(gas));
        ThermalState {
            energy,
            pressure: ideal_gas.pressure(gas.density.into(), energy),
            sound_speed: (ideal_gas.squared_sound_speed(energy) as f32).sqrt(),
        }
    }
}
