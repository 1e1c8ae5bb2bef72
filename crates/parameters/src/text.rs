//! Paths, and the text of a file, whichever editor or system saved it.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::error::{Error, ErrorKind, Place};

/// Room for the longest list of output times.
const MAX_BYTES: usize = 4 << 20;

/// The content of a parameter file. No more is read than such a file may hold.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    let bytes = read_limited(path)?;
    check_size(path, &bytes)?;
    Ok(bytes)
}

/// The text of a table that a key names.
pub(crate) fn read_table(path: &Path) -> Result<String, Error> {
    let bytes = read_limited(path)?;
    decode(path, &bytes).map_err(|_| {
        let message = format!("this is not a table; give plain text of at most {} MiB", MAX_BYTES >> 20);
        Error::new(ErrorKind::Unreadable, path, Place::File, message)
    })
}

/// Up to one byte more than is allowed.
fn read_limited(path: &Path) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes));
    read.map_err(|error| {
        let message = match error.kind() {
            io::ErrorKind::NotFound => "no such file; check the path and the working directory".to_owned(),
            io::ErrorKind::IsADirectory => "this is a directory; give the path of a file".to_owned(),
            _ => format!("cannot be read: {error}"),
        };
        Error::new(ErrorKind::Unreadable, path, Place::File, message)
    })?;
    Ok(bytes)
}

const NOT_PARAMETERS: &str =
    "if it holds particles, name it under initial_conditions.file.path in a YAML file";

fn check_size(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    if bytes.len() <= MAX_BYTES {
        return Ok(());
    }
    let message = format!("over {} MiB is too large for a parameter file; {NOT_PARAMETERS}", MAX_BYTES >> 20);
    Err(Error::new(ErrorKind::Unreadable, path, Place::File, message))
}

/// The text of UTF-8 or UTF-16 `bytes`, with `\n` for every kind of line end.
///
/// Bytes of other encodings become U+FFFD: harmless in a comment, and for the caller to refuse in a value.
pub(crate) fn decode(path: &Path, bytes: &[u8]) -> Result<String, Error> {
    check_size(path, bytes)?;
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect();
        String::from_utf16_lossy(&units)
    };
    // Without a byte-order mark, the zero half of the first character tells the order.
    let text = match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    if text.contains('\0') {
        let message = format!("this is not text in UTF-8 or UTF-16; {NOT_PARAMETERS}");
        return Err(Error::new(ErrorKind::Unreadable, path, Place::File, message));
    }
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// The complaint about a value that holds U+FFFD.
pub(crate) const WRONG_ENCODING: &str = "this line has a character that is not UTF-8; save the file as UTF-8";

/// `path` with a leading `~` expanded, if `parameters.yaml` can record it.
pub(crate) fn usable_path(path: &Path) -> Result<PathBuf, String> {
    let path = match (path.strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => path.to_owned(),
    };
    match path.to_str() {
        None => Err(format!("{path:?} is not valid UTF-8; rename it or give another path")),
        Some(text) if text.is_empty() || text.contains('\0') => Err(format!("{text:?} is no path; give one")),
        Some(_) => Ok(path),
    }
}
