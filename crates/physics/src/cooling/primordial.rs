//! Hydrogen and helium in collisional equilibrium, by Tables 1 and 2 of Katz, Weinberg & Hernquist (1996).

use std::f64::consts::LN_10;

use sphs_particles::math::{exp, ln, pow};

use super::curve::{Curve, temperatures};
use super::{Conditions, Cooling, PROTON_MASS, Piece, Process, specific_heat};
use crate::IdealGas;

/// Times n_e T (1 + z)⁴, the loss to the microwave background in erg/s/cm³.
const COMPTON: f64 = 5.41e-36;

/// Cooling of gas without metals, molecules or an ultraviolet background. Its molecular weight follows its ionisation.
pub struct PrimordialCooling {
    collisions: Curve,
    /// On the same nodes.
    compton: Curve,
}

/// The gas at one temperature.
struct Equilibrium {
    /// n_e/n_H.
    electrons: f64,
    /// Λ/n_H², in erg cm³/s.
    rate: f64,
}

impl Equilibrium {
    /// With so many nuclei of `helium` for each of hydrogen.
    fn at(t: f64, helium: f64) -> Self {
        // The forms that the tables' entries share.
        let collision = |threshold: f64| exp(-threshold / t) / (1.0 + (t / 1e5).sqrt());
        let [h0, he0, he1] =
            [157_809.1, 285_335.4, 631_515.0].map(|threshold| t.sqrt() * collision(threshold));
        let radiative = pow(t / 1e3, -0.2) / (1.0 + pow(t / 1e6, 0.7)) / t.sqrt();
        let dielectronic = pow(t, -1.5) * exp(-470_000.0 / t) * (1.0 + 0.3 * exp(-94_000.0 / t));

        // Each ion over the one before it is the rate of ionisation over that of recombination.
        let h1_over_h0 = 5.85e-11 * h0 / (8.4e-11 * radiative);
        let he1_over_he0 = 2.38e-11 * he0 / (1.5e-10 * pow(t, -0.6353) + 1.9e-3 * dielectronic);
        let he2_over_he1 = 5.68e-12 * he1 / (3.36e-10 * radiative);
        let n_h0 = 1.0 / (1.0 + h1_over_h0);
        let n_he0 = helium / (1.0 + he1_over_he0 * (1.0 + he2_over_he1));
        let (n_h1, n_he1) = (n_h0 * h1_over_h0, n_he0 * he1_over_he0);
        let n_he2 = n_he1 * he2_over_he1;
        let electrons = n_h1 + n_he1 + 2.0 * n_he2;

        let excitation =
            7.5e-19 * collision(118_348.0) * n_h0 + 5.54e-17 * pow(t, -0.397) * collision(473_638.0) * n_he1;
        let ionisation = 1.27e-21 * h0 * n_h0 + 9.38e-22 * he0 * n_he0 + 4.95e-22 * he1 * n_he1;
        let recombination = t * radiative * (8.7e-27 * n_h1 + 3.48e-26 * n_he2)
            + (1.55e-26 * pow(t, 0.3647) + 1.24e-13 * dielectronic) * n_he1;
        let gaunt_factor = 1.1 + 0.34 * exp(-(5.5 - ln(t) / LN_10).powi(2) / 3.0);
        let free_free = 1.42e-27 * gaunt_factor * t.sqrt() * (n_h1 + n_he1 + 4.0 * n_he2);
        Self { electrons, rate: electrons * (excitation + ionisation + recombination + free_free) }
    }
}

impl PrimordialCooling {
    /// The rest of the mass is helium.
    pub fn new(gas: IdealGas, hydrogen_fraction: f64) -> Self {
        let (helium, per_gram) = (0.25 * (1.0 / hydrogen_fraction - 1.0), hydrogen_fraction / PROTON_MASS);
        let node = |t: f64| {
            let Equilibrium { electrons, rate } = Equilibrium::at(t, helium);
            let energy = t * specific_heat(gas, 1.0 / (hydrogen_fraction * (1.0 + helium + electrons)));
            ([energy, per_gram * per_gram * rate], [energy, COMPTON * per_gram * electrons * t])
        };
        let (collisions, compton): (Vec<_>, Vec<_>) = temperatures(3, 10).map(node).unzip();
        Self {
            collisions: Curve::through(collisions.into_iter()),
            compton: Curve::through(compton.into_iter()),
        }
    }
}

impl Cooling for PrimordialCooling {
    fn piece(&self, energy: f64, &Conditions { density, background, .. }: &Conditions) -> Piece {
        let (collisions, range) = self.collisions.at(energy, density);
        let compton =
            if background > 0.0 { self.compton.at(energy, background).0 } else { Process::default() };
        Piece { processes: [collisions, compton], range }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cooled;

    const GAS: IdealGas = IdealGas { gamma: 5.0 / 3.0 };

    #[test]
    fn hydrogen_and_helium_each_make_a_peak() {
        let curve: Vec<_> = temperatures(3, 9).map(|t| [t, Equilibrium::at(t, 0.079).rate]).collect();
        let peaks = curve.windows(3).filter(|rows| rows[1][1] > rows[0][1].max(rows[2][1]));
        let peaks: Vec<_> = peaks.map(|rows| rows[1]).collect();
        assert_eq!(peaks.len(), 2);
        for ([t, rate], near) in peaks.into_iter().zip([2e4, 1e5]) {
            assert!((t / near - 1.0).abs() < 0.25 && (0.4e-22..2.5e-22).contains(&rate), "{rate:e} at {t}");
        }
    }

    #[test]
    fn hot_gas_cools_by_bremsstrahlung_and_cold_gas_not_at_all() {
        let (model, conditions) =
            (PrimordialCooling::new(GAS, 0.76), Conditions { density: 1e-24, ..Conditions::default() });
        // n_e = 0.88 ρ/m_p and Σ Z² n = ρ/m_p, with a Gaunt factor of 1.142 at 1e8 K. By Table 1 recombination adds
        // 8.7e-27 × 0.1/26.1 to its 1.42e-27 × 1.142, which is 2.05%.
        let (energy, rate) =
            (1e8 * specific_heat(GAS, 0.588), 1.42e-27 * 1.142 * 1e4 * 0.88e-24 / PROTON_MASS.powi(2));
        let lost = energy - cooled(&model, &conditions, energy, 0.0, 1e12, 1.0);
        assert!((lost / (1e12 * rate) - 1.0205).abs() < 0.002, "{lost:e}");
        let left = cooled(&model, &conditions, energy, 0.0, 4e17, 1.0) / specific_heat(GAS, 1.22);
        assert!((6e3..1e4).contains(&left), "{left} K");
    }

    #[test]
    fn thin_gas_cools_in_the_compton_time() {
        // 3 m_e c/(8 σ_T a T⁴) is 3.69e19 s today, and the electrons are 0.88 of 1.7 particles.
        let (time, energy) = (3.69e19 / 1e4 * 1.7 / 0.88, 1e15);
        let conditions = Conditions { density: 1e-33, background: 1e4, ..Conditions::default() };
        let left = cooled(&PrimordialCooling::new(GAS, 0.76), &conditions, energy, 0.0, time, 1.0);
        // The paper's constant is for a background of 2.7 K, and so 4% lower.
        assert!((ln(energy / left) - 1.0).abs() < 0.05, "{left:e}");
    }
}
