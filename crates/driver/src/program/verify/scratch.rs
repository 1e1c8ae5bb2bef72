//! The directory that the runs write to.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use sphs_domain::World;

use crate::agreement::from_root;
use crate::error::{Error, Result};
use crate::files::check_shared;
use crate::program::console::Console;

const REMEDY: &str = "run verify in a directory that all ranks can write to";

/// A new directory in the working directory. Nodes seldom share the system's temporary one.
pub struct Scratch(PathBuf);

impl Scratch {
    pub fn create(world: &World, console: &Console) -> Result<Self> {
        let scratch = Self(from_root(world, create_unused)?);
        check_shared(world, &scratch.0, REMEDY).inspect_err(|_| scratch.remove(world, console))?;
        Ok(scratch)
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    pub fn remove(&self, world: &World, console: &Console) {
        if let Some(Err(error)) = world.is_root().then(|| fs::remove_dir_all(&self.0)) {
            console.warn(format!("{}: cannot be removed: {error}", self.0.display()));
        }
    }
}

fn create_unused() -> Result<PathBuf> {
    let mut number = 1;
    loop {
        let path = PathBuf::from(format!("sphs-verify-{number}"));
        match fs::create_dir(&path) {
            Ok(()) => return Ok(path),
            Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
            Err(error) => {
                return Err(Error::directory(&path, format!("cannot be created: {error}; {REMEDY}")));
            }
        }
    }
}
