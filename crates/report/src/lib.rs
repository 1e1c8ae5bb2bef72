//! Pictures of snapshots, and the HTML report of a run. `docs/pictures.md` describes both.
//!
//! Snapshots are read in pieces, so memory follows the pixels and not the particles. `map` turns
//! particles into images, `draw` turns images and curves into PNG files, and `report` and `plot` choose
//! what to show.

mod draw;
mod error;
mod map;
mod measure;
mod plot;
mod report;
mod snapshot;

pub use error::Error;
pub use measure::measure;
pub use plot::{Axis, Grid, PlotOptions, map_particles, plot_snapshot};
pub use report::{FOLDER, PAGE, is_report_file, write_report};
