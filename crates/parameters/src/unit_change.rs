//! From one system of units to another.

use sphs_formats::Units;
use sphs_particles::{InitialParticle, Vector};
use sphs_physics::IdealGas;

/// What values are multiplied by on their way into other units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct UnitChange {
    length: f64,
    mass: f64,
    velocity: f64,
}

impl UnitChange {
    /// For values that are in the units `from`.
    pub fn between(from: Units, into: Units) -> Self {
        Self {
            length: from.length_cm / into.length_cm,
            mass: from.mass_g / into.mass_g,
            velocity: from.velocity_cm_s / into.velocity_cm_s,
        }
    }

    pub(crate) fn is_in_range(self) -> bool {
        [self.length, self.mass, self.energy(), self.time()].iter().all(|factor| factor.is_normal())
    }

    pub(crate) fn time(self) -> f64 {
        self.length / self.velocity
    }

    pub(crate) fn position(self, position: Vector) -> Vector {
        position.map(|x| x * self.length)
    }

    /// The factor for a specific energy.
    pub fn energy(self) -> f64 {
        self.velocity * self.velocity
    }

    /// The factor for the entropic function A = P/ρ^γ.
    pub fn entropy(self, gamma: f64) -> f64 {
        IdealGas { gamma }.entropy_unit(self.mass / self.length / self.length / self.length, self.energy())
    }

    /// Converts a particle. The factor `thermal` is that of its energy or its entropy.
    pub fn apply(self, particle: &mut InitialParticle, thermal: f64) {
        particle.position = self.position(particle.position);
        particle.velocity = particle.velocity.map(|v| v * self.velocity);
        particle.mass *= self.mass;
        particle.thermal *= thermal;
    }
}
