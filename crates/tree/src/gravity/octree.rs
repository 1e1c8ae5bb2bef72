//! A rank's part of the octree. Its shape follows from the keys and lasts until the next rebuild.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use sphs_particles::{Cell, Contents, Key, Store, TYPE_COUNT, Tick, Ticks};

use super::drifting::DriftingMultipole;
use super::node::{Multipole, Node, PointMass};
use super::particle_index::ParticleIndex;
use super::split::Split;

/// A cell with more particles than this is split.
const LEAF: usize = 16;

/// Targets are grouped within cells of at most this many particles, which must each be on one rank. The even matter of a
/// periodic box may leave all cells an eighth full, and even then they should fill a group.
pub fn group_cell_capacity(is_periodic: bool) -> usize {
    if is_periodic { 512 } else { 256 }
}

/// Subtrees one after another, with the point masses of their leaves.
#[derive(Clone, Debug, Default)]
pub struct Forest {
    /// Each node is followed by its subtree.
    pub nodes: Vec<Node>,
    /// In the order of the leaves.
    pub points: Vec<PointMass>,
    /// A short cut to each node's children. Only a rank's own forest has it.
    pub(super) families: Vec<Family>,
}

/// How far after a node its children are. It is empty if that is too far.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Family {
    pub offsets: [u8; 8],
    pub count: u8,
}

impl Family {
    fn of(nodes: &[Node], parent: usize) -> Self {
        let mut family = Self::default();
        for child in children(nodes, parent) {
            let Ok(offset) = u8::try_from(child - parent) else { return Self::default() };
            family.offsets[usize::from(family.count)] = offset;
            family.count += 1;
        }
        family
    }
}

impl Forest {
    /// As it came from another rank.
    pub fn new(nodes: Vec<Node>, points: Vec<PointMass>) -> Self {
        Self { nodes, points, families: Vec::new() }
    }

    /// The indices of the subtrees' roots.
    pub(super) fn roots(&self) -> impl Iterator<Item = usize> + Clone {
        siblings(&self.nodes)
    }
}

/// The indices of the roots of the subtrees that make up `nodes`.
pub(super) fn siblings(nodes: &[Node]) -> impl Iterator<Item = usize> + Clone {
    std::iter::successors(Some(0), |&i| nodes.get(i).map(|node| i + node.size as usize))
        .take_while(|&i| i < nodes.len())
}

/// The indices of a node's children.
#[inline(always)]
pub(super) fn children(nodes: &[Node], parent: usize) -> impl Iterator<Item = usize> + Clone {
    siblings(&nodes[parent + 1..parent + nodes[parent].size as usize]).map(move |child| parent + 1 + child)
}

/// One of the largest cells that a rank owns whole, as all ranks know it.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Branch {
    pub(super) cell: Cell,
    pub(super) multipole: Multipole,
}

/// One of the largest cells within the [`group_cell_capacity`].
#[derive(Debug)]
pub(super) struct GroupCell {
    /// Its subtree.
    pub nodes: Range<usize>,
    pub points: Range<usize>,
    /// The index after its last gas particle, and that after its last other one.
    pub list_ends: [u32; 2],
    /// While none of its particles is active, and none has changed.
    pub drifting: Option<DriftingMultipole>,
}

impl GroupCell {
    /// Whether it had an active particle at the update.
    pub fn is_active(&self) -> bool {
        self.drifting.is_none()
    }
}

/// What a tree was last updated to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Present {
    /// Each type's softening radius.
    pub support: [f32; TYPE_COUNT],
    pub now: Tick,
    pub ticks: Ticks,
}

impl Default for Present {
    fn default() -> Self {
        Self { support: [0.0; TYPE_COUNT], now: 0, ticks: Ticks { length: 0.0 } }
    }
}

/// A particle on its way to a leaf.
struct Entry {
    kind: u8,
    key: Key,
    particle: ParticleIndex,
}

/// A rank's branches of the octree.
#[derive(Debug, Default)]
pub struct Octree {
    pub(super) forest: Forest,
    /// The particle behind each point mass.
    pub(super) particles: Vec<ParticleIndex>,
    pub(super) group_cells: Vec<GroupCell>,
    /// The nodes above the group cells, each after its children.
    pub(super) crown: Vec<usize>,
    cells: Vec<Cell>,
    pub(super) split: Option<Split>,
    pub(super) present: Present,
}

