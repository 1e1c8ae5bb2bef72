//! What goes wrong with a file, worded for the user.

use std::path::{Path, PathBuf};

/// A file that cannot be read or written. It displays as one line with the file, the cause and the remedy.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}: {problem}", path.display())]
pub struct Error {
    path: PathBuf,
    problem: String,
}

/// The result of reading or writing a file.
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn new(path: &Path, problem: impl AsRef<str>) -> Self {
        // Names and labels quoted from a damaged file may hold anything.
        Self { path: path.to_owned(), problem: problem.as_ref().replace(char::is_control, " ") }
    }
}

/// The remedy when a writer is used wrongly.
pub(crate) const BUG: &str = "this is a fault of the program, please report it";

/// An error that does not know its file yet.
#[derive(Debug)]
pub(crate) enum Fault {
    /// A complete message, with its remedy.
    Refused(String),
    /// The way in which a file contradicts itself.
    Damaged(String),
    /// A cause given by the operating system or the HDF5 library.
    System(String),
}

impl Fault {
    pub(crate) fn reading(self, path: &Path) -> Error {
        self.into_error(path, "cannot be read", "check that it is complete and that you may read it")
    }

    pub(crate) fn writing(self, path: &Path) -> Error {
        self.into_error(path, "cannot be written", "check the directory's free space, quota and permissions")
    }

    fn into_error(self, path: &Path, failure: &str, remedy: &str) -> Error {
        let problem = match self {
            Self::Refused(message) => message,
            Self::Damaged(cause) => format!("{cause}; copy or make the file again"),
            Self::System(cause) => format!("{failure} ({cause}); {remedy}"),
        };
        Error::new(path, problem)
    }
}

impl From<std::io::Error> for Fault {
    fn from(error: std::io::Error) -> Self {
        Self::System(error.to_string())
    }
}

impl From<hdf5::Error> for Fault {
    fn from(error: hdf5::Error) -> Self {
        let frames = error.stack().unwrap_or_default();
        if let Some(frame) = frames.iter().find(|frame| tells_of_an_unknown_version(frame.desc())) {
            let (major, minor, release) = hdf5::library_version();
            return Self::Refused(format!(
                "is too new for this program's HDF5 {major}.{minor}.{release}, or else damaged ({}); write it in \
                 an older format, as h5py does without libver='latest', or build SPHS with a newer HDF5",
                frame.desc()
            ));
        }
        // HDF5 buries the operating system's words among buffer addresses and offsets.
        let from_system = frames
            .iter()
            .find_map(|frame| frame.desc().split_once("error message = '")?.1.split('\'').next());
        let cause = from_system.or(frames.last().map(|frame| frame.desc()));
        Self::System(cause.map_or_else(|| error.to_string(), str::to_owned))
    }
}

/// Each part of an HDF5 file has its own version, and the library has many ways to say that it knows none such.
fn tells_of_an_unknown_version(cause: &str) -> bool {
    // The causes that quote a name may hold any words.
    let plain = cause.split('\'').next().unwrap_or_default();
    plain.contains("version")
        && ["bad ", "wrong ", "unknown ", "incorrect "].iter().any(|word| plain.starts_with(word))
}

/// Returns [`Fault::Refused`] with a formatted message.
macro_rules! refuse {
    ($($message:tt)*) => { return Err($crate::error::Fault::Refused(format!($($message)*))) };
}

/// Returns [`Fault::Damaged`] with a formatted cause.
macro_rules! damaged {
    ($($cause:tt)*) => { return Err($crate::error::Fault::Damaged(format!($($cause)*))) };
}

pub(crate) use {damaged, refuse};
