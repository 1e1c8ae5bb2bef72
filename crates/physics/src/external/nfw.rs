//! The halo of Navarro, Frenk & White (1997).

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::math::ln;
use sphs_particles::{Vector, norm};

use super::Local;

/// Below this x the closed forms lose digits, and their series have all.
const SMALL: f64 = 1e-3;

/// φ = −GM ln(1 + r/a)/(r μ(c)), with μ(x) = ln(1 + x) − x/(1 + x).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Nfw {
    /// M, the mass within c a, such as M₂₀₀. The halo goes on beyond that radius.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub mass: f64,
    /// a, such as R₂₀₀/c.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub scale_radius: f64,
    /// c.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub concentration: f64,
    /// Where its centre is.
    #[schemars(extend("defaultIs" = "the origin, or the middle of a periodic box"))]
    pub centre: Option<Vector>,
}

/// ln(1 + x)/x and μ(x)/x².
fn shape(x: f64) -> (f64, f64) {
    if x < SMALL {
        return (1.0 - x * (0.5 - x * (1.0 / 3.0 - x * 0.25)), 0.5 - x * (2.0 / 3.0 - x * (0.75 - x * 0.8)));
    }
    let depth = ln(1.0 + x) / x;
    (depth, (depth - 1.0 / (1.0 + x)) / x)
}

impl Nfw {
    pub(super) fn at(&self, offset: Vector, constant: f64) -> Local {
        let Self { mass, scale_radius: a, concentration: c, .. } = *self;
        let central_depth = constant * mass / a / (shape(c).1 * c * c);
        let (depth, pull) = shape(norm(offset) / a);
        Local::of_cusp(offset, -central_depth * depth, central_depth / a * pull, a)
    }
}
