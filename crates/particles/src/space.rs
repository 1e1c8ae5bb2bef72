//! Open space, or a periodic box and its images.

use crate::Vector;

/// The space that the particles move in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Space {
    /// No boundaries.
    Open,
    /// A periodic box from the origin with these sides, which may be shorter than a kernel.
    Periodic(Vector),
}

impl Space {
    /// The image of `position` that lies in the box, upper faces excluded.
    pub fn wrap(self, position: Vector) -> Vector {
        let Self::Periodic(sides) = self else {
            return position;
        };
        std::array::from_fn(|k| {
            if (0.0..sides[k]).contains(&position[k]) {
                return position[k];
            }
            // A tiny negative coordinate rounds to the side itself.
            let wrapped = position[k].rem_euclid(sides[k]);
            if wrapped < sides[k] { wrapped } else { 0.0 }
        })
    }
}
