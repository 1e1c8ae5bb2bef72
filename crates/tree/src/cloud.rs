//! The positions of a step's sources, laid out for the neighbour search and the pair loops.

use std::ops::Range;

use rayon::prelude::*;
use sphs_particles::{Space, Vector};

use crate::box_tree::BoxTree;
use crate::extent::{Extent, larger, smaller};

/// The number of consecutive particles that share a bounding box.
pub const BLOCK: usize = 16;

/// A bound on the error of a separation over the size of its coordinates.
pub(crate) const ROUNDING: f64 = 1e-13;

/// A coordinate as the sum of two f32, which keeps 48 bits of it.
#[inline(always)]
fn high_and_low(coordinate: f64) -> (f32, f32) {
    let high = coordinate as f32;
    (high, (coordinate - f64::from(high)) as f32)
}

/// Makes a list at least so long, without the doubling that would cost a large run its memory.
pub fn lengthen<T: Clone>(list: &mut Vec<T>, length: usize, filler: T) {
    list.reserve_exact(length.saturating_sub(list.len()));
    list.resize(length.max(list.len()), filler);
}

/// A source's position and smoothing length.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub(crate) high: [f32; 3],
    pub(crate) low: [f32; 3],
    reach: f32,
}

impl Point {
    /// A source at `position` with the smoothing length `reach`.
    #[inline]
    pub fn new(position: Vector, reach: f32) -> Self {
        let parts = position.map(high_and_low);
        Self { high: parts.map(|part| part.0), low: parts.map(|part| part.1), reach }
    }
}

/// Up to [`BLOCK`] consecutive sources. A vacant place is at NaN, which nothing is near to.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Block {
    pub(crate) high: [[f32; BLOCK]; 3],
    pub(crate) low: [[f32; BLOCK]; 3],
    pub(crate) reach: [f32; BLOCK],
}

impl Block {
    /// Holds no source.
    pub const VACANT: Self =
        Self { high: [[f32::NAN; BLOCK]; 3], low: [[0.0; BLOCK]; 3], reach: [0.0; BLOCK] };

    /// Puts a source at `place`.
    #[inline]
    pub fn set(&mut self, place: usize, point: Point) {
        for k in 0..3 {
            self.high[k][place] = point.high[k];
            self.low[k][place] = point.low[k];
        }
        self.reach[place] = point.reach;
    }

    /// Changes the smoothing length of the source at `place`.
    #[inline]
    pub fn set_reach(&mut self, place: usize, reach: f32) {
        self.reach[place] = reach;
    }

    fn longest_reach(&self) -> f64 {
        self.reach.into_iter().fold(0.0, larger).into()
    }

    fn extent(&self) -> Extent {
        let mut extent = Extent { reach: self.longest_reach(), ..Extent::EMPTY };
        for place in 0..BLOCK {
            for k in 0..3 {
                // In this order of arguments a NaN is passed over.
                let coordinate = f64::from(self.high[k][place]) + f64::from(self.low[k][place]);
                extent.low[k] = smaller(coordinate, extent.low[k]);
                extent.high[k] = larger(coordinate, extent.high[k]);
            }
        }
        extent
    }
}

/// The sources of a step in the global order, ready to be searched.
#[derive(Debug)]
pub struct Cloud {
    pub(crate) blocks: Vec<Block>,
    pub(crate) extents: Vec<Extent>,
    pub(crate) tree: BoxTree,
    pub(crate) whole: Extent,
    pub(crate) space: Space,
}

impl Cloud {
    /// Without sources.
    pub fn new(space: Space) -> Self {
        Self {
            blocks: Vec::new(),
            extents: Vec::new(),
            tree: BoxTree::default(),
            whole: Extent::EMPTY,
            space,
        }
    }

    /// Of these sources alone.
    pub fn of(points: impl ExactSizeIterator<Item = Point>, space: Space) -> Self {
        let (mut cloud, count) = (Self::new(space), points.len().div_ceil(BLOCK));
        cloud.make_room(count);
        cloud.fill(std::iter::once(0..count), |blocks| {
            points.enumerate().for_each(|(source, point)| blocks[source / BLOCK].set(source % BLOCK, point));
        });
        cloud
    }

    /// Gives it `count` blocks, none of which a search finds before it is filled.
    pub fn make_room(&mut self, count: usize) {
        lengthen(&mut self.blocks, count, Block::VACANT);
        self.blocks.truncate(count);
        self.extents.clear();
        lengthen(&mut self.extents, count, Extent::EMPTY);
    }

    /// Lets `change` fill the blocks in these `parts`, and then bounds them.
    pub fn fill(&mut self, parts: impl IntoIterator<Item = Range<usize>>, change: impl FnOnce(&mut [Block])) {
        change(&mut self.blocks);
        for part in parts {
            let blocks = (&self.blocks[part.clone()], &mut self.extents[part]).into_par_iter();
            blocks.with_min_len(256).for_each(|(block, extent)| *extent = block.extent());
        }
        self.build_tree();
    }

    /// Lets `change` alter smoothing lengths, and nothing else.
    pub fn edit_reaches(&mut self, change: impl FnOnce(&mut [Block])) {
        change(&mut self.blocks);
        let blocks = self.extents.par_iter_mut().zip(&self.blocks).with_min_len(1024);
        blocks.for_each(|(extent, block)| extent.reach = block.longest_reach());
        self.build_tree();
    }

    fn build_tree(&mut self) {
        self.tree = BoxTree::new(&self.extents);
        self.whole = self.tree.whole();
    }

    #[inline(always)]
    pub(crate) fn point(&self, source: usize) -> Point {
        let (Block { high: [x, y, z], low: [low_x, low_y, low_z], reach }, k) =
            (&self.blocks[source / BLOCK], source % BLOCK);
        Point { high: [x[k], y[k], z[k]], low: [low_x[k], low_y[k], low_z[k]], reach: reach[k] }
    }

    /// The smoothing length of a source.
    #[inline(always)]
    pub fn reach(&self, source: usize) -> f32 {
        self.blocks[source / BLOCK].reach[source % BLOCK]
    }
}
