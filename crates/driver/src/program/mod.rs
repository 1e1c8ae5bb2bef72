//! The program `sphs-driver`: all that belongs to a process, and not to a run. Nothing else imports it.

mod cli;
mod console;
mod failure;
mod groups;
mod job;
mod launch;
mod machine;
mod outputs;
mod plot;
mod start;
mod stop;
mod verify;

pub use cli::main;
