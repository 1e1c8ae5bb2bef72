//! The cosmic energy equation: K + U + W + ∫ (2K + 3(γ − 1) U + W) d ln a is constant.

use serde::{Deserialize, Serialize};
use sphs_particles::math::ln;

/// The peculiar kinetic, thermal and potential energies at one scale factor. They are physical.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Energies {
    pub scale_factor: f64,
    pub kinetic: f64,
    pub thermal: f64,
    pub potential: f64,
    /// What has been radiated or accreted so far, less what has been driven.
    #[serde(default)]
    pub lost: f64,
}

impl Energies {
    fn total(&self) -> f64 {
        self.kinetic + self.thermal + self.potential + self.lost
    }

    pub fn largest(&self) -> f64 {
        self.kinetic.max(self.thermal).max(self.potential.abs()).max(self.lost.abs())
    }
}

/// The account of a comoving run.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct LayzerIrvine {
    pub first: Energies,
    pub last: Energies,
    /// What the expansion has taken.
    integral: f64,
    /// The greatest of the energies so far.
    pub scale: f64,
}

/// The mean of a quantity that goes as a power of a, as each energy does for long.
fn mean(before: f64, after: f64) -> f64 {
    let ratio = after / before;
    if ratio.is_finite() && ratio > 0.0 && (ratio - 1.0).abs() > 1e-6 {
        (after - before) / ln(ratio)
    } else {
        0.5 * (before + after)
    }
}

impl LayzerIrvine {
    pub fn starting_from(first: Energies) -> Self {
        Self { first, last: first, integral: 0.0, scale: first.largest() }
    }

    pub fn advance(&mut self, now: Energies, gamma: f64) {
        let before = std::mem::replace(&mut self.last, now);
        let rate = 2.0 * mean(before.kinetic, now.kinetic)
            + 3.0 * (gamma - 1.0) * mean(before.thermal, now.thermal)
            + mean(before.potential, now.potential);
        self.integral += rate * ln(now.scale_factor / before.scale_factor);
        self.scale = self.scale.max(now.largest());
    }

    /// The energy that has been gained beyond the equation.
    pub fn excess(&self) -> f64 {
        self.last.total() - self.first.total() + self.integral
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn excess(energies: impl Fn(f64) -> [f64; 3]) -> f64 {
        let at = |scale_factor| {
            let [kinetic, thermal, potential] = energies(scale_factor);
            Energies { scale_factor, kinetic, thermal, potential, lost: 0.0 }
        };
        let mut account = LayzerIrvine::starting_from(at(0.125));
        [0.25, 0.3, 1.0].into_iter().for_each(|a| account.advance(at(a), 4.0 / 3.0));
        account.excess()
    }

    #[test]
    fn free_decay_and_linear_growth_keep_the_equation_and_heating_does_not() {
        assert!(excess(|a| [1.0 / (a * a), 3.0 / a, -2.0 / a]).abs() < 1e-12);
        assert!(excess(|a| [2.0 * a, 0.0, -3.0 * a]).abs() < 1e-12);
        assert!((excess(|_| [0.0, 1.0, 0.0]) - ln(8.0)).abs() < 1e-12);
    }
}
