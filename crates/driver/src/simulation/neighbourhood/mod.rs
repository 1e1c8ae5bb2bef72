//! The sources of one step: the gas near this rank's active particles, predicted to the present.
//!
//! Ghosts from lower ranks come first, then this rank's own gas, then ghosts from higher ranks, which
//! is the global order. Each part starts a new block.

mod exchange;
mod gathering;
mod lists;
mod present;

pub(super) use gathering::{Neighbourhood, Refresh};
