//! The active gas that needs no ghosts, and is worked on while they travel.

use rayon::iter::Either;
use rayon::prelude::*;
use sphs_tree::{Extent, Groups};

use super::Simulation;

/// Messages are moved on between slices of the interior. There are at most so many...
const MOST_SLICES: usize = 16;

/// ...and each thread has this many batches of one, so that it waits little for the others at its end.
const BATCHES_PER_THREAD: usize = 16;

/// The numbers of the batches of active groups that no other rank's gas is near to, and of the others.
#[derive(Debug, Default)]
pub(super) struct Interior {
    inside: Vec<usize>,
    border: Vec<usize>,
}

impl Interior {
    /// Does `work` on the interior among `groups`, and calls `progress` now and then.
    pub fn work_inside(&self, groups: &Groups, progress: &mut dyn FnMut(), mut work: impl FnMut(&Groups)) {
        let least = BATCHES_PER_THREAD * rayon::current_num_threads();
        for slice in self.inside.chunks(self.inside.len().div_ceil(MOST_SLICES).max(least)) {
            progress();
            work(&groups.of_batches(slice));
        }
    }

    /// Does `work` on all the other groups.
    pub fn work_on_border(&self, groups: &Groups, work: impl FnOnce(&Groups)) {
        if self.inside.is_empty() { work(groups) } else { work(&groups.of_batches(&self.border)) }
    }
}

impl Simulation {
    /// Given the regions of each batch. A lone process has nothing to wait for, and so is all border.
    pub(super) fn find_interior(&self, regions: &[Vec<Extent>]) -> Interior {
        if self.world.size() == 1 {
            return Interior::default();
        }
        let (outlines, space, on) = (&self.outlines, self.space, self.solver.instructions);
        let wholes = regions.par_iter().with_min_len(64).map(|batch| Extent::around(batch.iter().copied()));
        let judged = wholes.map(|whole| outlines.is_interior(&whole, space, on)).enumerate();
        let (inside, border) =
            judged.partition_map(
                |(batch, is_inside)| {
                    if is_inside { Either::Left(batch) } else { Either::Right(batch) }
                },
            );
        Interior { inside, border }
    }
}
