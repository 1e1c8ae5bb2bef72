//! The disc of Miyamoto & Nagai (1975).

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::{Vector, norm};

use super::Local;

/// φ = −GM/√(R² + (a + √(z² + b²))²).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct MiyamotoNagai {
    /// M.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub mass: f64,
    /// a.
    #[schemars(extend("minimum" = 0))]
    pub scale_radius: f64,
    /// b.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub scale_height: f64,
    /// Where its centre is.
    #[schemars(extend("defaultIs" = "the origin, or the middle of a periodic box"))]
    pub centre: Option<Vector>,
}

impl MiyamotoNagai {
    pub(super) fn at(&self, [x, y, z]: Vector, constant: f64) -> Local {
        let height = (z * z + self.scale_height.powi(2)).sqrt();
        let distance = norm([x, y, self.scale_radius + height]);
        let depth = constant * self.mass / distance;
        let in_plane = depth / distance / distance;
        let vertical = in_plane * (1.0 + self.scale_radius / height);
        Local {
            potential: -depth,
            acceleration: [-in_plane * x, -in_plane * y, -vertical * z],
            squared_frequency: vertical,
            lengths: [distance, distance, height],
        }
    }
}
