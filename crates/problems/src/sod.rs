use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A shock tube: two uniform states meet at x = 1 in a periodic box of length 2.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Sod {
    /// Lattice planes in the measured half of the tube, 0.5 < x < 1.5.
    pub resolution: u64,
    /// Lattice planes across the tube on its less dense side. One stands for any number.
    pub layers: u64,
    /// Use one lattice, with particle masses that follow the density, in place of equal masses.
    pub multimass: bool,
    /// The density where x < 1.
    pub left_density: f64,
    /// The pressure where x < 1.
    pub left_pressure: f64,
    /// The velocity along the tube where x < 1.
    pub left_velocity: f64,
    /// The density where x > 1.
    pub right_density: f64,
    /// The pressure where x > 1.
    pub right_pressure: f64,
    /// The velocity along the tube where x > 1.
    pub right_velocity: f64,
    /// A velocity along the tube that is added to all the gas. The measures move with it.
    pub boost: f64,
}

impl Default for Sod {
    fn default() -> Self {
        Self {
            resolution: 300,
            layers: 1,
            multimass: false,
            left_density: 1.0,
            left_pressure: 1.0,
            left_velocity: 0.0,
            right_density: 0.125,
            right_pressure: 0.1,
            right_velocity: 0.0,
            boost: 0.0,
        }
    }
}
