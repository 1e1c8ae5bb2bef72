//! Isothermal gas: P = c² ρ.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::PrescribedState;

/// Gas of one temperature.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Isothermal {
    /// c.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub sound_speed: f64,
}

impl Isothermal {
    #[inline]
    pub(crate) fn state(&self) -> PrescribedState {
        PrescribedState::isothermal(self.sound_speed * self.sound_speed)
    }

    pub(crate) fn in_units(self, speed: f64) -> Self {
        Self { sound_speed: self.sound_speed / speed }
    }
}
