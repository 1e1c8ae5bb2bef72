//! Peano-Hilbert keys, and the octree cells that their prefixes name.
//!
//! The curve is the state machine of Hamilton (2006, Compact Hilbert Indices). Keys have 42 levels,
//! so that a clump 1e-10 of the box across is still put in order.

use bytemuck::{Pod, Zeroable};

use crate::Vector;

const LEVELS: u32 = 42;
const STATES: usize = 24;

/// One level down: the child's place on the curve, and its orientation (entry corner + 8 × axis).
const fn descend(state: usize, octant: usize) -> (usize, usize) {
    let (entry, axis) = (state % 8, state / 8);
    let turn = (axis + 1) % 3;
    let mirrored = octant ^ entry;
    let gray = (mirrored >> turn | mirrored << (3 - turn)) & 7;
    let place = gray ^ gray >> 1 ^ gray >> 2;
    let child_entry = [0, 0, 0, 3, 3, 6, 6, 5][place];
    let child_axis = [0, 1, 1, 2, 2, 1, 1, 0][place];
    let entry = entry ^ ((child_entry << turn | child_entry >> (3 - turn)) & 7);
    (place, entry + 8 * ((axis + child_axis + 1) % 3))
}

/// Three levels at once: from state and three bits of each coordinate, to state and nine key bits.
static THREE_LEVELS: [u16; STATES << 9] = {
    let mut table = [0; STATES << 9];
    let mut index = 0;
    while index < table.len() {
        let (mut state, mut digits, mut bit) = (index >> 9, 0, 3);
        while bit > 0 {
            bit -= 1;
            let octant = (index >> bit & 1) | (index >> (bit + 2) & 2) | (index >> (bit + 4) & 4);
            let (place, next) = descend(state, octant);
            (state, digits) = (next, digits << 3 | place);
        }
        table[index] = (state << 9 | digits) as u16;
        index += 1;
    }
    table
};

/// A place on the Peano-Hilbert curve.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
pub struct Key([u64; 2]);

impl Key {
    /// Comes after the key of every position.
    pub const END: Self = Self::from_bits(1 << (3 * LEVELS));

    const fn from_bits(bits: u128) -> Self {
        Self([(bits >> 64) as u64, bits as u64])
    }

    fn bits(self) -> u128 {
        u128::from(self.0[0]) << 64 | u128::from(self.0[1])
    }

    /// The leading bits, which settle nearly every comparison.
    pub(crate) fn leading(self) -> u64 {
        self.0[0]
    }

    fn of_grid_point([x, y, z]: [u64; 3]) -> Self {
        let (mut state, mut bits) = (0, 0);
        for shift in (0..LEVELS).step_by(3).rev() {
            let corner = (x >> shift & 7) | (y >> shift & 7) << 3 | (z >> shift & 7) << 6;
            let entry = THREE_LEVELS[state | corner as usize];
            state = usize::from(entry & !511);
            bits = bits << 9 | u128::from(entry & 511);
        }
        Self::from_bits(bits)
    }
}

/// The cube that the curve fills.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RootCube {
    /// The lowest corner.
    pub corner: Vector,
    /// The side, above zero.
    pub side: f64,
}

impl RootCube {
    /// The key of a position; one outside the cube takes that of the nearest point inside.
    pub fn key(&self, position: Vector) -> Key {
        let points = 1i64 << LEVELS;
        let scale = points as f64 / self.side;
        Key::of_grid_point(std::array::from_fn(|k| {
            (((position[k] - self.corner[k]) * scale) as i64).clamp(0, points - 1) as u64
        }))
    }
}

/// A cell of the octree: a run of keys with a common prefix.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
pub struct Cell {
    start: Key,
    level: u64,
}

impl Cell {
    /// The whole cube.
    pub const ROOT: Self = Self { start: Key([0; 2]), level: 0 };

    fn key_count(self) -> u128 {
        1 << (3 * (u64::from(LEVELS) - self.level))
    }

    /// The first key inside.
    pub fn start(self) -> Key {
        self.start
    }

    /// The first key beyond.
    pub fn end(self) -> Key {
        Key::from_bits(self.start.bits() + self.key_count())
    }

    /// The side as a share of the root's.
    pub fn relative_side(self) -> f64 {
        1.0 / (1u64 << self.level) as f64
    }

    /// Whether the keys have a level below this one.
    pub fn can_split(self) -> bool {
        self.level < u64::from(LEVELS)
    }

    /// The eight children along the curve, of a cell that [can split](Self::can_split).
    pub fn children(self) -> [Self; 8] {
        let step = self.key_count() / 8;
        std::array::from_fn(|child| Self {
            start: Key::from_bits(self.start.bits() + child as u128 * step),
            level: self.level + 1,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The points of a 16³ grid whose spacing is 2^`shift`, along the curve.
    fn along_curve(shift: u32) -> Vec<[u64; 3]> {
        let mut points: Vec<_> = (0..4096).map(|i| [i & 15, i >> 4 & 15, i >> 8]).collect();
        points.sort_by_key(|point| Key::of_grid_point(point.map(|x| x << shift)));
        points
    }

    #[test]
    fn the_curve_steps_from_face_to_face_at_every_depth() {
        for shift in [0, 1, 20, LEVELS - 4] {
            for pair in along_curve(shift).windows(2) {
                assert_eq!((0..3).map(|k| pair[0][k].abs_diff(pair[1][k])).sum::<u64>(), 1);
            }
        }
    }

    #[test]
    fn cells_are_cubes() {
        let points = along_curve(LEVELS - 4);
        for (cell, octant) in Cell::ROOT.children().into_iter().zip(points.chunks(512)) {
            for point in octant {
                assert_eq!(point.map(|x| x / 8), octant[0].map(|x| x / 8));
                let key = Key::of_grid_point(point.map(|x| x << (LEVELS - 4)));
                assert!((cell.start()..cell.end()).contains(&key));
            }
        }
        assert_eq!(Cell::ROOT.end(), Key::END);
    }
}
