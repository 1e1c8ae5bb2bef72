//! Barotropic gas: P = c² ρ [1 + (ρ/ρ_c)^(γ − 1)].

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::math::pow;

use crate::PrescribedState;

/// Gas that is isothermal while it is thin, and adiabatic once it is too dense for its radiation to escape.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Barotropic {
    /// c, the sound speed of thin gas.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub sound_speed: f64,
    /// ρ_c, at which the temperature has doubled.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub critical_density: f64,
}

impl Barotropic {
    pub(crate) fn state(&self, gamma: f64, density: f64) -> PrescribedState {
        let (thin, warming) =
            (self.sound_speed * self.sound_speed, pow(density / self.critical_density, gamma - 1.0));
        PrescribedState {
            pressure_per_density: thin * (1.0 + warming),
            squared_sound_speed: thin * (1.0 + gamma * warming),
        }
    }

    pub(crate) fn in_units(self, density: f64, speed: f64) -> Self {
        Self { sound_speed: self.sound_speed / speed, critical_density: self.critical_density / density }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sound_speed_is_the_slope_of_the_pressure() {
        let gas = Barotropic { sound_speed: 3.0, critical_density: 2.0 };
        let pressure = |density| density * gas.state(1.4, density).pressure_per_density;
        assert!((pressure(64.0) / (9.0 * 64.0 * 5.0) - 1.0).abs() < 1e-14);
        for density in [1e-6, 2.0, 1e6] {
            let slope = (pressure(1.0001 * density) - pressure(0.9999 * density)) / (0.0002 * density);
            assert!((gas.state(1.4, density).squared_sound_speed / slope - 1.0).abs() < 1e-8);
        }
    }
}
