//! The same acceleration everywhere.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::{Vector, norm};

use super::Local;

/// At the usual accuracy, gas falls from rest by a twentieth of its kernel in a step.
const FREQUENCY_FACTOR: f64 = 0.01;

/// φ = −g·x.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct UniformField {
    /// The vector g.
    pub acceleration: Vector,
}

impl UniformField {
    /// The leapfrog is exact here, so only gas has a length to go by: its `kernel`, of which it may fall a small part.
    pub(super) fn at(&self, position: Vector, kernel: f64) -> Local {
        Local {
            potential: -(0..3).map(|k| self.acceleration[k] * position[k]).sum::<f64>(),
            acceleration: self.acceleration,
            squared_frequency: FREQUENCY_FACTOR * norm(self.acceleration) / kernel,
            lengths: [f64::INFINITY; 3],
        }
    }
}
