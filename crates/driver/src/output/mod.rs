//! What a run writes, checkpoints apart.

pub mod catalogue;
mod datasets;
mod directory;
mod growing_file;
mod power;
mod sink_table;
pub mod snapshot;
mod statistics;
pub mod summary;

pub use datasets::Datasets;
pub use directory::Directory;
pub use power::PowerTables;
pub use sink_table::SinkTable;
pub use statistics::Statistics;
