//! From a particle to the state of its gas. That of ideal gas follows from the thermal variable, which is u or A as
//! the scheme says.

use sphs_particles::Gas;
use sphs_physics::{IdealGas, PrescribedState};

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
    /// The ideal gas of its γ.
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

    #[inline]
    fn prescribed(&self, gas: &Gas) -> Option<PrescribedState> {
        self.equation_of_state.prescribed(self.gamma, gas.body.position, gas.density.into())
    }

    /// u and c². Gas that is not ideal has the u of ideal gas at its pressure and density.
    #[inline]
    fn energy_and_squared_sound_speed(&self, gas: &Gas) -> (f64, f64) {
        if let Some(state) = self.prescribed(gas) {
            return (state.pressure_per_density / (self.gamma - 1.0), state.squared_sound_speed);
        }
        let energy = gas.thermal * self.energy_per_thermal(gas.density);
        (energy, self.ideal_gas().squared_sound_speed(energy))
    }

    /// The specific internal energy u.
    #[inline]
    pub fn internal_energy(&self, gas: &Gas) -> f64 {
        self.energy_and_squared_sound_speed(gas).0
    }

    /// c², which is dP/dρ.
    #[inline]
    pub fn squared_sound_speed(&self, gas: &Gas) -> f64 {
        self.energy_and_squared_sound_speed(gas).1
    }

    /// u, P and c.
    #[inline]
    pub fn thermal_state(&self, gas: &Gas) -> ThermalState {
        let (energy, squared_sound_speed) = self.energy_and_squared_sound_speed(gas);
        ThermalState {
            energy,
            pressure: self.ideal_gas().pressure(gas.density.into(), energy),
            sound_speed: (squared_sound_speed as f32).sqrt(),
        }
    }
}
