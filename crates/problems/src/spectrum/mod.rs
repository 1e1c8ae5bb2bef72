//! The power spectrum of matter in linear theory.

mod eisenstein_hu;

use std::f64::consts::PI;

use sphs_particles::math::{cos, exp, ln, pow, sin};

pub use self::eisenstein_hu::CMB_TEMPERATURE;
use self::eisenstein_hu::Transfer;

/// The step in ln k of the fit's table and of integrals. It puts 40 points on the last acoustic oscillations.
const STEP: f64 = 0.005;

/// The wave numbers of the fit's table, in h/Mpc.
const FIT_RANGE: [f64; 2] = [1e-6, 1e6];

/// P(k) at one time: power laws between the rows of a table, and zero beyond them.
#[derive(Clone, Debug, PartialEq)]
pub struct LinearSpectrum {
    /// ln k and ln P, by rising k.
    rows: Vec<[f64; 2]>,
}

/// The Fourier transform of a ball, at x = k R.
fn top_hat(x: f64) -> f64 {
    if x < 1e-2 { 1.0 - 0.1 * x * x } else { 3.0 * (sin(x) - x * cos(x)) / (x * x * x) }
}

/// The middles of even steps in ln k, and their width.
fn steps([first, last]: [f64; 2]) -> (impl Iterator<Item = f64>, f64) {
    let span = ln(last) - ln(first);
    let count = (span / STEP).ceil();
    ((0..count as u32).map(move |step| exp(ln(first) + (f64::from(step) + 0.5) * span / count)), span / count)
}

impl LinearSpectrum {
    /// From two or more rows of k and P. k is positive and rises, and P is not negative.
    pub fn of_table(rows: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self { rows: rows.into_iter().map(|row| row.map(|value| ln(value.max(f64::MIN_POSITIVE)))).collect() }
    }

    /// The fit of Eisenstein & Hu (1998) with k in h/Mpc, for primordial power that goes as k^`index`.
    /// Its amplitude is arbitrary.
    pub fn of_fit(omega_matter: f64, omega_baryon: f64, hubble: f64, index: f64) -> Self {
        let transfer = Transfer::new(omega_matter * hubble * hubble, omega_baryon * hubble * hubble);
        Self::of_table(steps(FIT_RANGE).0.map(|k| [k, pow(k, index) * transfer.at(k * hubble).powi(2)]))
    }

    /// With every density contrast multiplied by `factor`.
    pub fn amplified(self, factor: f64) -> Self {
        self.shifted([0.0, 2.0 * ln(factor)])
    }

    /// In other units, of which the present unit of length is `length`.
    pub fn converted(self, length: f64) -> Self {
        self.shifted([-ln(length), 3.0 * ln(length)])
    }

    fn shifted(mut self, shift: [f64; 2]) -> Self {
        self.rows.iter_mut().for_each(|row| *row = [row[0] + shift[0], row[1] + shift[1]]);
        self
    }

    /// The least and the greatest k that it knows.
    pub fn range(&self) -> [f64; 2] {
        [0, self.rows.len() - 1].map(|row| exp(self.rows[row][0]))
    }

    /// P(k), such that the variance of the density contrast is ∫ P d³k/(2π)³.
    pub fn power(&self, k: f64) -> f64 {
        let ln_k = ln(k);
        let next = self.rows.partition_point(|row| row[0] < ln_k).clamp(1, self.rows.len() - 1);
        let (below, above) = (self.rows[next - 1], self.rows[next]);
        // A table may end on the very wave that is asked for, but for rounding.
        if !(below[0] - 1e-9..above[0] + 1e-9).contains(&ln_k) {
            return 0.0;
        }
        exp(below[1] + (above[1] - below[1]) * (ln_k - below[0]) / (above[0] - below[0]))
    }

    /// σ(R): the root mean square of the density contrast in balls of this radius.
    pub fn sigma(&self, radius: f64) -> f64 {
        let (wave_numbers, width) = steps(self.range());
        let sum: f64 = wave_numbers.map(|k| k * k * k * self.power(k) * top_hat(k * radius).powi(2)).sum();
        (sum * width / (2.0 * PI * PI)).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn assert_near(found: f64, expected: f64, tolerance: f64) {
        assert!((found / expected - 1.0).abs() < tolerance, "{found} for {expected}");
    }

    fn power_law(index: f64) -> LinearSpectrum {
        LinearSpectrum::of_table([1e-7, 0.3, 1e5].map(|k| [k, pow(k, index)]))
    }

    #[test]
    fn power_laws_have_their_closed_forms() {
        // White noise has the variance P/V. For P = 1/k², ∫ W² dx is 3π/5.
        assert_near(power_law(0.0).sigma(8.0).powi(2), 3.0 / (4.0 * PI * 512.0), 1e-3);
        assert_near(power_law(-2.0).sigma(8.0).powi(2), 3.0 / (10.0 * PI * 8.0), 1e-5);
        assert_near(power_law(-2.0).power(7.0), 1.0 / 49.0, 1e-12);
        assert_eq!([1e-8, 2e5].map(|k| power_law(-2.0).power(k)), [0.0; 2]);
    }

    #[test]
    fn sigma_follows_the_amplitude_and_not_the_units() {
        let changed = power_law(-2.0).amplified(3.0).converted(1e3);
        assert_near(changed.sigma(8e3), 3.0 * power_law(-2.0).sigma(8.0), 1e-9);
    }

    #[test]
    fn sigma_of_the_fit_agrees_with_simpsons_rule_in_k() {
        let transfer = Transfer::new(0.3 * 0.49, 0.045 * 0.49);
        let integrand = |k: f64| {
            let x = 8.0 * k;
            pow(k, 2.96) * (transfer.at(0.7 * k) * 3.0 * (sin(x) / x - cos(x)) / (x * x)).powi(2)
        };
        let terms = (1..40_000).map(|i| f64::from(2 + 2 * (i % 2)) * integrand(f64::from(i) * 5e-4));
        let variance = terms.sum::<f64>() * 5e-4 / 3.0 / (2.0 * PI * PI);
        assert_near(LinearSpectrum::of_fit(0.3, 0.045, 0.7, 0.96).sigma(8.0), variance.sqrt(), 1e-4);
    }

    /// The paper's simpler fit, (26) and (28) to (31), leaves out the oscillations. They are 3% of T here.
    #[test]
    fn the_fit_oscillates_about_the_smooth_one() {
        let (matter, baryons) = (0.14, 0.022);
        let (transfer, share) = (Transfer::new(matter, baryons), baryons / matter);
        let horizon = 44.5 * ln(9.83 / matter) / (1.0 + 10.0 * pow(baryons, 0.75)).sqrt();
        assert_near(transfer.sound_horizon, horizon, 0.02);
        let alpha = 1.0 - 0.328 * ln(431.0 * matter) * share + 0.38 * ln(22.3 * matter) * share * share;
        for k in steps([1e-4, 10.0]).0 {
            let shape = matter * (alpha + (1.0 - alpha) / (1.0 + (0.43 * k * horizon).powi(4)));
            let q = k * (CMB_TEMPERATURE / 2.7).powi(2) / shape;
            let logarithm = ln(2.0 * std::f64::consts::E + 1.8 * q);
            let smooth = logarithm / (logarithm + (14.2 + 731.0 / (1.0 + 62.5 * q)) * q * q);
            assert_near(transfer.at(k), smooth, 0.05);
        }
    }
}
