//! Atomic interstellar gas: ρ du/dt = n Γ − n² Λ(T), by the fit of Koyama & Inutsuka (2002) without its misprints.

use sphs_particles::math::exp;

use super::curve::{Curve, temperatures};
use super::{Conditions, Cooling, PROTON_MASS, Piece, Process, specific_heat};
use crate::IdealGas;

/// Cooling by Lyman α and C⁺, against photoelectric heating.
pub struct InterstellarCooling {
    cooling: Curve,
    /// Per gram.
    heating: f64,
}

impl InterstellarCooling {
    /// The Γ of the fit, in erg/s.
    pub const USUAL_HEATING: f64 = 2e-26;

    /// `heating` is Γ. It leaves Λ as it is.
    pub fn new(gas: IdealGas, molecular_weight: f64, heating: f64) -> Self {
        let (heat, per_gram) = (specific_heat(gas, molecular_weight), 1.0 / (molecular_weight * PROTON_MASS));
        let node = |t: f64| {
            let fit = 1e7 * exp(-118_400.0 / (t + 1000.0)) + 0.014 * t.sqrt() * exp(-92.0 / t);
            [heat * t, per_gram * per_gram * Self::USUAL_HEATING * fit]
        };
        Self { cooling: Curve::through(temperatures(0, 8).map(node)), heating: per_gram * heating }
    }
}

impl Cooling for InterstellarCooling {
    fn piece(&self, energy: f64, conditions: &Conditions) -> Piece {
        let (loss, range) = self.cooling.at(energy, conditions.density);
        Piece { processes: [loss, Process { rate: self.heating, exponent: 0.0 }], range }
    }

    fn heats(&self) -> bool {
        self.heating > 0.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cooled;

    /// T after one step of 1e20 s, which is far longer than any cooling time.
    fn settled(number_density: f64, start: f64) -> f64 {
        let gas = IdealGas { gamma: 5.0 / 3.0 };
        let (model, heat) = (InterstellarCooling::new(gas, 1.27, 2e-26), specific_heat(gas, 1.27));
        let conditions = Conditions { density: number_density * 1.27 * PROTON_MASS, ..Conditions::default() };
        cooled(&model, &conditions, heat * start, 0.0, 1e20, 1.0) / heat
    }

    #[test]
    fn one_step_lands_on_the_equilibrium_from_either_side() {
        for (density, exact) in [(0.1, 7492.0), (1.0, 5006.0), (10.0, 160.5), (100.0, 41.8)] {
            for start in [0.5, 10.0, 3000.0, 1e6, 1e9] {
                let found = settled(density, start);
                assert!((found / exact - 1.0).abs() < 1.5e-3, "{found} K for n = {density} from {start} K");
            }
        }
    }

    #[test]
    fn two_phases_share_a_range_of_pressures() {
        let densities = (-100..300).map(|step| exp(0.01 * f64::from(step)));
        let pressures: Vec<f64> = densities.map(|density| density * settled(density, 1000.0)).collect();
        let turns = pressures.windows(3).filter(|p| (p[1] - p[0]) * (p[2] - p[1]) < 0.0).map(|p| p[1]);
        let [least, most] = turns.fold([f64::INFINITY, 0.0], |[least, most], p| [least.min(p), p.max(most)]);
        assert!(
            (most / 5007.0 - 1.0).abs() < 2e-3 && (least / 1597.0 - 1.0).abs() < 2e-3,
            "{least} to {most}"
        );
    }
}
