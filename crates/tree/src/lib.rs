//! Target groups, neighbour search and tree gravity.
//!
//! In a step of the gas, a [`GasIndex`] finds the active particles and the gas near them. The former become
//! [`Groups`], with one target to each of a vector's [`Lanes`]. The latter is laid out as a [`Cloud`], in which each
//! group fills a [`NeighbourList`] for the pair loops to pass over. A [`CollisionTest`] then checks the new steps.
//! [`gravity`] has a tree and groups of its own.

mod box_tree;
mod cloud;
mod collision;
mod cull;
mod extent;
mod gas_index;
pub mod gravity;
mod grid;
mod groups;
mod lanes;
mod motion;
mod passes;
mod picks;
mod search;
mod targets;
mod teams;

pub use box_tree::BoxTree;
pub use cloud::{BLOCK, Block, Cloud, Point, lengthen};
pub use collision::{CollisionTest, bundles};
pub use extent::Extent;
pub use gas_index::{GasIndex, block_of, merged};
pub use grid::{GRID_STEP, Site};
pub use groups::{Groups, Members};
pub use lanes::{InstructionSet, LaneTask, Lanes, MAX_LANES, Triple, align_frame};
pub use motion::Path;
pub use passes::Meeting;
pub use search::{NeighbourList, Reach};
pub use targets::Targets;
pub use teams::{Fetched, Turn, has_teams};
