//! Short coordinates, from which the pair loops take most separations.
//!
//! A coordinate is rounded to a fine grid and kept modulo 2³². The wrapping difference of two is exact
//! as long as they are close. That takes half the bytes and two thirds of the operations that high and low
//! f32 parts do. Those serve for pairs too far apart or from the origin, and for kernels too small.

use bytemuck::{Pod, Zeroable};
use sphs_particles::Vector;

/// The grid's spacing, in units of length in which a typical h is near one.
pub const GRID_STEP: f32 = 1.0 / (1 << 26) as f32;

/// Separations below this along an axis are taken from the grid. They wrap around at 32.
pub(crate) const RANGE: f32 = 31.0;

/// The grid is good to 2⁻²¹ of this h.
const SHORTEST_REACH: f32 = 1.0 / 32.0;

/// The grid alone serves a group whose longest side and longest reach add up to less. A list may hold
/// sources √2 times as far as that reach, and those must not wrap around into it.
pub(crate) const SPAN: f64 = 26.0;

/// Targets use the grid up to this far from the origin. [`coordinate`] holds twice as far.
pub(crate) const EDGE: f32 = (1 << 24) as f32;

/// Whether the grid is fine enough for a target with this smoothing length.
#[inline(always)]
pub(crate) fn resolves(smoothing_length: f32) -> bool {
    smoothing_length >= SHORTEST_REACH
}

/// The nearest grid line, modulo 2³².
#[inline(always)]
pub(crate) fn coordinate(x: f64) -> u32 {
    // In the sum the last bit is worth one step.
    const OFFSET: f64 = (3u64 << 51) as f64 * GRID_STEP as f64;
    (x + OFFSET).to_bits() as u32
}

/// What every pair loop fetches of a source, in two rows of four: its three grid lines, and five numbers
/// that fill the half of a cache line.
#[repr(C, align(32))]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub struct Site {
    lines: [u32; 3],
    numbers: [f32; 5],
}

impl Site {
    /// Of a source at `position`.
    #[inline]
    pub fn new(position: Vector, numbers: [f32; 5]) -> Self {
        Self { lines: position.map(coordinate), numbers }
    }
}
