//! A point mass, without softening.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::{Vector, norm};

use super::Local;

/// φ = −GM/r.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct PointMass {
    /// M.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub mass: f64,
    /// Where its centre is.
    #[schemars(extend("defaultIs" = "the origin, or the middle of a periodic box"))]
    pub centre: Option<Vector>,
}

impl PointMass {
    pub(super) fn at(&self, offset: Vector, constant: f64) -> Local {
        let r = norm(offset);
        let depth = constant * self.mass / r;
        Local::spherical(offset, -depth, depth / r / r, r)
    }
}
