//! The `units` section.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_formats::Units;

use crate::marks::{DefaultIs, Positive};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct UnitKeys {
    /// The unit of length, in cm.
    #[schemars(transform = Positive, transform = DefaultIs("the header's, or 1"))]
    length_cm: Option<f64>,
    /// The unit of mass, in g.
    #[schemars(transform = Positive, transform = DefaultIs("the header's, or 1"))]
    mass_g: Option<f64>,
    /// The unit of velocity, in cm/s.
    #[schemars(transform = Positive, transform = DefaultIs("the header's, or 1"))]
    velocity_cm_s: Option<f64>,
}

impl UnitKeys {
    pub fn resolve(&mut self, default: Units) -> Units {
        Units {
            length_cm: *self.length_cm.get_or_insert(default.length_cm),
            mass_g: *self.mass_g.get_or_insert(default.mass_g),
            velocity_cm_s: *self.velocity_cm_s.get_or_insert(default.velocity_cm_s),
        }
    }
}
