//! Plummer's (1911) sphere, which is also a softened point mass.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::{Vector, norm};

use super::Local;

/// φ = −GM/√(r² + a²).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct PlummerSphere {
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

impl PlummerSphere {
    pub(super) fn at(&self, offset: Vector, constant: f64) -> Local {
        let softened = (norm(offset).powi(2) + self.scale_radius.powi(2)).sqrt();
        let depth = constant * self.mass / softened;
        Local::spherical(offset, -depth, depth / softened / softened, softened)
    }
}
