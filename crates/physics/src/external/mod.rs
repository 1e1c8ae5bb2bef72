//! Fields of gravity that stand still, whatever the particles do.

mod hernquist;
mod miyamoto_nagai;
mod nfw;
mod plummer;
mod point_mass;
#[cfg(test)]
mod tests;
mod uniform;

use std::array::from_fn;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::{Body, Space, Vector, norm};

pub use self::hernquist::Hernquist;
pub use self::miyamoto_nagai::MiyamotoNagai;
pub use self::nfw::Nfw;
pub use self::plummer::PlummerSphere;
pub use self::point_mass::PointMass;
pub use self::uniform::UniformField;
use crate::{Rates, Term};

/// Steps stop shrinking within this share of a cusp's scale radius, where the potential is that near its least.
const CORE_OF_CUSP: f64 = 1e-3;

/// One field, in the user's units.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum ExternalField {
    /// The same acceleration everywhere: φ = −g·x. In a periodic box it needs `fixed` particles as a floor.
    Uniform(UniformField),
    /// φ = −GM/r. For a softened one, take `plummer`.
    PointMass(PointMass),
    /// φ = −GM/√(r² + a²).
    Plummer(PlummerSphere),
    /// φ = −GM/(r + a).
    Hernquist(Hernquist),
    /// φ = −GM ln(1 + r/a)/(r μ), with μ = ln(1 + c) − c/(1 + c).
    Nfw(Nfw),
    /// A disc in the x-y plane: φ = −GM/√(R² + (a + √(z² + b²))²).
    MiyamotoNagai(MiyamotoNagai),
}

impl ExternalField {
    /// Its key `centre`. A field that has none has no mass either, and no use for G.
    pub fn centre_mut(&mut self) -> Option<&mut Option<Vector>> {
        match self {
            Self::Uniform(_) => None,
            Self::PointMass(PointMass { centre, .. })
            | Self::Plummer(PlummerSphere { centre, .. })
            | Self::Hernquist(Hernquist { centre, .. })
            | Self::Nfw(Nfw { centre, .. })
            | Self::MiyamotoNagai(MiyamotoNagai { centre, .. }) => Some(centre),
        }
    }

    /// Whether it is the uniform one.
    pub fn is_uniform(&self) -> bool {
        matches!(self, Self::Uniform(_))
    }
}

/// A field at one place.
struct Local {
    potential: f64,
    acceleration: Vector,
    /// Of the fastest oscillation that the field drives here.
    squared_frequency: f64,
    /// The distance along each axis over which it changes.
    lengths: Vector,
}

impl Local {
    /// Where circular orbits have this `squared_frequency`.
    fn spherical(offset: Vector, potential: f64, squared_frequency: f64, length: f64) -> Self {
        let acceleration = offset.map(|x| -squared_frequency * x);
        Self { potential, acceleration, squared_frequency, lengths: [length; 3] }
    }

    /// Of a sphere whose `pull` stays finite at the centre, where it has no direction.
    fn of_cusp(offset: Vector, potential: f64, pull: f64, scale_radius: f64) -> Self {
        let r = norm(offset);
        let length = r + CORE_OF_CUSP * scale_radius;
        let acceleration = offset.map(|x| if r > 0.0 { -pull * (x / r) } else { 0.0 });
        Self { potential, acceleration, squared_frequency: pull / length, lengths: [length; 3] }
    }
}

/// The sum of a run's fields.
#[derive(Clone, Debug, PartialEq)]
pub struct External {
    fields: Vec<ExternalField>,
    /// G.
    constant: f64,
    /// The longest step, in the shortest time scale of the fields.
    accuracy: f64,
    space: Space,
    /// The units of the particles, in those of the fields.
    length: f64,
    speed: f64,
}

impl External {
    /// For particles in the fields' own units. In a periodic box each feels the nearest image of a centre.
    pub fn new(fields: Vec<ExternalField>, constant: f64, accuracy: f64, space: Space) -> Self {
        Self { fields, constant, accuracy, space, length: 1.0, speed: 1.0 }
    }

    /// For particles in other units, which are given in the fields'.
    pub fn in_units(self, length: f64, speed: f64) -> Self {
        Self { length, speed, ..self }
    }

    /// What it is the sum of.
    pub fn fields(&self) -> &[ExternalField] {
        &self.fields
    }

    /// G.
    pub fn constant(&self) -> f64 {
        self.constant
    }

    fn each_at(&self, body: &Body, kernel: f64) -> impl Iterator<Item = Local> {
        let position = self.space.wrap(body.position.map(|x| x * self.length));
        let from = move |centre: Option<Vector>| self.space.separation(position, centre.unwrap_or_default());
        self.fields.iter().map(move |field| match field {
            ExternalField::Uniform(field) => field.at(position, kernel * self.length),
            ExternalField::PointMass(field) => field.at(from(field.centre), self.constant),
            ExternalField::Plummer(field) => field.at(from(field.centre), self.constant),
            ExternalField::Hernquist(field) => field.at(from(field.centre), self.constant),
            ExternalField::Nfw(field) => field.at(from(field.centre), self.constant),
            ExternalField::MiyamotoNagai(field) => field.at(from(field.centre), self.constant),
        })
    }

    /// φ at a particle.
    pub fn potential(&self, body: &Body) -> f64 {
        self.each_at(body, f64::INFINITY).map(|local| local.potential).sum::<f64>() / self.speed / self.speed
    }

    /// The longest step that follows both the particle's oscillation in the fields and its flight across them.
    /// `kernel` is its smoothing length, or infinite if it has none.
    pub fn longest_step(&self, body: &Body, kernel: f64) -> f64 {
        let (oscillation, flight) = self.each_at(body, kernel).fold((0.0, 0.0), |(sum, fastest), local| {
            let flight = norm(from_fn(|k| body.velocity[k] * self.speed / local.lengths[k]));
            (sum + local.squared_frequency, flight.max(fastest))
        });
        self.accuracy / f64::sqrt(oscillation).max(flight) * self.speed / self.length
    }
}

impl Term for External {
    fn add(&self, body: &Body, _thermal: f64, rates: &mut Rates) {
        let per_unit = self.length / self.speed / self.speed;
        for local in self.each_at(body, f64::INFINITY) {
            (0..3).for_each(|k| rates.acceleration[k] += local.acceleration[k] * per_unit);
        }
    }
}
