//! Refusals of settings.

/// Why a problem cannot be set up.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{key}: {message}")]
pub struct Error {
    /// The key at fault among the problem's settings, or `gamma`.
    pub key: String,
    /// What is wrong, and the remedy.
    pub message: String,
}

impl Error {
    pub(crate) fn new(key: &str, message: impl Into<String>) -> Self {
        Self { key: key.into(), message: message.into() }
    }
}

/// Products of a few values within this bound and its inverse stay far inside the range of f64.
const LARGEST: f64 = 1e30;

/// More sites than any machine holds, and few enough to be exact in f64.
const MOST_SITES: f64 = 1e13;

pub(crate) fn within(key: &str, value: f64, low: f64, high: f64) -> Result<(), Error> {
    if (low..=high).contains(&value) {
        return Ok(());
    }
    Err(Error::new(key, format!("{value:?} is out of range; give a number from {low:?} to {high:?}")))
}

pub(crate) fn positive(key: &str, value: f64) -> Result<(), Error> {
    within(key, value, 1e-30, LARGEST)
}

pub(crate) fn finite(key: &str, value: f64) -> Result<(), Error> {
    within(key, value, -LARGEST, LARGEST)
}

pub(crate) fn at_least(key: &str, count: u64, least: u64) -> Result<(), Error> {
    if count >= least {
        return Ok(());
    }
    Err(Error::new(key, format!("{count} is too few; give {least} or more")))
}

/// For a count that is known to be [`countable`].
pub(crate) fn divisible(key: &str, count: u64, by: u64) -> Result<(), Error> {
    if count.is_multiple_of(by) {
        return Ok(());
    }
    let remedy = format!("give a multiple of {by}, such as {}", count.next_multiple_of(by));
    Err(Error::new(key, format!("{count} does not divide among the regions; {remedy}")))
}

/// For the key `particles` of a problem that gives each particle a mirror image.
pub(crate) fn mirrored_pairs(particles: u64) -> Result<(), Error> {
    at_least("particles", particles, 2)?;
    countable("particles", particles as f64)?;
    if particles.is_multiple_of(2) {
        return Ok(());
    }
    let remedy = format!("give an even number, such as {}", particles + 1);
    Err(Error::new("particles", format!("they come in mirrored pairs; {remedy}")))
}

/// Refuses a number of sites that could overflow. It is reckoned in f64 for that reason.
pub(crate) fn countable(key: &str, sites: f64) -> Result<(), Error> {
    if sites <= MOST_SITES {
        return Ok(());
    }
    Err(Error::new(key, format!("this makes {sites:.1e} particles; lower it to stay within {MOST_SITES:e}")))
}

/// The same for a slab of `plane` sites a layer, blaming the key that is at fault.
pub(crate) fn countable_slab(plane: f64, layers: u64) -> Result<(), Error> {
    at_least("layers", layers, 1)?;
    countable("resolution", plane)?;
    countable("layers", plane * layers as f64)
}
