//! Writes that survive a kill or a power cut whole, or not at all.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use super::names::PARTIAL;
use crate::failure::{Failure, Result};

/// Waits until a directory's entries are on the disk.
pub fn sync_directory(directory: &Path) -> io::Result<()> {
    match File::open(directory)?.sync_all() {
        // Some network file systems cannot sync a directory.
        Err(error) if matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => Ok(()),
        outcome => outcome,
    }
}

/// Gives the file `name` in `directory` this content: written aside, synced and renamed.
pub fn replace_file(directory: &Path, name: &str, content: &str) -> Result<()> {
    let (aside, path) = (directory.join(format!("{name}{PARTIAL}")), directory.join(name));
    let write = || {
        let mut file = File::create(&aside)?;
        file.write_all(content.as_bytes())?;
        file.sync_all()?;
        fs::rename(&aside, &path)?;
        sync_directory(directory)
    };
    write().inspect_err(|_| drop(fs::remove_file(&aside))).map_err(Failure::writing(&path))
}
