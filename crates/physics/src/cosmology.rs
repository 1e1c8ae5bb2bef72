//! A universe of matter, curvature and a cosmological constant, without radiation.

use serde::{Deserialize, Serialize};
use sphs_particles::math::{exp, ln};

/// 100 km/s/Mpc in 1/s, with GADGET's parsec.
pub const HUBBLE_UNIT: f64 = 3.240_778_9e-18;

/// The expansion of the background. Its functions take the scale factor a, which is 1 today.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cosmology {
    /// Ω of all matter today.
    pub omega_matter: f64,
    /// Ω of the cosmological constant today.
    pub omega_lambda: f64,
    /// H₀ in the inverse of the unit of time. Where lengths and masses are per h, h cancels from it.
    pub hubble_constant: f64,
}

/// ∫ f(a) d ln a between two logarithms, by Gauss's rule of three points in panels of at most 0.05.
fn integral(from: f64, to: f64, integrand: impl Fn(f64) -> f64) -> f64 {
    let panels = ((to - from).abs() / 0.05).ceil().clamp(1.0, 1e4);
    let (width, offset) = ((to - from) / panels, 0.15f64.sqrt());
    let panel = |number: u32| {
        let at = |place: f64| integrand(exp(from + (f64::from(number) + 0.5 + place) * width));
        (5.0 * at(-offset) + 8.0 * at(0.0) + 5.0 * at(offset)) / 18.0
    };
    (0..panels as u32).map(panel).sum::<f64>() * width
}

impl Cosmology {
    fn omega_curvature(&self) -> f64 {
        1.0 - self.omega_matter - self.omega_lambda
    }

    /// (H/H₀)².
    fn squared_rate(&self, a: f64) -> f64 {
        (self.omega_matter / a + self.omega_curvature()) / (a * a) + self.omega_lambda
    }

    /// H = ȧ/a.
    pub fn hubble_rate(&self, a: f64) -> f64 {
        self.hubble_constant * self.squared_rate(a).sqrt()
    }

    /// Whether the expansion goes on from the big bang to `a`.
    pub fn reaches(&self, a: f64) -> bool {
        // a³ (H/H₀)² is a cubic, which is least at the end or where its slope vanishes.
        let turning_point = (-self.omega_curvature() / (3.0 * self.omega_lambda)).sqrt();
        let stalls = 0.0 < turning_point && turning_point < a && self.squared_rate(turning_point) <= 0.0;
        self.squared_rate(a) > 0.0 && !stalls
    }

    /// The time since the big bang. That before a e⁻²⁴ is lost in rounding.
    pub fn age(&self, a: f64) -> f64 {
        integral(ln(a) - 24.0, ln(a), |a| 1.0 / self.hubble_rate(a))
    }

    /// The comoving density of matter, given G.
    pub fn mean_density(&self, constant: f64) -> f64 {
        3.0 * self.omega_matter * self.hubble_constant.powi(2) / (8.0 * std::f64::consts::PI * constant)
    }

    /// Ω of all matter at `a`.
    pub fn omega_matter_at(&self, a: f64) -> f64 {
        self.omega_matter / (a * a * a * self.squared_rate(a))
    }

    /// ℋ = a² H = d ln a/dτ.
    pub fn supercomoving_rate(&self, a: f64) -> f64 {
        a * a * self.hubble_rate(a)
    }

    /// The supercomoving time τ = ∫ dt/a² between two scale factors. It is the drift factor of p = a² ẋ.
    pub fn supercomoving_time(&self, from: f64, to: f64) -> f64 {
        integral(0.0, ln(to / from), |growth| 1.0 / self.supercomoving_rate(from * growth))
    }

    /// The scale factor at the supercomoving `time` after `from`, which must not lie beyond `limit`.
    pub fn scale_factor_after(&self, from: f64, time: f64, limit: f64) -> f64 {
        let mut a = from;
        // Newton's method in ln a, which doubles the digits each time.
        for _ in 0..100 {
            let step = (time - self.supercomoving_time(from, a)) * self.supercomoving_rate(a);
            a = (a * exp(step)).clamp(from, limit);
            if step.abs() < 1e-9 {
                break;
            }
        }
        a
    }

