//! How the tree refers to a record.

use sphs_particles::{Body, Store, TYPE_COUNT, Tick, Ticks};

use super::node::PointMass;

/// A particle's list and its index there.
#[derive(Clone, Copy, Debug)]
pub(super) enum ParticleIndex {
    Gas(u32),
    Collisionless(u32),
}

impl ParticleIndex {
    #[inline]
    pub fn body(self, store: &Store) -> &Body {
        match self {
            Self::Gas(index) => &store.gas[index as usize].body,
            Self::Collisionless(index) => &store.collisionless[index as usize],
        }
    }

    /// The particle as a source at `tick`. `support` is each type's softening radius.
    #[inline(always)]
    pub fn point(self, store: &Store, support: &[f32; TYPE_COUNT], tick: Tick, ticks: Ticks) -> PointMass {
        let body = self.body(store);
        let mass = match self {
            Self::Gas(index) => store.gas[index as usize].mass_at(tick, ticks),
            Self::Collisionless(_) => body.mass,
        };
        let position = body.position_at(tick, ticks);
        PointMass { position, mass: mass as f32, support: support[usize::from(body.kind)] }
    }
}
