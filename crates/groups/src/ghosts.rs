//! Which particles of type 1 the other ranks need copies of.

use bytemuck::Pod;
use sphs_domain::World;
use sphs_tree::{BoxTree, Extent, InstructionSet};

use crate::particle::{LINKED, Linking, Particle};

/// The boxes that cover a rank's particles.
const OUTLINE: usize = 64;

/// Particles are sent this many together.
const BLOCK: usize = 16;

pub struct Ghosts {
    /// Other ranks, each with the indices of the particles that it gets.
    lent: Vec<(usize, Vec<u32>)>,
    /// The ranks that lend to this one.
    lenders: Vec<usize>,
}

impl Ghosts {
    /// The `particles` are in the order of the curve, and `linked` has the indices of those of type 1.
    pub fn new(world: &World, particles: &[Particle], linked: &[u32], linking: &Linking) -> Self {
        let reaching = |particle: &Particle| {
            let reach = if particle.kind() == LINKED { linking.length } else { linking.joining_length() };
            Extent::point(particle.position, reach)
        };
        let parts = particles.chunks(particles.len().div_ceil(OUTLINE).max(1));
        let outline: Vec<Extent> = parts.map(|part| Extent::around(part.iter().map(reaching))).collect();
        let outlines = world.gather_lists(&outline).into_iter().enumerate();
        let others = outlines.filter(|(rank, _)| *rank != world.rank());
        let (owners, extents): (Vec<usize>, Vec<Extent>) =
            others.flat_map(|(rank, outline)| outline.into_iter().map(move |extent| (rank, extent))).unzip();

        let (tree, instructions) = (BoxTree::new(&extents), InstructionSet::best());
        let (mut lists, mut near) = (vec![Vec::new(); world.size()], Vec::new());
        for block in linked.chunks(BLOCK) {
            let points = block.iter().map(|&index| Extent::point(particles[index as usize].position, 0.0));
            tree.near(&Extent::around(points), linking.space, instructions, &mut near);
            for rank in near.drain(..).map(|item| owners[item]) {
                // Several boxes of one rank may be near.
                if lists[rank].last() != block.last() {
                    lists[rank].extend(block);
                }
            }
        }
        let lent: Vec<_> = lists.into_iter().enumerate().filter(|(_, list)| !list.is_empty()).collect();
        Self { lenders: world.senders(lent.iter().map(|(rank, _)| *rank)), lent }
    }

    /// A `value` of each ghost on this rank, as its owner has it. The ghosts always come in the same order.
    pub fn fetch<T: Pod>(&self, world: &World, value: impl Fn(usize) -> T) -> Vec<T> {
        let values = |list: &[u32]| list.iter().map(|&index| value(index as usize)).collect::<Vec<T>>();
        let outgoing: Vec<_> = self.lent.iter().map(|(rank, list)| (*rank, values(list))).collect();
        world.swap(&outgoing, &self.lenders).concat()
    }
}
