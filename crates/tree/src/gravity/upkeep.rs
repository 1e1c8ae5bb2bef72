//! Brings a tree to the present, at a cost that follows the active particles.
//!
//! A group cell with an active particle gets its moments afresh. Any other has [`DriftingMultipole`]s, and its
//! inside is brought up to date only if some target opens it. That leaves its own moments as they are, so it
//! does not matter who else opens it.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use rayon::prelude::*;
use sphs_particles::{Store, TYPE_COUNT, Tick, Ticks};

use super::drifting::DriftingMultipole;
use super::node::{Multipole, Node, PointMass};
use super::octree::{GroupCell, Octree, Present, children};
use super::opening::{Octet, Region, among};
use super::particle_index::ParticleIndex;
use super::targets::TargetGroups;
use crate::lanes::{InstructionSet, LaneTask, Lanes};

/// With more than one in so many cells active, most others are opened, and finding out which does not pay.
const BUSY_RATIO: usize = 16;

/// A group cell with all that is its own.
struct Subtree<'a> {
    cell: &'a mut GroupCell,
    nodes: &'a mut [Node],
    points: &'a mut [PointMass],
    particles: &'a [ParticleIndex],
}

impl Subtree<'_> {
    /// Moves the point masses to the present, and finds the moments of the nodes from `first` on.
    fn fill(&mut self, store: &Store, Present { support, now, ticks }: &Present, first: usize) {
        for (point, particle) in self.points.iter_mut().zip(self.particles) {
            *point = particle.point(store, support, *now, *ticks);
        }
        for index in (first..self.nodes.len()).rev() {
            let Node { size, first, count, .. } = self.nodes[index];
            self.nodes[index].multipole = if size == 1 {
                let points = &self.points[first as usize - self.cell.points.start..][..count as usize];
                Multipole::of(points.iter().map(Multipole::from))
            } else {
                of_children(self.nodes, index)
            };
        }
    }

    /// For a cell that has changed, or whose sleep ends now.
    fn update(&mut self, store: &Store, present: &Present, scratch: &mut Vec<[PointMass; 3]>) {
        let wakes = self.cell.drifting.take().is_some();
        if wakes || self.particles.iter().any(|particle| particle.body(store).end == present.now) {
            return self.fill(store, present, 0);
        }
        self.cell.drifting = Some(DriftingMultipole::of(self.particles, store, present.ticks, scratch));
    }
}

fn of_children(nodes: &[Node], parent: usize) -> Multipole {
    // Each child is found from the one before, which is too slow to do for each pass of the sums.
    let (mut found, mut count) = ([&nodes[parent]; 8], 0);
    for child in children(nodes, parent) {
        (found[count], count) = (&nodes[child], count + 1);
    }
    Multipole::of(found[..count].iter().map(|child| child.multipole))
}

impl Octree {
    /// Takes note that the records at these indices have changed, or will before the next update. That is
    /// taken for granted of the particles that were active in the last.
    pub fn note_changes(&mut self, gas: &[u32], collisionless: &[u32]) {
        let cells = &mut self.group_cells;
        for (list, indices) in [gas, collisionless].into_iter().enumerate() {
            for &index in indices {
                let cell = cells.partition_point(|cell| cell.list_ends[list] <= index);
                cells[cell].drifting = None;
            }
        }
    }

    /// Finds the moments at `now`, but for the inside of cells that sleep: see [`Self::open_for`]. `support` is
    /// each type's softening radius.
    pub fn update(&mut self, store: &Store, support: [f32; TYPE_COUNT], now: Tick, ticks: Ticks) {
        let present = Present { support, now, ticks };
        if self.forest.points.is_empty() {
            self.forest.points = bytemuck::zeroed_vec(self.particles.len());
        }
        let cells = &self.group_cells;
        let sleeps_on = |cell: &GroupCell| cell.drifting.as_ref().is_some_and(|drifting| drifting.end != now);
        let due: Vec<usize> = (0..cells.len()).filter(|&number| !sleeps_on(&cells[number])).collect();
        let subtrees = self.subtrees(due.into_iter()).into_par_iter().with_min_len(16);
        subtrees.for_each_init(Vec::new, |scratch, mut subtree| subtree.update(store, &present, scratch));
        self.present = present;
        self.update_crown();
    }

