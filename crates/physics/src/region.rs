//! A part of space, by which particles are chosen.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::{Space, Vector, norm};

/// All that is within each of the intervals given, ends included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Region {
    /// The least and the greatest x.
    pub x: Option<[f64; 2]>,
    /// The same of y.
    pub y: Option<[f64; 2]>,
    /// The same of z.
    pub z: Option<[f64; 2]>,
    /// The same of the distance from `centre`.
    pub radius: Option<[f64; 2]>,
    /// The origin, or the middle of a periodic box, unless given.
    pub centre: Option<Vector>,
}

impl Region {
    /// Those of x, y, z and the radius.
    pub fn intervals(&self) -> [Option<[f64; 2]>; 4] {
        [self.x, self.y, self.z, self.radius]
    }

    /// In a periodic box, `position` must lie in the box, and the radius is that from the nearest image of the centre.
    pub fn holds(&self, position @ [x, y, z]: Vector, space: Space) -> bool {
        let radius = norm(space.separation(position, self.centre.unwrap_or_default()));
        let mut tests = self.intervals().into_iter().zip([x, y, z, radius]);
        tests.all(|(interval, value)| interval.is_none_or(|[low, high]| (low..=high).contains(&value)))
    }
}
