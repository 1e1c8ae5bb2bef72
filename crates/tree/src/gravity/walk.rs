//! The walk that sorts the whole tree into cells to take whole and particles to take singly.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_particles::Cell;

use super::interactions::Interactions;
use super::node::Multipole;
use super::octree::{Branch, Forest, Octree, children};
use super::opening::{Family, Region};
use super::split::Split;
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
                leaves[owner][forest.nodes[root].branch as usize].1 =
                    Below::Branch(forest, root, owner == rank);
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
                walk_top(simd, self.0, self.1, self.2, self.3);
            }
        }
        on.run(Walk(self, region, members, lists));
    }
}

/// One group's walk. On opening a cell it first lists the children that it can take whole, and then opens
/// the others in turn. Judging them together keeps the processor from waiting on each verdict.
struct Walker<'a> {
    region: &'a Region,
    split: Option<&'a Split>,
    lists: &'a mut Interactions,
    /// The cells that are yet to be opened, the next on top.
    pending: Vec<usize>,
    family: Family,
}

impl Walker<'_> {
    /// Takes or puts off each of the cells at these indices, which are siblings.
    #[inline(always)]
    fn sort<'c, S: Simd>(
        &mut self,
        simd: S,
        indices: impl Iterator<Item = usize>,
        cell: impl Fn(usize) -> &'c Multipole,
    ) {
        self.family.fill(indices.map(|index| (index, cell(index))));
        let (family, verdicts) = (&self.family, self.region.judge(simd, &self.family, self.split));
        family.among(verdicts.monopole).for_each(|index| self.lists.add_monopole(cell(index)));
        family.among(verdicts.quadrupole).for_each(|index| self.lists.add_cell(cell(index), false));
        family.among(verdicts.softened).for_each(|index| self.lists.add_cell(cell(index), true));
        family.among(verdicts.open).for_each(|index| self.pending.push(index));
    }

    /// Opens the node at `root`, and all below it that needs opening.
    #[inline(always)]
    fn open_branch<S: Simd>(&mut self, simd: S, forest: &Forest, root: usize, is_own: bool) {
        let (others, nodes) = (self.pending.len(), &forest.nodes);
        self.pending.push(root);
        while let Some(index) = (self.pending.len() > others).then(|| self.pending.pop()).flatten() {
            let node = &nodes[index];
            if node.size > 1 {
                self.sort(simd, children(nodes, index), |child| &nodes[child].multipole);
                continue;
            }
            assert!(node.count > 0, "a cell that a target opens was not sent");
            let softens = |point: &_| self.region.softens_point(point);
            self.lists.add_points(&forest.points[node.points()], is_own.then_some(node.first), softens);
        }
    }
}

#[simd]
fn walk_top<S: Simd>(simd: S, tree: &GlobalTree, region: &Region, members: &[u32], lists: &mut Interactions) {
    lists.clear(&region.extent, members, tree.own.split);
    let (top, split) = (&tree.top, tree.own.split.as_ref());
    let mut walker =
        Walker { region, split, lists, family: Family::default(), pending: Vec::with_capacity(128) };
    walker.sort(simd, 0..top.len().min(1), |root| &top[root].0);
    while let Some(index) = walker.pending.pop() {
        match top[index].1 {
            Below::Branch(forest, root, is_own) => walker.open_branch(simd, forest, root, is_own),
            Below::Top(size) => {
                let next = |&child: &usize| {
                    let below = if let Below::Top(size) = top[child].1 { size } else { 0 };
                    Some(child + 1 + below).filter(|&next| next <= index + size)
                };
                walker.sort(simd, std::iter::successors(Some(index + 1), next), |child| &top[child].0);
            }
            Below::Unsent => unreachable!("a branch that a target opens was not sent"),
        }
    }
}
