//! The `fixed` section.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_physics::Region;

use super::Parameters;
use super::external::usual_centre;
use crate::defaults::Defaults;
use crate::error::Fault;
use crate::form::Form;
use crate::marks::DefaultIs;

/// Particles that no force moves and nothing heats.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Fixed {
    /// The gas that starts in any of these, as in `[{y: [0, 0.1]}, {radius: [2, 3], centre: [0, 0, 1]}]`. Each has the least
    /// and the greatest of some of `x`, `y`, `z` and `radius`. The centre is the origin, or the middle of a periodic box, unless given.
    #[schemars(transform = DefaultIs("none"))]
    pub regions: Vec<Region>,
    /// The particles of any type with these ids, as in `[7, {first: 100, last: 199}]`.
    #[schemars(transform = DefaultIs("none"))]
    ids: Vec<Form<u64, IdRange>>,
    /// Whether they keep the velocities that they start with, and move on like a piston. If not, they are put to rest.
    pub moving: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct IdRange {
    first: u64,
    last: u64,
}

impl Fixed {
    /// The first and the last id of each entry of `ids`.
    pub fn id_ranges(&self) -> impl Iterator<Item = [u64; 2]> {
        self.ids.iter().map(|entry| match *entry {
            Form::Short(id) => [id, id],
            Form::Long(IdRange { first, last }) => [first, last],
        })
    }

    fn check(&self) -> Result<(), Fault> {
        let at =
            |key: &str, index: usize, message| Err(Fault::at(&format!("fixed.{key}.[{index}]"), message));
        for (index, region) in self.regions.iter().enumerate() {
            if region.intervals() == [None; 4] {
                return at("regions", index, "this is all of space; give `x`, `y`, `z` or `radius`");
            } else if region.intervals().iter().flatten().any(|[least, greatest]| least > greatest) {
                return at("regions", index, "an interval ends before it starts; give its least value first");
            } else if region.centre.is_some() && region.radius.is_none() {
                return at("regions", index, "`centre` goes with `radius`; give that too, or neither");
            }
        }
        if let Some(index) = self.id_ranges().position(|[first, last]| first > last) {
            return at("ids", index, "`first` is above `last`; swap them");
        } else if self.regions.is_empty() && self.ids.is_empty() {
            return Err(Fault::at(
                "fixed",
                "no particle is chosen; give `regions` or `ids`, or remove this section",
            ));
        }
        Ok(())
    }
}

impl Parameters {
    /// After the box and the cosmology.
    pub(super) fn resolve_fixed(&mut self, defaults: &Defaults) -> Result<(), Fault> {
        if !defaults.fixed.is_empty() {
            self.fixed.get_or_insert_with(|| Fixed { regions: defaults.fixed.clone(), ..Fixed::default() });
        }
        let Some(fixed) = &mut self.fixed else { return Ok(()) };
        if self.cosmology.is_some() {
            let message = "a comoving run cannot have fixed particles; remove this section, or `cosmology`";
            return Err(Fault::at("fixed", message));
        } else if fixed.moving && self.relaxation_keys.clone().and_then(Form::switched_on).is_some() {
            let message = "nothing comes to rest beside moving walls; remove this key, or `relaxation`";
            return Err(Fault::at("fixed.moving", message));
        }
        fixed.check()?;
        for region in fixed.regions.iter_mut().filter(|region| region.radius.is_some()) {
            region.centre.get_or_insert(usual_centre(self.space));
        }
        Ok(())
    }
}
