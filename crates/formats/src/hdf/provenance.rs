//! What one of our snapshots records of its run.

use std::path::Path;

use super::attributes::Attributes;
use super::layout::file_options;

/// The parameters of the run that wrote this file, as YAML, if it has them.
pub fn recorded_parameters(path: &Path) -> Option<String> {
    let file = file_options().open(path).ok()?;
    Attributes::of(&file, "Provenance").ok()?.text("Parameters").ok()?
}
