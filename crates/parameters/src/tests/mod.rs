mod cooling;
mod cosmology;
mod declaring;
mod defaults;
mod doubts;
mod forces;
mod page;
mod record;
mod reference;
mod refusals;
mod relaxation;
mod schemes;
mod spelling;
mod values;

use std::path::Path;

use sphs_formats::Header;

use super::{Error, ParameterFile, Parameters};

const FROM_FILE: &str = "initial_conditions: {file: {path: ic.hdf5}}\ntime: {end: 1}\n";

/// Gas alone, with nothing said about the box or the units.
pub(crate) fn header() -> Header {
    Header { counts: [100, 0, 0, 0, 0, 0], ..Header::default() }
}

pub(crate) fn try_load(
    bytes: impl AsRef<[u8]>,
    flags: &[&str],
    header: &Header,
) -> Result<Parameters, Error> {
    let flags: Vec<String> = flags.iter().map(|flag| flag.to_string()).collect();
    ParameterFile::from_bytes(Path::new("/runs/a.yaml"), bytes.as_ref(), &flags)?.resolve(Some(header))
}

#[track_caller]
fn load(bytes: impl AsRef<[u8]>, flags: &[&str]) -> Parameters {
    try_load(bytes, flags, &header()).unwrap_or_else(|error| panic!("{error}"))
}

/// The result is an error of one line that holds every one of `parts`.
#[track_caller]
pub(crate) fn assert_refused<T: std::fmt::Debug>(result: Result<T, Error>, parts: &[&str]) {
    let message = result.expect_err(&format!("no error with {parts:?}")).to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{parts:?} are not all in: {message}");
    assert!(!message.contains('\n') && message.len() < 500, "{message}");
}
