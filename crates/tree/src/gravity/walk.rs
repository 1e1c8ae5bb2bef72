//! The walk that sorts the whole tree into cells to take whole and particles to take singly.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_particles::Cell;

use super::force_law::Interactions;
use super::node::{Multipole, Node};
use super::octree::{Branch, Forest, Octree};
use super::opening::{Region, Verdict};
use crate::lanes::{InstructionSet, LaneTask, Lanes};

/// What lies below a node of the top tree.
#[derive(Clone, Copy)]
enum Below<'a> {
    /// This many nodes of the top tree.
    Top(usize),
    /// A branch, as the root's index in a forest, and whether the forest is this rank's.
    Branch(&'a Forest, usize, bool),
    /// A branch that no target here opens.
    Unsent,
}

/// As much of the octree as one rank's targets open.
pub struct GlobalTree<'a> {
    /// Each node is followed by its subtree.
    top: Vec<(Multipole, Below<'a>)>,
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
                leaves[owner][forest.nodes[root].branch as usize].1 =
                    Below::Branch(forest, root, owner == rank);
            }
        }
        let mut tree = Self { top: Vec::new() };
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
                walk_top(simd, self.0, self.1, self.2, self.3);
            }
        }
        on.run(Walk(self, region, members, lists));
    }
}

/// Lists a cell if it can be taken whole.
#[inline(always)]
fn take(cell: &Multipole, region: &Region, squared_distance: f64, lists: &mut Interactions) -> bool {
    let verdict = region.judge(cell, squared_distance);
    if verdict != Verdict::Open {
        lists.add_cell(cell, verdict == Verdict::Softened);
    }
    verdict != Verdict::Open
}

#[simd]
fn walk_top<S: Simd>(
    _simd: S,
    tree: &GlobalTree,
    region: &Region,
    members: &[u32],
    lists: &mut Interactions,
) {
    lists.clear(&region.extent);
    let mut index = 0;
    while let Some((cell, below)) = tree.top.get(index) {
        index += 1;
        match *below {
            Below::Branch(forest, root, own) => {
                let nodes = &forest.nodes[root..root + forest.nodes[root].size as usize];
                walk_branch(forest, nodes, region, if own { members } else { &[] }, lists);
            }
            Below::Top(size) => {
                if take(cell, region, region.extent.squared_distance(cell.centre), lists) {
                    index += size;
                }
            }
            Below::Unsent => {
                let taken = take(cell, region, region.extent.squared_distance(cell.centre), lists);
                assert!(taken, "a branch that a target opens was not sent");
            }
        }
    }
}

#[inline(always)]
fn walk_branch(forest: &Forest, nodes: &[Node], region: &Region, members: &[u32], lists: &mut Interactions) {
    let (lowest, highest) = members.iter().fold((u32::MAX, 0), |(low, high), &i| (low.min(i), high.max(i)));
    let mut index = 0;
    while let Some(node) = nodes.get(index) {
        let squared_distance = region.extent.squared_distance(node.multipole.centre);
        if take(&node.multipole, region, squared_distance, lists) {
            index += node.size as usize;
            continue;
        }
        index += 1;
        if node.size == 1 {
            assert!(node.count > 0, "a cell that a target opens was not sent");
            let may_hold_members = node.first <= highest && lowest < node.first + node.count;
            for (point, i) in forest.points[node.points()].iter().zip(node.first..) {
                let member =
                    may_hold_members.then(|| members.iter().position(|&member| member == i)).flatten();
                let softened = region.softens(&point.into(), region.extent.squared_distance(point.position));
                lists.add_point(point, softened, member);
            }
        }
    }
}
