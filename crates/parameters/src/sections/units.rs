//! The `units` section.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_formats::Units;

use crate::error::Fault;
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
    /// For a `user` of the units that cannot assume any, as a comoving run takes H₀ from them.
    pub fn check_known(&self, default: Option<Units>, user: &str) -> Result<(), Fault> {
        // Codes write 1 for all three when they were told of no units.
        let is_stated = default.is_some_and(|units| units != Units::default());
        if is_stated || ![self.length_cm, self.mass_g, self.velocity_cm_s].contains(&None) {
            return Ok(());
        }
        let message = format!(
            "{user} needs all three units, which the initial conditions do not give; GADGET's \
             usual ones are {{length_cm: 3.085678e21, mass_g: 1.989e43, velocity_cm_s: 1e5}}"
        );
        Err(Fault::missing("units", &message))
    }

    pub fn gives_any(&self) -> bool {
        *self != Self::default()
    }

    pub fn resolve(&mut self, default: Units) -> Units {
        Units {
            length_cm: *self.length_cm.get_or_insert(default.length_cm),
            mass_g: *self.mass_g.get_or_insert(default.mass_g),
            velocity_cm_s: *self.velocity_cm_s.get_or_insert(default.velocity_cm_s),
        }
    }
}
