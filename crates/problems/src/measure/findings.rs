//! What goes into the analysis of a snapshot, and what comes out.

use serde::Serialize;
use sphs_particles::{Vector, norm};

/// The name of the scalar with which a problem marks some of its gas.
pub const DYE: &str = "Dye";

/// One particle of a snapshot.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sample {
    /// The id.
    pub id: u64,
    /// The position.
    pub position: Vector,
    /// The velocity.
    pub velocity: Vector,
    /// The mass.
    pub mass: f64,
    /// The SPH density, or 0 for a collisionless particle.
    pub density: f64,
    /// The pressure, or 0 for a collisionless particle.
    pub pressure: f64,
    /// The dissipation parameter times the Balsara factor.
    pub alpha: f64,
    /// The length of the E0 error vector, if the snapshot holds it.
    pub e0: Option<f64>,
    /// The [`DYE`], if the snapshot holds it.
    pub dye: Option<f64>,
}

impl Sample {
    pub(crate) fn is_finite(&self) -> bool {
        let scalars = [
            self.mass,
            self.density,
            self.pressure,
            self.alpha,
            self.e0.unwrap_or(0.0),
            self.dye.unwrap_or(0.0),
        ];
        self.position.iter().chain(&self.velocity).chain(&scalars).all(|value| value.is_finite())
    }

    /// The distance from `centre` and the velocity away from it.
    pub(crate) fn radial(&self, centre: Vector) -> (f64, f64) {
        let offset: Vector = std::array::from_fn(|k| self.position[k] - centre[k]);
        let radius = norm(offset);
        let outward: f64 = (0..3).map(|k| offset[k] * self.velocity[k]).sum();
        (radius, if radius > 0.0 { outward / radius } else { 0.0 })
    }
}

/// How a snapshot compares with what is known of its problem. Every number is finite.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Findings {
    /// Single figures. One that the snapshot does not determine is left out.
    pub measures: Vec<Measure>,
    /// Binned quantities. One without any particles is left out.
    pub profiles: Vec<Profile>,
}

impl Findings {
    /// The value of the measure called `name`.
    pub fn measure(&self, name: &str) -> Option<f64> {
        self.measures.iter().find(|measure| measure.name == name).map(|measure| measure.value)
    }

    /// Adds a measure, unless it is unknown or not finite, as the mean of no particles is.
    pub(crate) fn record(
        &mut self,
        name: &'static str,
        description: &'static str,
        value: impl Into<Option<f64>>,
    ) {
        if let Some(value) = value.into().filter(|value| value.is_finite()) {
            self.measures.push(Measure { name, description, value });
        }
    }

    /// Adds what can be drawn of a profile.
    pub(crate) fn draw(&mut self, mut profile: Profile) {
        let log_y = profile.log_y;
        let drawable = |value: f64| value.is_finite() && (value > 0.0 || !log_y);
        profile.bins.retain(|bin| [bin.mean, bin.low, bin.high].into_iter().all(drawable));
        if let Some(curve) = &mut profile.exact {
            curve.retain(|&(_, value)| drawable(value));
        }
        profile.l1 = profile.l1.filter(|l1| l1.is_finite());
        if !profile.bins.is_empty() {
            self.profiles.push(profile);
        }
    }
}

/// One figure of merit.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Measure {
    /// A short name in snake case, such as `l1_vx`.
    pub name: &'static str,
    /// What it measures, for a reader.
    pub description: &'static str,
    /// The figure.
    pub value: f64,
}

/// A quantity binned along a coordinate.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Profile {
    /// The label of the vertical axis.
    pub quantity: &'static str,
    /// The label of the horizontal axis.
    pub coordinate: &'static str,
    /// Whether the coordinate is best drawn on a logarithmic axis. If so, it is positive.
    pub log_x: bool,
    /// Whether the quantity is best drawn on a logarithmic axis. If so, it is positive.
    pub log_y: bool,
    /// The bins that hold particles, in order.
    pub bins: Vec<Bin>,
    /// The known answer as a fine curve of (coordinate, quantity).
    pub exact: Option<Vec<(f64, f64)>>,
    /// The mean over the bins of the size of each bin's mean error.
    pub l1: Option<f64>,
}

/// The particles in one interval of a profile's coordinate. Where the quantity comes from counting them,
/// `low` and `high` span the counting noise.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Bin {
    /// The mean coordinate, or where the quantity is a count, the middle of the interval.
    pub centre: f64,
    /// The mean of the quantity.
    pub mean: f64,
    /// One standard deviation below the mean, but not below the least value.
    pub low: f64,
    /// One standard deviation above the mean, but not above the greatest value.
    pub high: f64,
}
