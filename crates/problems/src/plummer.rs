use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A collisionless Plummer sphere in equilibrium, with G, its mass and its scale radius all 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Plummer {
    /// The number of particles, which must be even.
    pub particles: u64,
    /// Each seed gives another sample.
    pub seed: u64,
}

impl Default for Plummer {
    fn default() -> Self {
        Self { particles: 20_000, seed: 1 }
    }
}
