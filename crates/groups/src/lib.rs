//! Friends-of-friends groups (Davis et al. 1985) of particles that are spread over the ranks in any way.
//!
//! The particles are sorted along the Peano-Hilbert curve, linked on each rank and then across ranks, and sorted
//! again by their groups. No rank holds all of a large group, and no result depends on the ranks or the threads.
//! Every function that takes a `World` is collective.

mod friends;
mod ghosts;
mod kd_tree;
mod labels;
mod members;
mod particle;
mod sorting;
mod spacing;
#[cfg(test)]
mod tests;

pub use members::Members;
pub use particle::{Linking, Particle};
pub use spacing::mean_spacing;