impl Octree {
    /// The tree over a rank's particles, which lie in `branches`.
    pub fn new(store: &Store, branches: &[Cell]) -> Self {
        Self::with_split(store, branches, None)
    }

    /// The same. With a `split` it gives only the short range of a periodic box.
    pub fn with_split(store: &Store, branches: &[Cell], split: Option<Split>) -> Self {
        let mut tree = Self { particles: Vec::with_capacity(store.count()), split, ..Self::default() };
        for &cell in branches {
            let contents = store.contents(cell, &store.everything());
            if contents.count() > 0 {
                let root = tree.forest.nodes.len();
                tree.grow(store, cell, &contents);
                tree.forest.nodes[root].branch = tree.cells.len() as u32;
                tree.cells.push(cell);
            }
        }
        let nodes = &tree.forest.nodes;
        tree.forest.families = (0..nodes.len()).map(|parent| Family::of(nodes, parent)).collect();
        tree
    }

    fn grow(&mut self, store: &Store, cell: Cell, contents: &Contents) {
        if contents.count() > group_cell_capacity(self.split.is_some()) && cell.can_split() {
            let children = cell.children().map(|child| (child, store.contents(child, contents)));
            let occupied = children.iter().filter(|(_, inside)| inside.count() > 0);
            let parent = self.adopt(occupied, |tree, (child, inside)| tree.grow(store, *child, inside));
            return self.crown.extend(parent);
        }
        // From here down each type has a subtree of its own, in which one softened law holds.
        let gas = contents.gas.clone().map(|index| ParticleIndex::Gas(index as u32));
        let others = contents.collisionless.clone().map(|index| ParticleIndex::Collisionless(index as u32));
        let entry = |particle: ParticleIndex| Entry {
            kind: particle.body(store).kind,
            key: particle.body(store).key,
            particle,
        };
        let mut entries: Vec<Entry> = gas.chain(others).map(entry).collect();
        entries.sort_by_key(|entry| entry.kind);
        let (root, first_point) = (self.forest.nodes.len(), self.particles.len());
        self.adopt(entries.chunk_by(|a, b| a.kind == b.kind), |tree, own| tree.grow_of_one_type(cell, own));
        self.group_cells.push(GroupCell {
            nodes: root..self.forest.nodes.len(),
            points: first_point..self.particles.len(),
            list_ends: [contents.gas.end as u32, contents.collisionless.end as u32],
            drifting: None,
        });
    }

    fn grow_of_one_type(&mut self, cell: Cell, entries: &[Entry]) {
        if entries.len() <= LEAF || !cell.can_split() {
            let (first, count) = (self.particles.len() as u32, entries.len() as u32);
            self.forest.nodes.push(Node { size: 1, first, count, ..Node::default() });
            return self.particles.extend(entries.iter().map(|entry| entry.particle));
        }
        let mut rest = entries;
        let children = cell.children().map(|child| {
            let inside;
            (inside, rest) = rest.split_at(rest.partition_point(|entry| entry.key < child.end()));
            (child, inside)
        });
        let occupied = children.into_iter().filter(|(_, inside)| !inside.is_empty());
        self.adopt(occupied, |tree, (child, inside)| tree.grow_of_one_type(child, inside));
    }

    /// Adds a node with a subtree for each child, and returns its index. An only child needs no such node.
    fn adopt<T>(
        &mut self,
        children: impl Iterator<Item = T> + Clone,
        mut grow: impl FnMut(&mut Self, T),
    ) -> Option<usize> {
        let (parent, is_needed) = (self.forest.nodes.len(), children.clone().nth(1).is_some());
        self.forest.nodes.extend(is_needed.then(Node::default));
        children.for_each(|child| grow(self, child));
        self.forest.nodes[parent].size = (self.forest.nodes.len() - parent) as u32;
        is_needed.then_some(parent)
    }

    /// Gives up the memory of the point masses until the next update.
    pub fn shrink(&mut self) {
        self.forest.points = Vec::new();
    }

    /// What all ranks need to know of this one's branches.
    pub fn branches(&self) -> Vec<Branch> {
        let branch =
            |(root, &cell): (usize, &Cell)| Branch { cell, multipole: self.forest.nodes[root].multipole };
        self.forest.roots().zip(&self.cells).map(branch).collect()
    }
}
