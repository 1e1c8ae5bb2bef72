//! The parameter file, and the values in force for a run.
//!
//! There are two stages. [`ParameterFile`] reads and checks what the user wrote, and names the initial
//! conditions. Given their header, [`ParameterFile::resolve`] fills in the defaults and yields [`Parameters`].

pub(crate) mod advice;
mod convert;
mod doubts;
pub(crate) mod error;
mod file;
mod hydro;
mod keys;
pub(crate) mod outputs;
mod record;
mod resolve;
mod schema;
mod span;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod text;
mod units;
mod values;
pub(crate) mod yaml;

use std::path::PathBuf;
use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_formats::Units;
use sphs_hydro::{Preset, Scheme};
use sphs_particles::{Space, TYPE_COUNT};
use sphs_problems::Settings;

pub use convert::convert;
pub use error::Error;
pub use file::ParameterFile;
pub use record::Change;
pub use schema::schema;
pub use text::read_bytes;
pub use units::UnitChange;

/// Every value in force for a run.
#[derive(Clone, Debug, PartialEq)]
pub struct Parameters {
    /// Where the particles come from.
    pub initial_conditions: InitialConditions,
    /// The boundaries.
    pub space: Space,
    /// The span of the run, and the limits on its steps.
    pub time: Time,
    /// The preset that `scheme` started from.
    pub preset: Preset,
    /// The preset with the user's changes.
    pub scheme: Scheme,
    /// A cap on the kernel's radius of support.
    pub max_smoothing_length: Option<f64>,
    /// Self-gravity, which implies open space.
    pub gravity: Option<Gravity>,
    /// The units of all quantities.
    pub units: Units,
    /// What is written, where and when.
    pub output: Output,
    /// When to save the state.
    pub checkpoint: Checkpoint,
}

/// Where the particles come from. Paths are absolute.
#[derive(Clone, Debug, PartialEq)]
pub enum InitialConditions {
    /// A file, or a set of files.
    File(ParticleFile),
    /// A built-in problem.
    Problem(Settings),
}

/// A file of particles, and how to take them.
#[derive(Clone, Debug, PartialEq)]
pub struct ParticleFile {
    /// The file, any member of the set, or the set's stem.
    pub path: PathBuf,
    /// The specific internal energy of gas whose energy is zero or absent.
    pub internal_energy: Option<f64>,
    /// Whether the ids are replaced.
    pub renumber: bool,
    /// Whether the values are converted from the file's units.
    pub convert_units: bool,
}

/// The span of the run, and the limits on its steps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Time {
    /// The time of the initial conditions.
    pub start: f64,
    /// Whether that is another than the header's.
    start_is_moved: bool,
    /// Not before the start.
    pub end: f64,
    /// No step is longer.
    pub max_step: Option<f64>,
    /// A shorter step ends the run as collapsed.
    pub min_step: Option<f64>,
    /// C in the step limit C h/v_max.
    pub courant: f64,
    /// Whether each particle takes its own step.
    pub stepping: Stepping,
}

/// Whether each particle takes its own step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Stepping {
    /// Each particle takes its own step, in powers of two.
    #[default]
    Individual,
    /// All particles take the shortest step.
    Global,
}

/// Self-gravity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gravity {
    /// G, in the run's units.
    pub constant: f64,
    /// The Plummer-equivalent length of each type: positive if it has particles, else 0.
    pub softening: [f64; TYPE_COUNT],
    /// The tolerance of the relative opening criterion.
    pub accuracy: f64,
    /// η in the step limit sqrt(2 η ε/|a|).
    pub step_accuracy: f64,
}

/// What is written, where and when.
#[derive(Clone, Debug, PartialEq)]
pub struct Output {
    /// Absolute, or relative to the working directory.
    pub directory: PathBuf,
    /// Whether snapshots hold accelerations, rates and errors too.
    pub diagnostics: bool,
    /// Whether the run ends with a report.
    pub report: bool,
    /// A snapshot of more particles is a set of files.
    pub particles_per_file: u64,
    schedule: outputs::Schedule,
}

/// When to save the state, by the wall clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Checkpoint {
    /// The time between checkpoints.
    pub interval: Duration,
    /// The run stops before this much time has passed.
    pub wall_limit: Option<Duration>,
}
