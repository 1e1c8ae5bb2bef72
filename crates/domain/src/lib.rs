//! Decomposition, migration and exchanges between MPI ranks.
//!
//! Every function that takes a [`World`] is collective: all ranks must call it, in the same order.

mod cores;
mod decomposition;
mod exact_sum;
mod far_field;
mod ghosts;
mod launch;
#[cfg_attr(not(feature = "mpi"), path = "no_network.rs")]
mod network;
mod outlines;
mod world;

pub use cores::Node;
pub use decomposition::Decomposition;
pub use exact_sum::ExactSum;
pub use far_field::FarField;
pub use ghosts::{Links, Outgoing};
pub use launch::{Stranded, abort, is_first_process};
pub use outlines::Outlines;
pub use world::{Traffic, World};
