//! Why the program gives up: an error of the library, or one of its own.

use std::fmt::Display;
use std::panic::{self, UnwindSafe};

use serde::{Deserialize, Serialize};

use crate::error::Error;

/// The exit statuses of a failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Status {
    /// Something went wrong during the run.
    Failed = 1,
    /// The command line, the parameters or the initial conditions are at fault.
    BadInput = 2,
}

/// An error, in the words that the user will read.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Failure {
    pub status: Status,
    pub message: String,
}

/// A result that the user may have to read.
pub type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    pub fn bad_input(message: impl Display) -> Self {
        Self { status: Status::BadInput, message: message.to_string() }
    }

    pub fn during_run(message: impl Display) -> Self {
        Self { status: Status::Failed, message: message.to_string() }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        if error.is_bad_input() { Self::bad_input(error) } else { Self::during_run(error) }
    }
}

impl From<sphs_parameters::Error> for Failure {
    fn from(error: sphs_parameters::Error) -> Self {
        Error::from(error).into()
    }
}

/// Does `work` that the run can do without, so that a panic in it is a failure and does not end the job.
pub fn containing_panics<T>(work: impl FnOnce() -> Result<T> + UnwindSafe) -> Result<T> {
    let abort = panic::take_hook();
    let outcome = panic::catch_unwind(work);
    panic::set_hook(abort);
    outcome.unwrap_or_else(|_| Err(Failure::during_run("a fault in SPHS itself; please report it")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_contained_panic_is_a_failure() {
        assert_eq!(containing_panics(|| Ok(3)), Ok(3));
        assert_eq!(containing_panics::<()>(|| panic!("no pixels")).unwrap_err().status, Status::Failed);
    }
}
