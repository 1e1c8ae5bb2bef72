//! The `box` section.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::{Space, Vector};

use crate::defaults::Defaults;
use crate::error::Fault;
use crate::form::Form;
use crate::marks::{DefaultIs, Positive};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct BoxKeys {
    /// A periodic box, or open space. Giving `size` makes it periodic, and so does a header that has a box size
    /// and does not say.
    #[schemars(transform = DefaultIs("the problem's or the header's"))]
    periodic: Option<bool>,
    /// Three sides, or one for a cube. The box starts at the origin. Ignored in open space.
    #[schemars(transform = Positive, transform = DefaultIs("the problem's or the header's"))]
    size: Option<Form<f64, Vector>>,
}

impl BoxKeys {
    /// What the user's keys say. A size has no use in open space, so it implies a periodic box.
    pub fn is_periodic(&self) -> Option<bool> {
        self.periodic.or(self.size.map(|_| true))
    }

    pub(super) fn resolve(&mut self, defaults: &Defaults) -> Result<Space, Fault> {
        let periodic = self.is_periodic().or(defaults.periodic).unwrap_or(defaults.sides.is_some());
        let sides = match self.size {
            _ if !periodic => None,
            Some(Form::Short(side)) => Some([side; 3]),
            Some(Form::Long(sides)) => Some(sides),
            None => Some(defaults.sides.ok_or_else(no_size)?),
        };
        (self.periodic, self.size) = (Some(periodic), sides.map(Form::Long));
        Ok(sides.map_or(Space::Open, Space::Periodic))
    }
}

fn no_size() -> Fault {
    let message = "the box is periodic, but the initial conditions give no size; \
                   give one, or set box.periodic to false";
    Fault::missing("box.size", message)
}
