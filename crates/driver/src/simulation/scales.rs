//! Internal units, in which h, m and c are near one and so suit f32.
//!
//! They are powers of two, so converting loses nothing.

use serde::{Deserialize, Serialize};
use sphs_hydro::Scheme;
use sphs_particles::{Dimensions, Space};

/// The internal units, in the user's.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scales {
    pub length: f64,
    pub mass: f64,
    pub speed: f64,
}

impl Scales {
    pub fn time(self) -> f64 {
        self.length / self.speed
    }

    pub fn density(self) -> f64 {
        self.mass / self.length / self.length / self.length
    }

    /// Of energy per mass, and of the potential.
    pub fn energy(self) -> f64 {
        self.speed * self.speed
    }

    /// Of a quantity with these powers of length, mass and velocity.
    pub fn unit(self, [length, mass, speed]: Dimensions) -> f64 {
        self.length.powi(length) * self.mass.powi(mass) * self.speed.powi(speed)
    }

    /// The user's scheme in internal units.
    pub fn scheme(self, scheme: Scheme) -> Scheme {
        let equation_of_state = scheme.equation_of_state.in_units(self.length, self.density(), self.speed);
        Scheme { equation_of_state, ..scheme }
    }

    /// The user's space in internal units.
    pub fn space(self, space: Space) -> Space {
        match space {
            Space::Open => Space::Open,
            Space::Periodic(sides) => Space::Periodic(sides.map(|side| side / self.length)),
        }
    }
}

/// The binary exponent of a positive number, rounded down.
pub fn exponent(value: f64) -> i32 {
    (value.to_bits() >> 52 & 0x7ff) as i32 - 1023
}

/// The power of two at or below a positive number.
pub fn power_below(value: f64) -> f64 {
    2f64.powi(exponent(value).clamp(-1000, 1000))
}
