//! The files of a run as the file system sees them, whatever they hold.

mod durable;
mod listing;
pub mod names;
mod sharing;

pub use durable::replace_file;
pub use listing::{names_in, remove_files};
pub use sharing::check_shared;
