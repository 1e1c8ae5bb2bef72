//! The sources of one step: the gas near this rank's active particles, predicted to the present.
//!
//! Ghosts from lower ranks come first, then this rank's own gas, then ghosts from higher ranks, which
//! is the global order. Each part starts a new block.

mod exchange;
mod gathering;
mod lists;
mod present;

use sphs_domain::Links;
use sphs_hydro::{Packing, Sources};
use sphs_particles::Space;

pub(super) use gathering::Refresh;
use lists::Lists;

use super::interior::Interior;

/// The sources of a step, and the links by which its ghosts came.
pub(super) struct Neighbourhood {
    lists: Lists,
    links: Links,
    interior: Interior,
    /// Whether the sources lack what the first loop has found.
    pub is_stale: bool,
}

impl Neighbourhood {
    pub fn new(space: Space, packing: Packing) -> Self {
        let (links, interior, is_stale) = Default::default();
        Self { lists: Lists::new(space, packing), links, interior, is_stale }
    }

    pub fn sources(&self) -> Sources<'_> {
        self.lists.sources()
    }
}
