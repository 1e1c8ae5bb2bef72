//! Files by their names.

use std::fs;
use std::path::Path;

use crate::error::{Error, Result};

/// The names in a directory, if it is there, but for those that are not Unicode and so not ours.
pub fn names_in(directory: &Path) -> Vec<String> {
    let entries = fs::read_dir(directory).into_iter().flatten().flatten();
    entries.filter_map(|entry| entry.file_name().into_string().ok()).collect()
}

/// Removes the files in `directory` whose names are `ours`.
pub fn remove_files(directory: &Path, ours: impl Fn(&str) -> bool) -> Result<()> {
    let mut paths =
        names_in(directory).into_iter().filter(|name| ours(name)).map(|name| directory.join(name));
    paths.try_for_each(|path| fs::remove_file(&path).map_err(Error::writing(&path)))
}
