use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A glass: random particles in a periodic unit cube, which settle under their pressure and a drag.
/// Other problems can tile the last snapshot.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Glass {
    /// The cube root of the number of particles.
    pub resolution: u64,
    /// Each seed gives another glass.
    pub seed: u64,
}

impl Default for Glass {
    fn default() -> Self {
        Self { resolution: 16, seed: 1 }
    }
}
