use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The Evrard collapse: a cold gas sphere with G = M = R = 1 falls in on itself and bounces.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Evrard {
    /// Particles across the sphere, which holds about 0.52 times the cube of this number.
    pub resolution: u64,
}

impl Default for Evrard {
    fn default() -> Self {
        Self { resolution: 32 }
    }
}
