//! The SPHS program: parameters, time line, step, checkpoints and command line.

pub mod convert;
pub mod parameters;
