//! A table that gains rows as a run goes on, and that a resumed run takes back to its checkpoint.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek, SeekFrom, Write};
use std::path::PathBuf;

use sphs_domain::World;

use crate::agreement::{agree, on_root};
use crate::error::{Error, Result};

/// The file, open on the root rank.
pub struct GrowingFile {
    path: PathBuf,
    file: Option<File>,
    /// The bytes in it, known to all ranks.
    length: u64,
}

/// The bytes of a file up to its last line end.
fn whole_lines(file: &File) -> io::Result<u64> {
    let (mut reader, mut line, mut length) = (BufReader::new(file), Vec::new(), 0);
    while reader.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
        length += line.len() as u64;
        line.clear();
    }
    Ok(length)
}

impl GrowingFile {
    /// Opens the file, keeping its first `length` bytes: those that a checkpoint vouches for. An empty one gets the
    /// line `header`.
    pub fn open(
        world: &World,
        path: PathBuf,
        header: &str,
        length: u64,
        warn: impl FnOnce(String),
    ) -> Result<Self> {
        let open = || {
            let mut file = File::options().create(true).truncate(false).read(true).write(true).open(&path)?;
            if file.metadata()?.len() >= length {
                file.set_len(length)?;
            } else {
                warn(format!("{} has lost rows since the checkpoint", path.display()));
                file.set_len(whole_lines(&file)?)?;
            }
            if file.seek(SeekFrom::End(0))? == 0 {
                file.write_all(header.as_bytes())?;
            }
            Ok((file.stream_position()?, file))
        };
        let (length, file) = on_root(world, || open().map_err(Error::writing(&path)))?.unzip();
        Ok(Self { length: world.max([length.unwrap_or(0)])[0], file, path })
    }

    /// Adds whole lines, which all ranks must give alike.
    pub fn append(&mut self, world: &World, rows: &str) -> Result<()> {
        let before = self.length;
        self.length += rows.len() as u64;
        // Half a row would read as wrong numbers.
        self.on_file(world, |file| {
            file.write_all(rows.as_bytes()).inspect_err(|_| drop(file.set_len(before)))
        })
    }

    /// Waits until the rows are on the disk, and returns the file's length.
    pub fn sync(&mut self, world: &World) -> Result<u64> {
        self.on_file(world, |file| file.sync_data()).map(|()| self.length)
    }

    fn on_file(&mut self, world: &World, work: impl FnOnce(&mut File) -> io::Result<()>) -> Result<()> {
        let outcome = self.file.as_mut().map_or(Ok(()), work);
        agree(world, outcome.map_err(Error::writing(&self.path)))
    }
}
