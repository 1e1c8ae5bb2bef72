//! What a run writes, checkpoints apart.

mod datasets;
mod directory;
mod durable;
pub mod names;
mod sharing;
pub mod snapshot;
mod statistics;
pub mod summary;

pub use directory::{Directory, names_in, remove_files};
pub use durable::replace_file;
pub use sharing::check_shared;
pub use statistics::Statistics;
