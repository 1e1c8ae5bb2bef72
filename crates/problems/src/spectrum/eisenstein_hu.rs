//! The transfer function of cold dark matter and baryons, with its acoustic oscillations.
//!
//! Numbers in brackets are those of the equations in Eisenstein & Hu (1998, ApJ 496, 605). Lengths are in Mpc.

use std::f64::consts::E;

use sphs_particles::math::{cbrt, exp, ln, pow, sin};

/// The temperature of the microwave background today, in K.
pub const CMB_TEMPERATURE: f64 = 2.7255;

pub(super) struct Transfer {
    baryon_share: f64,
    k_equality: f64,
    k_silk: f64,
    pub sound_horizon: f64,
    alpha_cold: f64,
    beta_cold: f64,
    alpha_baryon: f64,
    beta_baryon: f64,
    beta_node: f64,
}

impl Transfer {
    /// From Ω h² of all matter and of the baryons.
    pub fn new(matter: f64, baryons: f64) -> Self {
        let (share, theta_squared) = (baryons / matter, (CMB_TEMPERATURE / 2.7).powi(2));
        // (2) to (4)
        let z_equality = 2.5e4 * matter / theta_squared.powi(2);
        let k_equality = 7.46e-2 * matter / theta_squared;
        let b =
            [0.313 * pow(matter, -0.419) * (1.0 + 0.607 * pow(matter, 0.674)), 0.238 * pow(matter, 0.223)];
        let z_drag = 1291.0 * pow(matter, 0.251) / (1.0 + 0.659 * pow(matter, 0.828))
            * (1.0 + b[0] * pow(baryons, b[1]));
        // (5) and (6)
        let [r_drag, r_equality] = [z_drag, z_equality].map(|z| 31.5e3 * baryons / theta_squared.powi(2) / z);
        let travel = ln(((1.0 + r_drag).sqrt() + (r_drag + r_equality).sqrt()) / (1.0 + r_equality.sqrt()));
        let sound_horizon = 2.0 / (3.0 * k_equality) * (6.0 / r_equality).sqrt() * travel;
        // (11) and (12)
        let a = [
            pow(46.9 * matter, 0.670) * (1.0 + pow(32.1 * matter, -0.532)),
            pow(12.0 * matter, 0.424) * (1.0 + pow(45.0 * matter, -0.582)),
        ];
        let b = [0.944 / (1.0 + pow(458.0 * matter, -0.708)), pow(0.395 * matter, -0.0266)];
        // (15)
        let y = (1.0 + z_equality) / (1.0 + z_drag);
        let root = (1.0 + y).sqrt();
        let suppression = y * ((2.0 + 3.0 * y) * ln((root + 1.0) / (root - 1.0)) - 6.0 * root);
        Self {
            baryon_share: share,
            k_equality,
            // (7)
            k_silk: 1.6 * pow(baryons, 0.52) * pow(matter, 0.73) * (1.0 + pow(10.4 * matter, -0.95)),
            sound_horizon,
            alpha_cold: pow(a[0], -share) * pow(a[1], -share.powi(3)),
            beta_cold: 1.0 / (1.0 + b[0] * (pow(1.0 - share, b[1]) - 1.0)),
            // (14), (24) and (23)
            alpha_baryon: 2.07 * k_equality * sound_horizon * pow(1.0 + r_drag, -0.75) * suppression,
            beta_baryon: 0.5 + share + (3.0 - 2.0 * share) * ((17.2 * matter).powi(2) + 1.0).sqrt(),
            beta_node: 8.41 * pow(matter, 0.435),
        }
    }

    /// T(k), which tends to 1 on large scales.
    pub fn at(&self, k: f64) -> f64 {
        let (q, phase) = (k / (13.41 * self.k_equality), k * self.sound_horizon);
        // (19) and (20)
        let pressureless = |alpha: f64, beta: f64| {
            let logarithm = ln(E + 1.8 * beta * q);
            logarithm / (logarithm + (14.2 / alpha + 386.0 / (1.0 + 69.9 * pow(q, 1.08))) * q * q)
        };
        // (17) and (18)
        let outside = 1.0 / (1.0 + (phase / 5.4).powi(4));
        let cold = outside * pressureless(1.0, self.beta_cold)
            + (1.0 - outside) * pressureless(self.alpha_cold, self.beta_cold);
        // (21) and (22)
        let shifted = phase / cbrt(1.0 + (self.beta_node / phase).powi(3));
        let damped =
            self.alpha_baryon / (1.0 + (self.beta_baryon / phase).powi(3)) * exp(-pow(k / self.k_silk, 1.4));
        let baryons =
            (pressureless(1.0, 1.0) / (1.0 + (phase / 5.2).powi(2)) + damped) * sin(shifted) / shifted;
        self.baryon_share * baryons + (1.0 - self.baryon_share) * cold
    }
}
