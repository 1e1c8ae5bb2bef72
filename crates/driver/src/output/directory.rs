//! The output directory: one job at a time, and nothing removed that we did not write.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use sphs_domain::World;
use sphs_parameters::Parameters;

use crate::agreement::{from_root, on_root};
use crate::checkpoint;
use crate::error::{Error, Result};
use crate::files::{check_shared, names, names_in, remove_files, replace_file};

/// A killed job's processes may take a moment to go, so the lock is tried this often, this far apart.
const LOCK_ATTEMPTS: (u32, Duration) = (10, Duration::from_millis(100));

const RECORD_HEADING: &str = "# Every value in force. Each job of the run writes this file anew.\n";

/// An output directory. Only the root rank changes it through this.
pub struct Directory {
    path: PathBuf,
    /// The operating system lets go of the lock when the process ends, however it does.
    lock: Option<File>,
}

impl Directory {
    pub fn at(path: PathBuf) -> Self {
        Self { path, lock: None }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    fn unusable(&self, error: io::Error) -> Error {
        Error::directory(&self.path, format!("cannot write here: {error}; choose another output.directory"))
    }

    /// Fails if a run could not write here, and leaves nothing behind.
    pub fn check_writable(&self) -> Result<()> {
        let nearest = self.path.ancestors().find(|path| path.exists()).unwrap_or(Path::new("."));
        let probe = nearest.join(format!(".sphs-probe-{}", std::process::id()));
        File::create_new(&probe).and_then(|_| fs::remove_file(&probe)).map_err(|error| self.unusable(error))
    }

    /// Creates the directory if need be, keeps other jobs out of it, and checks that all ranks have it.
    pub fn claim(&mut self, world: &World, mut warn: impl FnMut(String)) -> Result<()> {
        let path = self.path.display();
        let lock = || {
            let unusable = |error| self.unusable(error);
            fs::create_dir_all(&self.path).map_err(unusable)?;
            // If it cannot be listed, a run that is in it would be written over.
            fs::read_dir(&self.path).map_err(unusable)?;
            let file = File::options()
                .create(true)
                .append(true)
                .open(self.path.join(names::LOCK))
                .map_err(unusable)?;
            for _ in 0..LOCK_ATTEMPTS.0 {
                match file.try_lock() {
                    Ok(()) => return Ok(file),
                    Err(TryLockError::WouldBlock) => std::thread::sleep(LOCK_ATTEMPTS.1),
                    Err(TryLockError::Error(error)) => {
                        warn(format!("{path}: cannot be locked ({error}); never start two jobs on it"));
                        return Ok(file);
                    }
                }
            }
            Err(Error::directory(
                &self.path,
                "another job is running in this directory; wait for it, or choose another output.directory",
            ))
        };
        self.lock = on_root(world, lock)?;
        check_shared(world, &self.path, "choose an output.directory on a file system that all nodes have")?;
        // All ranks write checkpoints, and this may be a link to another disk.
        let checkpoints = self.path.join(names::CHECKPOINTS);
        if from_root(world, || Ok(checkpoints.is_symlink() && checkpoints.is_dir()))? {
            check_shared(world, &checkpoints, "link it to a file system that all nodes have")?;
        }
        Ok(())
    }

    /// Whether a run has written anything here.
    pub fn holds_a_run(&self) -> Result<bool> {
        let has_checkpoints = !checkpoint::list(&self.path)?.is_empty();
        Ok(has_checkpoints || names_in(&self.path).iter().any(|name| names::is_ours(name)))
    }

    /// One more than the number of the last snapshot here.
    pub fn snapshots_written(&self) -> u64 {
        let last = names_in(&self.path).iter().filter_map(|name| names::snapshot_number(name)).max();
        last.map_or(0, |last| last.saturating_add(1))
    }

    /// Whether a run has got as far as a snapshot here.
    pub fn holds_results(&self) -> bool {
        self.snapshots_written() > 0
    }

    /// Whether [`Self::clear`] would remove this file.
    pub fn would_remove(&self, file: &Path) -> bool {
        let (Ok(file), Ok(directory)) = (file.canonicalize(), self.path.canonicalize()) else {
            return false;
        };
        file.parent() == Some(&directory)
            && file.file_name().and_then(|name| name.to_str()).is_some_and(names::is_ours)
    }

    /// Whether this parameter file is the user's own, and stands where the run records its parameters.
    pub fn would_replace(&self, file: &Path) -> bool {
        self.would_remove(file)
            && !fs::read_to_string(file).is_ok_and(|text| text.starts_with(RECORD_HEADING))
    }

    /// Records the parameters in force.
    pub fn record(&self, parameters: &Parameters) -> Result<()> {
        replace_file(&self.path, names::PARAMETERS, &format!("{RECORD_HEADING}{}", parameters.to_yaml()))
    }

    /// Removes all that a run has written, but for the parameters, which the next replaces.
    pub fn clear(&self) -> Result<()> {
        // In this order, so that a kill leaves nothing that would pass for the old run.
        self.remove(names::SUMMARY)?;
        checkpoint::remove_all(&self.path)?;
        remove_files(&self.path.join(names::PICTURES), sphs_report::is_report_file)?;
        remove_files(&self.path, |name| names::is_ours(name) && name != names::PARAMETERS)
    }

    /// Removes a file, if it is there.
    pub fn remove(&self, name: &str) -> Result<()> {
        remove_files(&self.path, |found| found == name)
    }

    /// Removes all files of a snapshot, so that none is taken for a part of the one that replaces it.
    pub fn remove_snapshot(&self, stem: &str) -> Result<()> {
        remove_files(&self.path, |name| names::hdf5_stem(name) == Some(stem))
    }

    /// Removes the snapshot of this number and all that goes with it.
    pub fn remove_output(&self, number: u32) -> Result<()> {
        remove_files(&self.path, |name| names::snapshot_number(name) == Some(number.into()))
    }

    /// Removes unfinished files, and snapshots from `first` on, which a lost stretch of the run wrote.
    pub fn remove_leftovers(&self, first: u32) -> Result<()> {
        remove_files(&self.path, |name| {
            (names::is_ours(name) && name.ends_with(names::PARTIAL))
                || names::snapshot_number(name).is_some_and(|number| number >= first.into())
        })
    }
}
