use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The Gresho vortex: a steady rotation held by pressure, in a periodic slab of side 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Gresho {
    /// Particles along each side of the slab.
    pub resolution: u64,
    /// Particles through the slab. On a lattice, one stands for any number.
    pub layers: u64,
    /// The standard deviation of a random shift of each coordinate, in particle spacings.
    pub jitter: f64,
    /// A snapshot of the `glass` problem to tile in place of the lattice, relative to the parameter file.
    /// `resolution` and `layers` must be multiples of the glass's resolution.
    pub glass: Option<PathBuf>,
}

impl Default for Gresho {
    fn default() -> Self {
        Self { resolution: 64, layers: 1, jitter: 0.0, glass: None }
    }
}
