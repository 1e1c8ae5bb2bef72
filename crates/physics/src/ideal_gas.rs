//! The ideal gas: P = (γ − 1) ρ u = A ρ^γ, where A is the entropic function.

use sphs_particles::math::{pow, two_thirds_power};

/// An ideal gas. Its relations hold in any consistent units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct IdealGas {
    /// The adiabatic index γ.
    pub gamma: f64,
}

impl IdealGas {
    /// P.
    #[inline]
    pub fn pressure(self, density: f64, energy: f64) -> f64 {
        (self.gamma - 1.0) * density * energy
    }

    /// c² = γ P/ρ.
    #[inline]
    pub fn squared_sound_speed(self, energy: f64) -> f64 {
        self.gamma * (self.gamma - 1.0) * energy
    }

    /// u/A.
    #[inline]
    pub fn energy_per_entropy(self, density: f64) -> f64 {
        if self.gamma == 5.0 / 3.0 && density.is_normal() && density > 0.0 {
            return 1.5 * two_thirds_power(density);
        }
        pow(density, self.gamma - 1.0) / (self.gamma - 1.0)
    }

    /// The unit of A that goes with these units of ρ and u.
    pub fn entropy_unit(self, density: f64, energy: f64) -> f64 {
        energy / pow(density, self.gamma - 1.0)
    }

    /// A^(1/γ), to which the volume of a unit of mass at a given pressure is proportional.
    #[inline]
    pub fn entropy_weight(self, entropy: f64) -> f64 {
        pow(entropy, 1.0 / self.gamma)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sound_speed_is_the_slope_of_the_adiabat() {
        let (gas, entropy) = (IdealGas { gamma: 1.4 }, 3.0);
        let energy = |density| entropy * gas.energy_per_entropy(density);
        let pressure = |density| gas.pressure(density, energy(density));
        assert!((pressure(32.0) / (entropy * 128.0) - 1.0).abs() < 1e-14);
        let slope = (pressure(2.0001) - pressure(1.9999)) / 0.0002;
        assert!((gas.squared_sound_speed(energy(2.0)) / slope - 1.0).abs() < 1e-8);
    }
}
