//! A tree of bounding boxes over a sequence of items.
//!
//! Each node covers eight consecutive nodes of the level below, so the tree needs no pointers, is
//! built in one sweep, tests a node's children in one vector, and yields items in their own order.
//! The boxes are tight when the items follow the Peano-Hilbert curve (Kamel & Faloutsos 1993).

use fearless_simd::f64x8;
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_particles::Space;

use crate::extent::{Extent, shifts};
use crate::lanes::{InstructionSet, LaneTask, Lanes};
use crate::picks::{grow, pick_of_eight};

const FAN: usize = 8;

/// The square of a reach counts as a little more, since the pair loops measure distances in f32.
const MARGIN: f64 = 1.0 + 2e-5;

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Node {
    low: [[f64; FAN]; 3],
    high: [[f64; FAN]; 3],
    reach: [f64; FAN],
}

impl Node {
    const EMPTY: Self =
        Self { low: [[f64::INFINITY; FAN]; 3], high: [[f64::NEG_INFINITY; FAN]; 3], reach: [0.0; FAN] };

    fn child(&self, child: usize) -> Extent {
        let (low, high) = (self.low.map(|axis| axis[child]), self.high.map(|axis| axis[child]));
        Extent { low, high, reach: self.reach[child] }
    }

    fn set_child(&mut self, child: usize, extent: Extent) {
        for k in 0..3 {
            self.low[k][child] = extent.low[k];
            self.high[k][child] = extent.high[k];
        }
        self.reach[child] = extent.reach;
    }

    fn whole(&self) -> Extent {
        Extent::around((0..FAN).map(|child| self.child(child)))
    }

    /// A bit for each child that `query` reaches, and if `two_sided` for each that reaches it.
    #[inline(always)]
    fn touching<S: Simd>(&self, simd: S, query: &Extent, two_sided: bool) -> u64 {
        let mut squared = f64x8::splat(simd, 0.0);
        for k in 0..3 {
            let above = f64x8::load_array_ref(simd, &self.low[k]) - query.high[k];
            let below = f64x8::splat(simd, query.low[k]) - f64x8::load_array_ref(simd, &self.high[k]);
            let gap = above.max(below).max(0.0);
            squared = gap.mul_add(gap, squared);
        }
        let mut reach = f64x8::splat(simd, query.reach);
        if two_sided {
            reach = reach.max(f64x8::load_array_ref(simd, &self.reach));
        }
        squared.simd_lt(reach * MARGIN * reach).to_bitmask()
    }
}

/// Scratch space for a walk: the nodes found on one level, and on the next.
#[derive(Debug, Default)]
pub(crate) struct Walk {
    nodes: Vec<u32>,
    count: usize,
    /// The children to follow of each of those nodes.
    masks: Vec<u32>,
    below: Vec<u32>,
}

impl Walk {
    /// Lists the nodes' children that are near `query`, and returns their number.
    #[inline(always)]
    fn descend<S: Simd>(&mut self, simd: S, level: &[Node], query: &Extent, two_sided: bool) -> usize {
        let (nodes, masks) = (&self.nodes[..self.count], grow(&mut self.masks, self.count));
        for (mask, &node) in masks.iter_mut().zip(nodes) {
            *mask = level[node as usize].touching(simd, query, two_sided) as u32;
        }
        let (below, mut count) = (grow(&mut self.below, self.count * FAN), 0);
        for (&mask, &node) in masks.iter().zip(nodes) {
            count += pick_of_eight(simd, node * FAN as u32, mask as u8, &mut below[count..]);
        }
        count
    }
}

/// Finds the items near a box.
#[derive(Clone, Debug, Default)]
pub struct BoxTree {
    /// The children of the first level are the items; the last level has one node.
    levels: Vec<Vec<Node>>,
}

impl BoxTree {
    /// The tree over these items.
    pub fn new(items: &[Extent]) -> Self {
        let pack = |children: &[Extent]| {
            let mut node = Node::EMPTY;
            children.iter().enumerate().for_each(|(child, &extent)| node.set_child(child, extent));
            node
        };
        let mut levels: Vec<Vec<Node>> = vec![items.chunks(FAN).map(pack).collect()];
        while let Some(level) = levels.last().filter(|level| level.len() > 1) {
            let extents: Vec<Extent> = level.iter().map(Node::whole).collect();
            levels.push(extents.chunks(FAN).map(pack).collect());
        }
        Self { levels }
    }

