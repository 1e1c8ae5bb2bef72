//! Whether all ranks see the same directory. A node's own disk has the same path on every node.

use std::fs::{self, File};
use std::path::Path;
use std::time::{Duration, SystemTime};

use sphs_domain::World;

use crate::agreement::{agree, from_root};
use crate::error::{Error, Result};

/// A network file system may take a moment to show a new file, so it is looked for this often, this far apart.
const ATTEMPTS: (u32, Duration) = (30, Duration::from_millis(100));

/// Fails, with this `remedy`, unless every rank can write to a file that the root makes in `directory`.
pub fn check_shared(world: &World, directory: &Path, remedy: &str) -> Result<()> {
    if world.size() == 1 {
        return Ok(());
    }
    let refusal = |problem| Error::directory(directory, format!("{problem}; {remedy}"));
    // A new name, which no node has in its cache and no earlier job has left.
    let probe = directory.join(from_root(world, || {
        let name = format!(".sphs-probe-{}", SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos());
        File::create(directory.join(&name))
            .map_err(|error| refusal(format!("cannot write here: {error}")))?;
        Ok(name)
    })?);
    let open = || File::options().write(true).open(&probe).map(drop);
    let opened = (1..ATTEMPTS.0).fold(open(), |opened, _| {
        opened.or_else(|_| {
            std::thread::sleep(ATTEMPTS.1);
            open()
        })
    });
    let unshared =
        |error| refusal(format!("rank {} does not share this directory with rank 0 ({error})", world.rank()));
    let outcome = agree(world, opened.map_err(unshared));
    if world.is_root() {
        let _ = fs::remove_file(&probe);
    }
    outcome
}
