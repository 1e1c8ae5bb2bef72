use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The Sedov-Taylor blast wave: an explosion at the centre of a periodic unit cube of density 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Sedov {
    /// Particles along each side of the cube.
    pub resolution: u64,
    /// The energy of the explosion.
    pub energy: f64,
    /// The particles within this radius share the energy equally.
    pub radius: f64,
    /// The pressure of the surrounding gas.
    pub ambient_pressure: f64,
    /// A snapshot of the `glass` problem to tile in place of the lattice, relative to the parameter file.
    /// `resolution` must be a multiple of the glass's resolution.
    pub glass: Option<PathBuf>,
}

impl Default for Sedov {
    fn default() -> Self {
        Self { resolution: 64, energy: 1.0, radius: 0.08, ambient_pressure: 0.05, glass: None }
    }
}
