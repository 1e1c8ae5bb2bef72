//! How gravity in a periodic box is divided between the tree and a mesh.
//!
//! The mesh finds the field of each mass as if it were spread over a ball of radius R, with a density in
//! proportion to (1 − r²/R²)². Unlike a Gaussian's, that field is a polynomial inside and exactly Newton's
//! outside. So what is left to the tree ends at R, and nothing is lost by cutting it off there.

use std::f64::consts::PI;

use sphs_particles::Vector;
use sphs_particles::math::{cos, sin};

/// A periodic box, and the radius at which the tree hands over to the mesh.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Split {
    /// The sides of the box. Each is more than twice the radius, and than twice any softening's support.
    pub sides: Vector,
    /// R.
    pub radius: f64,
}

impl Split {
    /// Dₙ R²ⁿ⁺¹ inside the ball, for n from 0 to 3, as polynomials in r²/R² from the constant up.
    pub(super) const BALL: [&[f32]; 4] = [
        &[35.0 / 16.0, -35.0 / 16.0, 21.0 / 16.0, -5.0 / 16.0],
        &[35.0 / 8.0, -21.0 / 4.0, 15.0 / 8.0],
        &[21.0 / 2.0, -15.0 / 2.0],
        &[15.0],
    ];

    /// The mesh's share of a wave, at u = kR. It is the ball's Fourier transform, 105 j₃(u)/u³.
    pub fn share_of_mesh(u: f64) -> f64 {
        let u2 = u * u;
        if u < 2.0 {
            // The closed form cancels.
            return (1..14).rev().fold(1.0, |rest, n| 1.0 - rest * u2 / f64::from(2 * n * (2 * n + 7)));
        }
        105.0 * ((15.0 - 6.0 * u2) * sin(u) - (15.0 - u2) * u * cos(u)) / (u2 * u2 * u2 * u)
    }

    /// r_s of the Gaussian split, exp(−k² r_s²), that agrees with this one on long waves.
    pub fn scale(&self) -> f64 {
        self.radius / 18f64.sqrt()
    }

    /// The volume of the box.
    pub fn volume(&self) -> f64 {
        self.sides.iter().product()
    }

    /// The mean over the box of the tree's potential of a unit mass, for G = 1 and without softening.
    pub fn mean_potential_of_tree(&self) -> f64 {
        -4.0 * PI * self.scale().powi(2) / self.volume()
    }
}
