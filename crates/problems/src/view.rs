//! How a problem is best pictured.

use sphs_particles::Vector;

/// A rectangle, parallel to two axes, that shows a problem well.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    /// The axes (0 is x) that run to the right and upwards. The line of sight is the third.
    pub axes: [usize; 2],
    /// The middle of the rectangle, which also fixes the plane of a slice.
    pub centre: Vector,
    /// The width and the height. In a thin periodic box they may span several images.
    pub size: [f64; 2],
    /// Whether a projection along the line of sight suits the problem better than a slice.
    pub projection: bool,
}

impl View {
    /// A square slice in the x-y plane.
    pub(crate) fn square(centre: Vector, side: f64) -> Self {
        Self { axes: [0, 1], centre, size: [side; 2], projection: false }
    }

    /// The slice through the middle of a periodic box, in the x-y plane.
    pub(crate) fn middle_of(sides: Vector) -> Self {
        Self { size: [sides[0], sides[1]], ..Self::square(sides.map(|side| 0.5 * side), 0.0) }
    }
}
