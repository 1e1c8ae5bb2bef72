//! The walk that sorts the whole tree into cells to take whole and particles to take singly.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_particles::Cell;

use super::interactions::Interactions;
use super::node::Multipole;
use super::octree::{Branch, Family, Forest, Octree, children};
use super::opening::{Octet, Region, Verdicts, among};
use crate::lanes::{InstructionSet, LaneTask, Lanes};

/// What lies below a node of the top tree.
#[derive(Clone, Copy)]
enum Below<'a> {
    /// This many nodes of the top tree.
    Top(usize),
    /// A branch, as the root's index in a forest.
    Branch(&'a Forest, usize),
    /// A branch that no target here opens.
    Unsent,
}

/// As much of the octree as one rank's targets open.
pub struct GlobalTree<'a> {
    /// Each node is followed by its subtree.
    top: Vec<(Multipole, Below<'a>)>,
    pub(super) own: &'a Octree,
}

impl<'a> GlobalTree<'a> {
    /// From every rank's branches, this rank's own tree, and what others have pruned for it.
    pub fn new(
        branches: &[Vec<Branch>],
        rank: usize,
        own: &'a Octree,
        received: &'a [(usize, Forest)],
    ) -> Self {
        let mut leaves: Vec<Vec<(Branch, Below)>> = branches
            .iter()
            .map(|list| list.iter().map(|&branch| (branch, Below::Unsent)).collect())
            .collect();
        for (owner, forest) in
            received.iter().map(|(owner, forest)| (*owner, forest)).chain([(rank, &own.forest)])
        {
            for root in forest.roots() {
                leaves[owner][forest.nodes[root].branch as usize].1 = Below::Branch(forest, root);
            }
        }
        let mut tree = Self { top: Vec::new(), own };
        tree.grow(Cell::ROOT, &leaves.concat());
        tree
    }

    /// Adds the subtree of a cell that holds these branches, and returns its moments.
    fn grow(&mut self, cell: Cell, branches: &[(Branch, Below<'a>)]) -> Option<Multipole> {
        if let [(branch, below)] = branches {
            self.top.push((branch.multipole, *below));
            return Some(branch.multipole);
        }
        branches.first()?;
        let before = |key| branches.partition_point(|(branch, _)| branch.cell.start() < key);
        let children =
            cell.children().map(|child| (child, &branches[before(child.start())..before(child.end())]));
        if let Some(&(only, _)) = children.iter().find(|(_, inside)| inside.len() == branches.len()) {
            return self.grow(only, branches);
        }
        let index = self.top.len();
        self.top.push((Multipole::default(), Below::Unsent));
        let parts = children.map(|(child, inside)| self.grow(child, inside));
        self.top[index] =
            (Multipole::of(parts.into_iter().flatten()), Below::Top(self.top.len() - index - 1));
        Some(self.top[index].0)
    }

    /// Fills `lists` for the targets in `region`, which are this rank's point masses `members`.
    pub(super) fn walk(
        &self,
        region: &Region,
        members: &[u32],
        lists: &mut Interactions,
        on: InstructionSet,
    ) {
        struct Walk<'a, 'b>(&'a GlobalTree<'b>, &'a Region, &'a [u32], &'a mut Interactions);
        impl LaneTask for Walk<'_, '_> {
            type Output = ();
            fn run<S: Simd, V: Lanes<S>>(self, simd: S) {
                walk(simd, self.0, self.1, self.2, self.3);
            }
        }
        on.run(Walk(self, region, members, lists));
    }
}

/// A cell that a walk has come to: a node of a forest, or else of the top tree.
#[derive(Clone, Copy)]
struct Visited<'a> {
    multipole: &'a Multipole,
    forest: Option<&'a Forest>,
    index: usize,
}

impl<'a> GlobalTree<'a> {
    /// Lists a cell's children in `next`, or the particles of a leaf in `lists`.
    #[inline(always)]
    fn open<S: Simd>(
        &'a self,
        simd: S,
        cell: Visited<'a>,
        region: &Region,
        next: &mut Vec<Visited<'a>>,
        lists: &mut Interactions,
    ) {
        let (forest, index) = match cell.forest {
            Some(forest) => (forest, cell.index),
            None => match self.top[cell.index].1 {
                Below::Branch(forest, root) => (forest, root),
                Below::Top(size) => return self.open_top(cell.index + 1..cell.index + 1 + size, next),
                Below::Unsent => unreachable!("a branch that a target opens was not sent"),
            },
        };
        let (nodes, node) = (&forest.nodes, &forest.nodes[index]);
        if node.size > 1 {
            let visit =
                |index: usize| Visited { multipole: &nodes[index].multipole, forest: Some(forest), index };
            return match forest.families.get(index).filter(|family| family.count > 0) {
                // Always eight, so that nothing waits for the node before, or for the end of a loop.
                Some(&Family { offsets, count }) => {
                    next.extend(offsets.iter().map(
                        #[inline(always)]
                        |&offset| visit(index + usize::from(offset)),
                    ));
                    next.truncate(next.len() - 8 + usize::from(count));
                }
                None => children(nodes, index).for_each(|child| next.push(visit(child))),
            };
        }
        assert!(node.count > 0, "a cell that a target opens was not sent");
        let first = std::ptr::eq(forest, &self.own.forest).then_some(node.first);
        lists.add_points(simd, &forest.points[node.points()], first, |point| region.softens_point(point));
    }

    /// Lists the roots of the subtrees that fill this range of the top tree.
    fn open_top(&'a self, mut range: Range<usize>, next: &mut Vec<Visited<'a>>) {
        while !range.is_empty() {
            let (multipole, below) = &self.top[range.start];
            next.push(Visited { multipole, forest: None, index: range.start });
            range.start += 1 + if let Below::Top(size) = below { *size } else { 0 };
        }
    }
}

/// Goes level by level, and judges 64 cells before it acts on any. So its loops are long, and the processor
/// mispredicts few of their ends.
#[simd]
fn walk<S: Simd>(simd: S, tree: &GlobalTree, region: &Region, members: &[u32], lists: &mut Interactions) {
    lists.clear(&region.extent, members, tree.own.split);
    let (mut level, mut next) = (Vec::with_capacity(512), Vec::with_capacity(512));
    let mut octets: [Octet; 8] = Default::default();
    tree.open_top(0..tree.top.len(), &mut level);
    while !level.is_empty() {
        for cells in level.chunks(64) {
            for (octet, cells) in octets.iter_mut().zip(cells.chunks(8)) {
                octet.fill(cells.iter().map(|cell| cell.multipole));
            }
            let mut verdicts = Verdicts::default();
            for (octet, first) in octets.iter().zip((0..cells.len()).step_by(8)) {
                verdicts.join(region.judge(simd, octet, tree.own.split.as_ref()), first);
            }
            among(cells, verdicts.monopole).for_each(|cell| lists.add_monopole(simd, cell.multipole));
            among(cells, verdicts.quadrupole).for_each(|cell| lists.add_cell(simd, cell.multipole, false));
            among(cells, verdicts.softened).for_each(|cell| lists.add_cell(simd, cell.multipole, true));
            for cell in among(cells, verdicts.open) {
                tree.open(simd, cell, region, &mut next, lists);
            }
        }
        std::mem::swap(&mut level, &mut next);
        next.clear();
    }
}