    /// Gives some items, in ascending order, new extents.
    pub fn update(&mut self, mut changes: Vec<(usize, Extent)>) {
        for level in &mut self.levels {
            changes = changes
                .chunk_by(|a, b| a.0 / FAN == b.0 / FAN)
                .map(|siblings| {
                    let parent = siblings[0].0 / FAN;
                    siblings.iter().for_each(|&(item, extent)| level[parent].set_child(item % FAN, extent));
                    (parent, level[parent].whole())
                })
                .collect();
        }
    }

    /// The extent of all items.
    pub fn whole(&self) -> Extent {
        self.levels.last().and_then(|level| level.first()).map_or(Extent::EMPTY, Node::whole)
    }

    /// At most 64 boxes that together cover the items.
    pub fn outline(&self) -> Vec<Extent> {
        let nodes = self.levels.iter().find(|level| level.len() <= FAN).into_iter().flatten();
        nodes.flat_map(|node| (0..FAN).map(|child| node.child(child))).filter(|e| !e.is_empty()).collect()
    }

    /// Walks down to the lowest nodes that `query` reaches, and if `two_sided` also to those that reach
    /// it. Returns whether there are any. Going level by level leaves no branch to mispredict.
    #[inline(always)]
    pub(crate) fn approach<S: Simd>(
        &self,
        simd: S,
        query: &Extent,
        two_sided: bool,
        walk: &mut Walk,
    ) -> bool {
        walk.count = self.levels.last().map_or(0, Vec::len);
        grow(&mut walk.nodes, 1)[0] = 0;
        for level in self.levels.iter().skip(1).rev() {
            walk.count = walk.descend(simd, level, query, two_sided);
            std::mem::swap(&mut walk.nodes, &mut walk.below);
        }
        walk.count > 0
    }

    /// Takes the last step of a walk, to the ascending items, for its query or for any part of that.
    #[inline(always)]
    pub(crate) fn arrive<'a, S: Simd>(
        &self,
        simd: S,
        query: &Extent,
        two_sided: bool,
        walk: &'a mut Walk,
    ) -> &'a [u32] {
        let count = walk.descend(simd, &self.levels[0], query, two_sided);
        &walk.below[..count]
    }

    /// Appends every item with an image that `query` reaches or that reaches it. An item may come more
    /// than once, and some may be a little too far.
    pub fn near(&self, query: &Extent, space: Space, instructions: InstructionSet, items: &mut Vec<usize>) {
        struct Near<'a>(&'a BoxTree, &'a Extent, Space, &'a mut Vec<usize>);
        impl LaneTask for Near<'_> {
            type Output = ();
            fn run<S: Simd, V: Lanes<S>>(self, simd: S) {
                near_any_image(simd, self.0, *self.1, self.2, self.3);
            }
        }
        instructions.run(Near(self, query, space, items));
    }
}

#[simd]
fn near_any_image<S: Simd>(simd: S, tree: &BoxTree, query: Extent, space: Space, items: &mut Vec<usize>) {
    let (mut query, whole) = (query, tree.whole());
    if whole.is_empty() {
        return;
    }
    let mut images = query.images(&whole, 1.001 * query.reach.max(whole.reach), space);
    for (k, range) in images.iter_mut().enumerate() {
        // Across a thin box everything is near, and one search does for all images.
        if range.1.saturating_sub(range.0) > 2 {
            (*range, query.low[k], query.high[k]) = ((0, 0), whole.low[k], whole.high[k]);
        }
    }
    let mut walk = Walk::default();
    for shift in shifts(images, space) {
        let query = query.seen_from(shift);
        if tree.approach(simd, &query, true, &mut walk) {
            items.extend(tree.arrive(simd, &query, true, &mut walk).iter().map(|&item| item as usize));
        }
    }
}
