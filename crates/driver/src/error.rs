//! What can go wrong.

use std::fmt::Display;
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize, Serializer};

/// Why a run cannot start or go on. It displays as its `message`, which names the fault and the remedy.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant speaks for its fields")]
pub enum Error {
    /// A mistake in the parameters, at this dotted key if at any.
    Parameters { key: Option<String>, message: String },
    /// The initial conditions cannot be read, or are unfit as a whole.
    InitialConditions { message: String },
    /// No run can start with the particle of this id as it is.
    Particle { id: u64, message: String },
    /// The machine lacks the memory or the threads.
    Resources { message: String },
    /// What is at this path rules out writing a run there, or resuming it.
    Directory {
        #[serde(serialize_with = "as_text")]
        path: PathBuf,
        message: String,
    },
    /// The particle of this id could not be followed beyond this time.
    Breakdown { id: u64, time: f64, message: String },
    /// A dataset has no finite value in the user's units.
    Overflow { dataset: String, message: String },
    /// The run could not write, or read back, at this path.
    Io {
        #[serde(serialize_with = "as_text")]
        path: PathBuf,
        message: String,
    },
    /// A fault in SPHS itself.
    Internal { message: String },
}

/// A value, or the [`Error`] that stood in its way.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// An error must reach the other ranks even if its path is not Unicode.
fn as_text<S: Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&path.to_string_lossy())
}

impl Error {
    /// Whether what was asked is at fault, and not something that happened during the run. The program then
    /// exits with the status 2, and else with 1.
    pub fn is_bad_input(&self) -> bool {
        match self {
            Self::Parameters { .. }
            | Self::InitialConditions { .. }
            | Self::Particle { .. }
            | Self::Resources { .. }
            | Self::Directory { .. } => true,
            Self::Breakdown { .. } | Self::Overflow { .. } | Self::Io { .. } | Self::Internal { .. } => false,
        }
    }

    /// Does `work`, with a panic in it as [`Self::Internal`]. What `work` was changing is then in any state.
    pub fn catching_panics<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
        panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
            let words = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
            let message =
                format!("a fault in SPHS itself; please report it: {}", words.unwrap_or("no message"));
            Err(Self::Internal { message })
        })
    }

    pub(crate) fn parameter(key: &str, problem: impl Display) -> Self {
        Self::Parameters { key: Some(key.to_owned()), message: format!("{key}: {problem}") }
    }

    pub(crate) fn initial_conditions(message: impl Display) -> Self {
        Self::InitialConditions { message: message.to_string() }
    }

    pub(crate) fn directory(path: &Path, problem: impl Display) -> Self {
        Self::Directory { path: path.to_owned(), message: format!("{}: {problem}", path.display()) }
    }

    pub(crate) fn overflow(occasion: &str, dataset: &str) -> Self {
        let problem = "is beyond the range of double precision; choose other units";
        Self::Overflow { dataset: dataset.to_owned(), message: format!("{occasion}: {dataset} {problem}") }
    }

    /// Words a failed read of the run's own `path`.
    pub(crate) fn reading(path: &Path) -> impl Fn(io::Error) -> Self {
        Self::io(path, "read", "check the file system and permissions, then try --resume again")
    }

    /// Words a failed write to `path`.
    pub(crate) fn writing(path: &Path) -> impl Fn(io::Error) -> Self {
        Self::io(path, "write", "check the free space and permissions, then continue with --resume")
    }

    fn io(path: &Path, verb: &'static str, remedy: &'static str) -> impl Fn(io::Error) -> Self {
        move |error| Self::Io {
            path: path.to_owned(),
            message: format!("{}: cannot {verb}: {error}; {remedy}", path.display()),
        }
    }
}

impl From<sphs_parameters::Error> for Error {
    fn from(error: sphs_parameters::Error) -> Self {
        Self::Parameters { key: error.key().map(str::to_owned), message: error.to_string() }
    }
}
