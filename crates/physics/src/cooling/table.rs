//! A user's table: ρ du/dt = −n_H² Λ(T), at a fixed molecular weight.

use super::curve::Curve;
use super::{Conditions, Cooling, PROTON_MASS, Piece, Process, specific_heat};
use crate::IdealGas;

/// Cooling by a table whose rows are joined by power laws. There is none below its first row.
pub struct TableCooling(Curve);

impl TableCooling {
    /// Each of the `rows` is T and Λ, by rising T.
    pub fn new(rows: &[[f64; 2]], gas: IdealGas, molecular_weight: f64, hydrogen_fraction: f64) -> Self {
        let (heat, per_gram) = (specific_heat(gas, molecular_weight), hydrogen_fraction / PROTON_MASS);
        Self(Curve::through(
            rows.iter().map(|[temperature, rate]| [heat * temperature, per_gram * per_gram * rate]),
        ))
    }
}

impl Cooling for TableCooling {
    fn piece(&self, energy: f64, conditions: &Conditions) -> Piece {
        let (loss, range) = self.0.at(energy, conditions.density);
        Piece { processes: [loss, Process::default()], range }
    }
}

#[cfg(test)]
mod tests {
    use sphs_particles::math::{exp, ln};

    use super::*;
    use crate::cooled;

    /// Λ goes as T², T, T⁰ and 1/T, and beyond the table as √T.
    const ROWS: [[f64; 2]; 5] = [[1e3, 1e-25], [1e4, 1e-23], [1e5, 1e-22], [1e6, 1e-22], [1e7, 1e-23]];

    /// T after some steps, in a unit of time in which dT/dt = −1e22 Λ.
    fn temperature(start: f64, time: f64, steps: u32) -> f64 {
        let gas = IdealGas { gamma: 5.0 / 3.0 };
        let (model, heat) = (TableCooling::new(&ROWS, gas, 0.6, 0.5), specific_heat(gas, 0.6));
        let conditions = Conditions { density: 2.0 * PROTON_MASS, ..Conditions::default() };
        let step = time / f64::from(steps) * 1e22 * 1.5 * 1.380649e-16 * 2.0 / 0.6;
        (0..steps).fold(start * heat, |energy, _| cooled(&model, &conditions, energy, 0.0, step, 1.0)) / heat
    }

    #[test]
    fn one_step_equals_a_thousand_and_both_are_exact() {
        // The times in which gas of 4e7 K comes to each row.
        let to_1e7 = 2e8;
        let to_1e6 = to_1e7 + 49.5e6;
        let to_1e5 = to_1e6 + 9e5;
        let to_1e4 = to_1e5 + 1e5 * ln(10.0);
        let cases = [
            (1e8, 2.25e7),
            (to_1e7 + 32e6, 6e6),
            (to_1e6 + 4e5, 6e5),
            (to_1e5 + 1e5, 1e5 * exp(-1.0)),
            (to_1e4 + 3e5, 2500.0),
            (1e30, 1e3),
        ];
        for (time, exact) in cases {
            for steps in [1, 1000] {
                let found = temperature(4e7, time, steps);
                assert!((found / exact - 1.0).abs() < 1e-9, "{found} for {exact} in {steps} steps");
            }
        }
    }
}
