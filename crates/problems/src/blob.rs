use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The blob test: a cold cloud of radius 197 in a supersonic wind, in a periodic box of 2000 × 2000 × 6000.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Blob {
    /// Wind particles across the short side of the box.
    pub resolution: u64,
    /// Use one lattice, with heavier particles in the cloud, in place of equal masses.
    pub multimass: bool,
    /// The density of the cloud over that of the wind.
    pub density_contrast: f64,
    /// The speed of the wind over its sound speed.
    pub mach: f64,
    /// The depth of the dent in the cloud's windward side, as a fraction of its radius.
    pub dent: f64,
}

impl Default for Blob {
    fn default() -> Self {
        Self { resolution: 32, multimass: false, density_contrast: 10.0, mach: 2.7, dent: 0.1 }
    }
}
