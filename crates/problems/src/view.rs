//! How a problem is best pictured.

use serde::Serialize;
use sphs_particles::Vector;

/// A rectangle, parallel to two axes, that shows a problem well.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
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