    /// The linear growth factor D, which tends to a at early times (Heath 1977).
    pub fn growth(&self, a: f64) -> f64 {
        let integrand = |a: f64| a / (a * self.squared_rate(a).sqrt()).powi(3);
        // The integrand goes as a^(5/2), so earlier times add nothing.
        2.5 * self.omega_matter * self.squared_rate(a).sqrt() * integral(ln(a) - 14.0, ln(a), integrand)
    }

    /// f = d ln D/d ln a.
    pub fn growth_rate(&self, a: f64) -> f64 {
        let curvature = self.omega_curvature() / (a * a * self.squared_rate(a));
        self.omega_matter_at(a) * (2.5 * a / self.growth(a) - 1.5) - curvature
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn universe(omega_matter: f64, omega_lambda: f64) -> Cosmology {
        Cosmology { omega_matter, omega_lambda, hubble_constant: 0.1 }
    }

    #[track_caller]
    fn assert_near(found: f64, expected: f64, tolerance: f64) {
        assert!((found / expected - 1.0).abs() < tolerance, "{found} for {expected}");
    }

    #[test]
    fn einstein_de_sitter_has_its_closed_forms() {
        let universe = universe(1.0, 0.0);
        for (from, to) in [(0.01, 0.0103), (0.02, 1.0), (1.0, 30.0)] {
            let time = 2.0 / 0.1 * (1.0 / f64::sqrt(from) - 1.0 / f64::sqrt(to));
            assert_near(universe.supercomoving_time(from, to), time, 1e-12);
            assert_near(universe.scale_factor_after(from, time, 2.0 * to), to, 1e-12);
            assert_near(universe.age(to), 2.0 / 3.0 / 0.1 * to * to.sqrt(), 1e-10);
            assert_near(universe.growth(to), to, 1e-9);
            assert_near(universe.growth_rate(to), 1.0, 1e-9);
        }
    }

    #[test]
    fn other_universes_agree_with_a_plain_quadrature() {
        for universe in [universe(0.3, 0.7), universe(0.3, 0.0), universe(1.8, 0.1)] {
            let Cosmology { omega_matter, omega_lambda, .. } = universe;
            let rate = |a: f64| {
                0.1 * (omega_matter / a.powi(3)
                    + (1.0 - omega_matter - omega_lambda) / a.powi(2)
                    + omega_lambda)
                    .sqrt()
            };
            let midpoints = (0..90_000).map(|k| 0.1 + (f64::from(k) + 0.5) * 1e-5);
            let time: f64 = midpoints.map(|a| 1e-5 / (rate(a) * a.powi(3))).sum();
            assert_near(universe.supercomoving_time(0.1, 1.0), time, 1e-8);
            assert_near(universe.scale_factor_after(0.1, time, 1.1), 1.0, 1e-7);
            let slope = ln(universe.growth(0.5005) / universe.growth(0.4995)) / ln(0.5005 / 0.4995);
            assert_near(universe.growth_rate(0.5), slope, 1e-6);
        }
    }

    #[test]
    fn growth_in_an_open_universe_has_its_closed_form() {
        // Peebles 1980, equation 11.16.
        let x: f64 = (1.0 / 0.3 - 1.0) * 0.8;
        let shape = 1.0 + 3.0 / x + 3.0 * (1.0 + x).sqrt() / (x * x.sqrt()) * ln((1.0 + x).sqrt() - x.sqrt());
        assert_near(universe(0.3, 0.0).growth(0.8), 2.5 * 0.8 / x * shape, 1e-9);
    }

    #[test]
    fn a_closed_universe_turns_round_and_a_bouncing_one_has_no_big_bang() {
        assert!(universe(3.0, 0.0).reaches(1.49) && !universe(3.0, 0.0).reaches(1.51));
        assert!(universe(0.3, 0.7).reaches(1e3) && !universe(0.1, 2.0).reaches(1.0));
    }
}
