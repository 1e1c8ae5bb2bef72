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
    #[inline]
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

    /// From the nearest image of `b` to `a`.
    #[inline]
    pub fn separation(self, a: Vector, b: Vector) -> Vector {
        std::array::from_fn(|k| match (self, a[k] - b[k]) {
            (Self::Open, offset) => offset,
            (Self::Periodic(sides), offset) => offset - sides[k] * (offset / sides[k]).round(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_on_and_beyond_the_faces_are_wrapped() {
        let space = Space::Periodic([1.0, 2.0, 4.0]);
        assert_eq!(space.wrap([1.0, -0.5, 13.0]), [0.0, 1.5, 1.0]);
        assert_eq!(space.wrap([-1e-300, 0.0, 3.5]), [0.0, 0.0, 3.5]);
        assert_eq!(Space::Open.wrap([-7.0; 3]), [-7.0; 3]);
    }
}
