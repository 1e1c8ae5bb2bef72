//! Target groups, neighbour search and tree gravity.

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
pub use teams::{ByTeam, Fetched, Turn, has_teams};
