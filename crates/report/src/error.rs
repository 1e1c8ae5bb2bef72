//! Why a picture could not be made.

use std::path::{Path, PathBuf};

/// Why a picture or a report could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A snapshot could not be read.
    #[error(transparent)]
    Snapshot(#[from] sphs_formats::Error),
    /// A file is missing or damaged, or lacks what was asked for.
    #[error("{}: {reason}", path.display())]
    Input {
        /// The file or directory.
        path: PathBuf,
        /// What is wrong, and the remedy.
        reason: String,
    },
    /// One of the [`PlotOptions`](crate::PlotOptions) is out of range.
    #[error("{0}")]
    Options(String),
    /// A file could not be written or removed.
    #[error("cannot write {}: {cause}", path.display())]
    Output {
        /// The file or directory.
        path: PathBuf,
        /// What the system said.
        cause: std::io::Error,
    },
}

impl Error {
    pub(crate) fn input(path: &Path, reason: impl ToString) -> Self {
        Self::Input { path: path.to_owned(), reason: reason.to_string() }
    }

    pub(crate) fn output(path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        move |cause| Self::Output { path: path.to_owned(), cause }
    }
}