    /// Finds the moments of the sleeping group cells, and of the crown. Each cell is on another page of memory, so a
    /// parent is summed right after its children.
    fn update_crown(&mut self) {
        let (nodes, Present { support, now, .. }) = (&mut self.forest.nodes, &self.present);
        let mut cells = self.group_cells.iter().peekable();
        let mut drift_before = |end: usize, nodes: &mut [Node]| {
            while let Some(cell) = cells.next_if(|cell| cell.nodes.start < end) {
                if let Some(drifting) = &cell.drifting {
                    nodes[cell.nodes.start].multipole = drifting.at(*now, support);
                }
            }
        };
        for &parent in &self.crown {
            drift_before(parent + nodes[parent].size as usize, nodes);
            nodes[parent].multipole = of_children(nodes, parent);
        }
        drift_before(nodes.len(), nodes);
    }

    /// Brings up to date the sleeping cells that this rank's `targets` open, or those of `others`.
    pub fn open_for(&mut self, store: &Store, targets: &TargetGroups, others: &[Region]) {
        let cells = &self.group_cells;
        let mut opened: Vec<usize> = if targets.cell_count() * BUSY_RATIO > cells.len() {
            (0..cells.len()).collect()
        } else {
            let own = targets.regions_of(1);
            own.par_chunks(8).chain(others.par_chunks(8)).flat_map_iter(|some| self.opened_by(some)).collect()
        };
        opened.retain(|&cell| !cells[cell].is_active());
        opened.sort_unstable();
        opened.dedup();
        let present = self.present;
        let subtrees = self.subtrees(opened.into_iter()).into_par_iter().with_min_len(16);
        subtrees.for_each(|mut subtree| subtree.fill(store, &present, 1));
    }

    /// The subtrees of the group cells with these ascending numbers.
    fn subtrees(&mut self, numbers: impl Iterator<Item = usize>) -> Vec<Subtree<'_>> {
        /// Takes a range of a list, of which `rest` is what follows the ranges taken before.
        fn take<'a, T>(rest: &mut &'a mut [T], length: usize, range: std::ops::Range<usize>) -> &'a mut [T] {
            let passed = length - rest.len();
            let (taken, after) = std::mem::take(rest)[range.start - passed..].split_at_mut(range.len());
            *rest = after;
            taken
        }
        let Self { forest, group_cells, particles, .. } = self;
        let lengths = (group_cells.len(), forest.nodes.len(), forest.points.len());
        let (mut cells, mut nodes, mut points) =
            (&mut group_cells[..], &mut forest.nodes[..], &mut forest.points[..]);
        let subtree = |number: usize| {
            let cell = &mut take(&mut cells, lengths.0, number..number + 1)[0];
            Subtree {
                nodes: take(&mut nodes, lengths.1, cell.nodes.clone()),
                points: take(&mut points, lengths.2, cell.points.clone()),
                particles: &particles[cell.points.clone()],
                cell,
            }
        };
        numbers.map(subtree).collect()
    }

    /// The numbers of the group cells that any of these regions opens.
    fn opened_by(&self, regions: &[Region]) -> Vec<usize> {
        struct Open<'a>(&'a Octree, &'a [Region]);
        impl LaneTask for Open<'_> {
            type Output = Vec<usize>;
            fn run<S: Simd, V: Lanes<S>>(self, simd: S) -> Vec<usize> {
                walk_crown(simd, self.0, self.1)
            }
        }
        // The verdicts are the same with any instruction set.
        InstructionSet::best().run(Open(self, regions))
    }
}

#[simd]
fn walk_crown<S: Simd>(simd: S, tree: &Octree, regions: &[Region]) -> Vec<usize> {
    let (nodes, mut octet, mut opened) = (&tree.forest.nodes, Octet::default(), Vec::new());
    let mut unjudged: Vec<usize> = tree.forest.roots().collect();
    while !unjudged.is_empty() {
        let some = unjudged.split_off(unjudged.len().saturating_sub(8));
        octet.fill(some.iter().map(|&index| &nodes[index].multipole));
        let mut open = 0;
        for region in regions {
            open |= region.judge(simd, &octet, tree.split.as_ref()).open;
        }
        for index in among(&some, open) {
            match tree.group_cells.binary_search_by_key(&index, |cell| cell.nodes.start) {
                Ok(cell) => opened.push(cell),
                Err(_) => unjudged.extend(children(nodes, index)),
            }
        }
    }
    opened
}
