//! Target groups, neighbour search and tree gravity.

mod box_tree;
mod cloud;
mod cull;
mod extent;
mod gas_index;
pub mod gravity;
mod groups;
mod lanes;
mod search;

pub use box_tree::BoxTree;
pub use cloud::{BLOCK, Block, Cloud, Point};
pub use extent::Extent;
pub use gas_index::GasIndex;
pub use groups::{Group, Groups, Members};
pub use lanes::{InstructionSet, LaneTask, Lanes, MAX_LANES, Triple};
pub use search::{NeighbourList, Reach, Targets};
