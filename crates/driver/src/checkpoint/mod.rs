//! Checkpoints: each a directory with a manifest and one part for every rank that wrote it.
//!
//! A checkpoint is written under another name, synced and renamed, so it is whole or absent.
//! `docs/checkpoints.md` describes the format.

mod ledger;
mod manifest;
mod part;
#[cfg(test)]
mod tests;
mod unreadable;

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Instant;

use sphs_domain::World;
use sphs_formats::checkpoint::Layouts;
use sphs_formats::sync_directory;
use sphs_particles::{Column, Store};

pub use self::ledger::{ChangedParameter, Ledger};
pub use self::manifest::Manifest;
pub use self::unreadable::Unreadable;
use crate::agreement::{agree, on_root};
use crate::error::{Error, Result};
use crate::files::{names, names_in, remove_files, replace_file};

const KEPT: usize = 2;
const DIGITS: usize = 10;
const DAMAGED: &str = ".damaged";

fn step_of(name: &str) -> Option<u64> {
    names::number_in(name.strip_prefix("step_")?, DIGITS)
}

/// The checkpoints of the run in `directory`, newest first. Fails if there may be some that it cannot see,
/// as on a file system that is not mounted.
pub fn list(directory: &Path) -> Result<Vec<PathBuf>> {
    let folder = directory.join(names::CHECKPOINTS);
    let is_absent = |error: io::Error| matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory);
    if fs::symlink_metadata(&folder).is_err_and(is_absent) {
        return Ok(Vec::new());
    }
    let entries = fs::read_dir(&folder).and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let numbered = |entry: &fs::DirEntry| Some((step_of(entry.file_name().to_str()?)?, entry.path()));
    let mut found: Vec<_> = entries.map_err(Error::reading(&folder))?.iter().filter_map(numbered).collect();
    found.sort_unstable_by(|a, b| b.cmp(a));
    Ok(found.into_iter().map(|(_, path)| path).collect())
}

/// Whether `path` is one checkpoint, and not a run's directory.
pub fn is_one(path: &Path) -> bool {
    path.join(manifest::NAME).is_file()
}

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Removes what we wrote in a checkpoint that is not, or no longer, under its final name.
fn remove_aside(path: &Path) -> Result<()> {
    remove_files(path, |name| name.starts_with(manifest::NAME) || part::is_name(name))?;
    // This fails if the user has put something of theirs there.
    let _ = fs::remove_dir(path);
    Ok(())
}

fn set_aside(path: &Path, suffix: &str) -> Result<PathBuf> {
    let aside = with_suffix(path, suffix);
    remove_aside(&aside)?;
    fs::rename(path, &aside).map_err(Error::writing(path))?;
    Ok(aside)
}

/// Renames first, so that a kill leaves no half of a checkpoint.
fn remove(path: &Path) -> Result<()> {
    remove_aside(&set_aside(path, names::PARTIAL)?)
}

fn remove_those_aside(directory: &Path, suffix: &str) -> Result<()> {
    let folder = directory.join(names::CHECKPOINTS);
    let mut aside =
        names_in(&folder).into_iter().filter(|name| name.strip_suffix(suffix).and_then(step_of).is_some());
    aside.try_for_each(|name| remove_aside(&folder.join(name)))
}

/// Removes all checkpoints of the run in `directory`.
pub fn remove_all(directory: &Path) -> Result<()> {
    list(directory)?.iter().try_for_each(|path| remove(path))?;
    [names::PARTIAL, DAMAGED].into_iter().try_for_each(|suffix| remove_those_aside(directory, suffix))
}

/// Keeps a damaged checkpoint for inspection, where it no longer counts as one.
pub fn mark_damaged(path: &Path) -> Result<()> {
    set_aside(path, DAMAGED).map(drop)
}

/// Writes a checkpoint, and then removes all but it and the one before. `manifest` is filled in with the parts,
/// and with the time that they took.
pub fn write(world: &World, directory: &Path, mut manifest: Manifest, store: &Store) -> Result<()> {
    let begun = Instant::now();
    let (folder, step) = (directory.join(names::CHECKPOINTS), manifest.state.steps);
    let path = folder.join(format!("step_{step:0DIGITS$}"));
    let aside = with_suffix(&path, names::PARTIAL);
    manifest.parts = world.gather([store.gas.len() as u64, store.collisionless.len() as u64]);
    manifest.layouts = Layouts::of(store);
    on_root(world, || {
        remove_those_aside(directory, names::PARTIAL)?;
        fs::create_dir_all(&aside).map_err(Error::writing(&aside))
    })?;
    let publish = || {
        manifest.ledger.checkpoint_seconds = Some(begun.elapsed().as_secs_f64());
        replace_file(&aside, manifest::NAME, &manifest.to_text())?;
        let rename = fs::rename(&aside, &path).and_then(|()| sync_directory(&folder));
        rename.and_then(|()| sync_directory(directory)).map_err(Error::writing(&path))?;
        // If they cannot be listed now, the old ones can go next time.
        list(directory).unwrap_or_default().iter().skip(KEPT).try_for_each(|old| remove(old))
    };
    let outcome =
        agree(world, part::write(&aside, step, world.rank(), store)).and_then(|()| on_root(world, publish));
    if outcome.is_err() && world.is_root() {
        // On a full disk this frees the room that the error's other reports need.
        let _ = remove_aside(&aside);
    }
    outcome.map(drop)
}

/// This rank's share of a checkpoint's particles. All ranks agree on what is wrong, if anything.
pub fn read_particles(
    world: &World,
    path: &Path,
    manifest: &Manifest,
    columns: &[Column],
) -> Result<Store, Unreadable> {
    agree(world, part::read_share(world, path, manifest, columns))
}
