//! The SPHS program: time line, step, checkpoints and command line.
//!
//! `cli` reads the command line and `parameters` the file; `setup` or `checkpoint` supplies the
//! particles; `simulation` steps them; `run` decides when to write `output` and when to stop.

mod checkpoint;
mod cli;
mod conservation;
mod console;
mod failure;
mod launch;
mod output;
mod plot;
mod run;
mod setup;
mod simulation;
mod verify;

pub use cli::main;
use sphs_parameters as parameters;

/// The version of the program.
const VERSION: &str = env!("CARGO_PKG_VERSION");
