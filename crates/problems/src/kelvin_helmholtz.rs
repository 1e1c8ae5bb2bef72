use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The Kelvin-Helmholtz instability: a stream eight times as dense as the gas that it shears past, in a
/// periodic slab of side 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct KelvinHelmholtz {
    /// Particles along each side of the slab at the spacing of the light gas. A multiple of 4.
    pub resolution: u64,
    /// Lattice planes through the slab in the light gas. One stands for any number.
    pub layers: u64,
    /// Use one lattice, with heavier particles in the stream, in place of equal masses.
    pub multimass: bool,
    /// A velocity along the stream that is added to all the gas.
    pub boost: f64,
}

impl Default for KelvinHelmholtz {
    fn default() -> Self {
        Self { resolution: 128, layers: 1, multimass: false, boost: 0.0 }
    }
}
