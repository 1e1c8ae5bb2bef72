//! The members of all groups in the order of a catalogue, and what they add up to.

use std::array::from_fn;
use std::cmp::Reverse;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;
use sphs_domain::World;
use sphs_formats::Group;
use sphs_particles::{RootCube, Space, TYPE_COUNT, Vector};
use sphs_tree::Extent;

use crate::labels::{labels, size_of_label, sizes};
use crate::particle::{Linking, Particle};
use crate::sorting::sort;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Member {
    /// The number of type 1 in its group.
    size: u64,
    label: u64,
    particle: Particle,
}

/// This rank's stretch of the list of all members. That goes by the number of type 1 in their group, largest
/// first, then by the first row of type 1 in it, and within a group by type and row.
pub struct Members {
    list: Vec<Member>,
    space: Space,
}

/// A cube around the particles of all ranks.
fn root_cube(world: &World, particles: &[Particle]) -> RootCube {
    let own = Extent::around(particles.iter().map(|particle| Extent::point(particle.position, 0.0)));
    let all = Extent::around(world.gather(own));
    RootCube { corner: all.low, side: all.longest_side().1.max(f64::MIN_POSITIVE) }
}

impl Members {
    /// Finds the groups among the particles of all ranks.
    pub fn find(world: &World, mut particles: Vec<Particle>, linking: &Linking) -> Self {
        particles
            .par_iter_mut()
            .for_each(|particle| particle.position = linking.space.wrap(particle.position));
        let cube = root_cube(world, &particles);
        particles.par_iter_mut().for_each(|particle| particle.key = cube.key(particle.position));
        sort(world, &mut particles, |particle| (particle.key, particle.place));

        let labels = labels(world, &particles, linking);
        let sizes = sizes(world, &particles, &labels, linking.least);
        let member =
            |(particle, label)| Some(Member { size: size_of_label(&sizes, label)?, label, particle });
        let mut list: Vec<Member> = particles.into_iter().zip(labels).filter_map(member).collect();
        sort(world, &mut list, |member| (Reverse(member.size), member.label, member.particle.place));
        Self { list, space: linking.space }
    }

    /// The ids of this rank's stretch.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = u64> {
        self.list.iter().map(|member| member.particle.id)
    }

    /// This rank's stretch of the list of all groups.
    ///
    /// Each rank hands the sums of its last group on to the next, so the terms are added in one order on any ranks.
    pub fn groups(&self, world: &World) -> Vec<Group> {
        let (here, last) = (world.rank(), world.size() - 1);
        let handed = here.checked_sub(1).and_then(|before| world.pass(before, here, None));
        let mut sums: Vec<Sums> = handed.unwrap_or_default();
        for members in self.list.chunk_by(|a, b| a.label == b.label) {
            let mut open =
                sums.pop_if(|open| open.label == members[0].label).unwrap_or_else(|| Sums::at(&members[0]));
            members.iter().for_each(|member| open.add(&member.particle, self.space));
            sums.push(open);
        }
        if here < last {
            world.pass(here, here + 1, Some(Vec::from_iter(sums.pop())));
        }
        sums.iter().map(|sums| sums.group(self.space)).collect()
    }
}

/// Over the first so many members of a group.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Sums {
    label: u64,
    counts: [u64; TYPE_COUNT],
    masses: [f64; TYPE_COUNT],
    /// The position of the first. The others count at their images nearest to it.
    origin: Vector,
    moment: Vector,
    momentum: Vector,
}

impl Sums {
    fn at(first: &Member) -> Self {
        Self { label: first.label, origin: first.particle.position, ..Self::zeroed() }
    }

    fn add(&mut self, particle: &Particle, space: Space) {
        self.counts[particle.kind()] += 1;
        self.masses[particle.kind()] += particle.mass;
        for k in 0..3 {
            let mut offset = particle.position[k] - self.origin[k];
            if let Space::Periodic(sides) = space {
                offset -= sides[k] * (offset / sides[k]).round();
            }
            self.moment[k] += particle.mass * offset;
            self.momentum[k] += particle.mass * particle.velocity[k];
        }
    }

    fn group(&self, space: Space) -> Group {
        let mass: f64 = self.masses.iter().sum();
        let mean = |sum: f64| if mass > 0.0 { sum / mass } else { 0.0 };
        Group {
            counts: self.counts,
            masses: self.masses,
            position: space.wrap(from_fn(|k| self.origin[k] + mean(self.moment[k]))),
            velocity: self.momentum.map(mean),
        }
    }
}
