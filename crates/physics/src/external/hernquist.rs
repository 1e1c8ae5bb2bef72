//! Hernquist's (1990) sphere.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::{Vector, norm};

use super::Local;

/// φ = −GM/(r + a).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Hernquist {
    /// M.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub mass: f64,
    /// a.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub scale_radius: f64,
    /// Where its centre is.
    #[schemars(extend("defaultIs" = "the origin, or the middle of a periodic box"))]
    pub centre: Option<Vector>,
}

impl Hernquist {
    pub(super) fn at(&self, offset: Vector, constant: f64) -> Local {
        let shifted = norm(offset) + self.scale_radius;
        let depth = constant * self.mass / shifted;
        Local::of_cusp(offset, -depth, depth / shifted, self.scale_radius)
    }
}
