//! What the search is given.

use bytemuck::{Pod, Zeroable};
use sphs_particles::{InitialParticle, Key, Space, Vector};

/// The type whose particles link. Those of other types join the nearest of them.
pub(crate) const LINKED: usize = 1;

const ROW_BITS: u32 = 56;

/// The rule that makes groups.
#[derive(Clone, Copy, Debug)]
pub struct Linking {
    /// Where the particles are.
    pub space: Space,
    /// Particles of type 1 that are no further apart than this are friends.
    pub length: f64,
    /// The fewest of them that make a group.
    pub least: u64,
}

impl Linking {
    /// How far a particle of another type looks for one of type 1, which is as far as in GADGET-4.
    pub(crate) fn joining_length(&self) -> f64 {
        6.4 * self.length
    }
}

/// A particle, with finite values.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Particle {
    pub(crate) key: Key,
    /// Its type, and below that its row among those of the type. Unlike the id, it is sure to be unique.
    pub(crate) place: u64,
    pub(crate) id: u64,
    pub(crate) position: Vector,
    pub(crate) velocity: Vector,
    pub(crate) mass: f64,
}

impl Particle {
    /// The particle that is number `row` of its type.
    pub fn new(particle: &InitialParticle, row: u64) -> Self {
        let &InitialParticle { id, kind, position, velocity, mass, .. } = particle;
        Self { key: Key::default(), place: u64::from(kind) << ROW_BITS | row, id, position, velocity, mass }
    }

    #[inline]
    pub(crate) fn kind(&self) -> usize {
        (self.place >> ROW_BITS) as usize
    }
}
