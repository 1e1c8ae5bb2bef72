use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Uniform gas in gentle motion in a periodic box, for benchmarks and scaling studies.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Uniform {
    /// Particles along each side of a unit cube.
    pub resolution: u64,
    /// Unit cubes along x, y and z. Raise it with the number of ranks for weak scaling.
    pub repeat: [u64; 3],
    /// The standard deviation of a random shift of each lattice coordinate, in particle spacings.
    /// A glass is not shifted.
    pub jitter: f64,
    /// The amplitude of each velocity component. Density and pressure are 1.
    pub speed: f64,
    /// A snapshot of the `glass` problem to tile in place of the lattice, relative to the parameter file.
    /// `resolution` must be a multiple of the glass's resolution.
    pub glass: Option<PathBuf>,
}

impl Default for Uniform {
    fn default() -> Self {
        Self { resolution: 64, repeat: [1; 3], jitter: 0.1, speed: 0.1, glass: None }
    }
}
