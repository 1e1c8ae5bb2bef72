//! From a file's units and conventions to a run's.

use sphs_formats::{Conventions, Header, Units};
use sphs_particles::math::pow;
use sphs_particles::{Dimensions, InitialParticle, Vector};
use sphs_physics::IdealGas;

use crate::{Parameters, ParticleFile};

/// What values are multiplied by on their way into other units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct UnitChange {
    length: f64,
    mass: f64,
    /// For any speed but a particle's velocity, which has conventions of its own.
    speed: f64,
    velocity: f64,
    /// For the specific energy, or for the entropy of a file that holds that.
    thermal: f64,
}

impl UnitChange {
    /// For values that are in the units `from`.
    pub(crate) fn between(from: Units, into: Units) -> Self {
        let velocity = from.velocity_cm_s / into.velocity_cm_s;
        Self {
            length: from.length_cm / into.length_cm,
            mass: from.mass_g / into.mass_g,
            speed: velocity,
            velocity,
            thermal: velocity * velocity,
        }
    }

    /// For the particles of a file: into the run's units if that is asked for, and in a comoving run into
    /// GADGET's conventions.
    pub fn of_file(keys: &ParticleFile, header: &Header, parameters: &Parameters) -> Self {
        let own = header.units.filter(|_| keys.convert_units).unwrap_or(parameters.units);
        let (mut change, gamma) = (Self::between(own, parameters.units), parameters.scheme.gamma);
        if let Some(expansion) = parameters.cosmology {
            change = match keys.conventions(header.conventions) {
                Conventions::Gadget => change,
                // SWIFT takes its initial conditions to hold at the start, whatever their header says.
                Conventions::SwiftInitial => change.of_swift(parameters.time.start, expansion.hubble),
                Conventions::SwiftSnapshot { gamma: own } => Self {
                    thermal: change.thermal * pow(header.time, -3.0 * (own.unwrap_or(gamma) - 1.0)),
                    ..change.of_swift(header.time, expansion.hubble)
                },
            };
        }
        if header.thermal_is_entropy {
            let density = change.mass / change.length / change.length / change.length;
            change.thermal = IdealGas { gamma }.entropy_unit(density, change.thermal);
        }
        change
    }

    fn of_swift(self, a: f64, hubble: f64) -> Self {
        Self {
            length: self.length * hubble,
            mass: self.mass * hubble,
            velocity: self.velocity / a.sqrt(),
            ..self
        }
    }

    pub(crate) fn is_in_range(self) -> bool {
        [self.length, self.mass, self.thermal, self.time()].iter().all(|factor| factor.is_normal())
    }

    pub(crate) fn time(self) -> f64 {
        self.length / self.velocity
    }

    pub(crate) fn position(self, position: Vector) -> Vector {
        position.map(|x| x * self.length)
    }

    /// For a quantity with these dimensions.
    pub fn factor(self, [length, mass, speed]: Dimensions) -> f64 {
        self.length.powi(length) * self.mass.powi(mass) * self.speed.powi(speed)
    }

    /// Converts a particle.
    pub fn apply(self, particle: &mut InitialParticle) {
        particle.position = self.position(particle.position);
        particle.velocity = particle.velocity.map(|v| v * self.velocity);
        particle.mass *= self.mass;
        particle.thermal *= self.thermal;
    }
}
