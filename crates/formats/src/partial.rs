//! Files that appear under their final name whole or not at all.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::error::{Fault, Result};

/// Waits until a directory's entries are on the disk.
pub fn sync_directory(directory: &Path) -> io::Result<()> {
    match File::open(directory)?.sync_all() {
        // Some network file systems cannot sync a directory.
        Err(error) if matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => Ok(()),
        outcome => outcome,
    }
}

/// The temporary name of a file in the making. Dropping it removes the file.
#[derive(Debug)]
pub(crate) struct Partial {
    pub(crate) path: PathBuf,
    pub(crate) final_path: PathBuf,
    published: bool,
}

impl Partial {
    pub(crate) fn of(final_path: &Path) -> Self {
        let mut path = final_path.as_os_str().to_owned();
        path.push(".partial");
        Self { path: path.into(), final_path: final_path.to_owned(), published: false }
    }

    /// Waits until the closed file is on the disk.
    pub(crate) fn sync(self) -> io::Result<FinishedFile> {
        File::options().write(true).open(&self.path)?.sync_all()?;
        Ok(FinishedFile(self))
    }

    fn rename(&mut self) -> io::Result<()> {
        fs::rename(&self.path, &self.final_path)?;
        self.published = true;
        let directory = self.final_path.parent().filter(|parent| !parent.as_os_str().is_empty());
        sync_directory(directory.unwrap_or(Path::new(".")))
    }
}

impl Drop for Partial {
    fn drop(&mut self) {
        if !self.published {
            // The failure that led here is the one to report.
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// A complete file on the disk, still named `<final name>.partial`. Dropping it removes the file.
///
/// The writers of a set publish only once all of them have got this far.
#[derive(Debug)]
#[must_use = "the file is removed unless it is published"]
pub struct FinishedFile(Partial);

impl FinishedFile {
    /// Gives the file its final name, replacing any file of that name, and syncs the directory.
    pub fn publish(mut self) -> Result<()> {
        self.0.rename().map_err(|error| Fault::from(error).writing(&self.0.final_path))
    }
}
