//! The SPHS program: parameters, time line, step, checkpoints and command line.
//!
//! `cli` reads the command line and `parameters` the file; `setup` or `checkpoint` supplies the
//! particles; `simulation` steps them; `run` decides when to write `output` and when to stop.

mod checkpoint;
mod cli;
mod conservation;
mod console;
mod convert;
mod failure;
mod output;
mod parameters;
mod plot;
mod run;
mod setup;
mod simulation;
mod verify;

pub use cli::main;

/// The version of the program.
const VERSION: &str = env!("CARGO_PKG_VERSION");
