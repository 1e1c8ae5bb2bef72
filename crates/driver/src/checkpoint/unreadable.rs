//! Why a checkpoint cannot be used. Only damage lets a run fall back on an older one.

use std::io::{self, ErrorKind};
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::Error;

#[derive(Debug, Serialize, Deserialize)]
pub enum Unreadable {
    Damaged(String),
    /// The file system failed; the checkpoint may be sound.
    OutOfReach(Error),
    /// It is sound, but has this format, which came after this release.
    Newer(u32),
}

impl Unreadable {
    /// What an error in reading the checkpoint's file of this `name` shows.
    pub(super) fn from_error(checkpoint: &Path, name: &str, error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::UnexpectedEof => Self::Damaged(format!("{name}: the file is cut short")),
            ErrorKind::NotFound | ErrorKind::InvalidData => Self::Damaged(format!("{name}: {error}")),
            _ => Self::OutOfReach(Error::reading(&checkpoint.join(name))(error)),
        }
    }
}
