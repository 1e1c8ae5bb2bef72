//! The part of a rank's tree that another rank would open.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::node::Node;
use super::octree::{Forest, Octree, children};
use super::opening::{Octet, Region};
use crate::lanes::{InstructionSet, LaneTask, Lanes};

impl Octree {
    /// The branches that targets in `regions` open, each cut off below the cells that they do not.
    pub fn pruned_for(&self, regions: &[Region]) -> Forest {
        struct Prune<'a>(&'a Octree, &'a [Region]);
        impl LaneTask for Prune<'_> {
            type Output = Forest;
            fn run<S: Simd, V: Lanes<S>>(self, simd: S) -> Forest {
                let (Self(tree, regions), mut pruned) = (self, Forest::default());
                let roots: Vec<usize> = tree.forest.roots().collect();
                let regions: Vec<&Region> = regions.iter().collect();
                roots.chunks(8).for_each(|roots| copy_cells(simd, tree, roots, &regions, false, &mut pruned));
                pruned
            }
        }
        if regions.is_empty() {
            return Forest::default();
        }
        // The verdicts are the same with any instruction set.
        InstructionSet::best().run(Prune(self, regions))
    }
}

/// Copies up to eight cells with their subtrees, as far as `regions` open them. Cells that none opens are
/// left out, unless `keep_closed`.
#[simd]
fn copy_cells<S: Simd>(
    simd: S,
    tree: &Octree,
    indices: &[usize],
    regions: &[&Region],
    keep_closed: bool,
    to: &mut Forest,
) {
    let (from, mut octet) = (&tree.forest, Octet::default());
    octet.fill(indices.iter().map(|&index| &from.nodes[index].multipole));
    let mut opened = Vec::with_capacity(regions.len());
    for region in regions {
        opened.push(region.judge(simd, &octet, tree.split.as_ref()).open);
    }
    for (lane, &index) in indices.iter().enumerate() {
        let opening = regions.iter().zip(&opened).filter(|&(_, open)| open >> lane & 1 == 1);
        let opening: Vec<&Region> = opening.map(|(&region, _)| region).collect();
        let (node, copy) = (&from.nodes[index], to.nodes.len());
        if opening.is_empty() {
            to.nodes.extend(keep_closed.then_some(Node { size: 1, first: 0, count: 0, ..*node }));
            continue;
        }
        to.nodes.push(Node { first: to.points.len() as u32, ..*node });
        to.points.extend(&from.points[node.points()]);
        if node.size > 1 {
            let children: Vec<usize> = children(&from.nodes, index).collect();
            copy_cells(simd, tree, &children, &opening, true, to);
        }
        to.nodes[copy].size = (to.nodes.len() - copy) as u32;
    }
}
