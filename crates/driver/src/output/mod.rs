//! What a run writes, checkpoints apart.

pub mod catalogue;
mod datasets;
mod directory;
mod power;
pub mod snapshot;
mod statistics;
pub mod summary;

pub use datasets::Datasets;
pub use directory::Directory;
pub use power::PowerTables;
pub use statistics::Statistics;
