//! Tree gravity with quadrupoles, in open space or as the short range of a periodic box.
//!
//! The octree is a function of the particles' keys, and ranks own whole cells of it. A rank's own cells
//! are its branches; the tree above them is put together from all ranks' branch roots by the same rule
//! as the tree below. Targets are grouped within cells that no cut divides. So every target meets the
//! same cells and particles in the same order on any number of ranks.

mod drifting;
mod field;
mod force_law;
mod interactions;
mod nearby;
mod node;
mod octree;
mod opening;
mod particle_index;
mod pruning;
mod short_range;
mod split;
mod targets;
mod upkeep;
mod walk;

pub use field::GravityField;
pub use node::{Node, PointMass};
pub use octree::{Branch, Forest, Octree, group_cell_capacity};
pub use opening::{Accuracy, Region};
pub use split::Split;
pub use targets::TargetGroups;
pub use walk::GlobalTree;
