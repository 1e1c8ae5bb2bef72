//! Writes that survive a kill or a power cut whole, or not at all.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use sphs_formats::sync_directory;

use super::names::PARTIAL;
use crate::error::{Error, Result};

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
    write().inspect_err(|_| drop(fs::remove_file(&aside))).map_err(Error::writing(&path))
}
