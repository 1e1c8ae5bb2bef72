//! Why the program gives up, and how all ranks come to agree on it.

use std::fmt::Display;
use std::panic::{self, UnwindSafe};
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sphs_domain::World;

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

    /// Words a failed read of the run's own `path`.
    pub fn reading(path: &Path) -> impl Fn(std::io::Error) -> Self {
        move |error| {
            let remedy = "check the file system and permissions, then try --resume again";
            Self::during_run(format!("{}: cannot read: {error}; {remedy}", path.display()))
        }
    }

    /// Words a failed write to `path`.
    pub fn writing(path: &Path) -> impl Fn(std::io::Error) -> Self {
        move |error| {
            let remedy = "check the free space and permissions, then continue with --resume";
            Self::during_run(format!("{}: cannot write: {error}; {remedy}", path.display()))
        }
    }
}

impl From<crate::parameters::Error> for Failure {
    fn from(error: crate::parameters::Error) -> Self {
        Self::bad_input(error)
    }
}

/// Fails on every rank, with the first rank's error, if `result` is one on any.
pub fn agree<T, E: Serialize + DeserializeOwned>(
    world: &World,
    result: std::result::Result<T, E>,
) -> std::result::Result<T, E> {
    let encode = |error: &E| serde_json::to_vec(error).expect("an error is plain data");
    match world.first_message(result.as_ref().err().map(encode)) {
        Some(first) => Err(serde_json::from_slice(&first).expect("all ranks run the same program")),
        None => result,
    }
}

/// Does `work` on the root alone; all ranks learn of a failure.
pub fn on_root<T>(world: &World, work: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
    agree(world, world.is_root().then(work).transpose())
}

/// Does `work` on the root alone; all ranks get its result.
pub fn from_root<T>(world: &World, work: impl FnOnce() -> Result<T>) -> Result<T>
where
    T: Serialize + DeserializeOwned,
{
    let encoded = on_root(world, || serde_json::to_vec(&work()?).map_err(Failure::during_run))?;
    serde_json::from_slice(&world.broadcast(0, encoded.unwrap_or_default())).map_err(Failure::during_run)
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
