//! The structure that a comoving run has formed: its power spectrum, its haloes and the state of its gas.

mod epoch;
mod gas;
mod haloes;
mod spectrum;

use std::path::PathBuf;

use super::page::Section;
use crate::Error;
use epoch::Epoch;

/// `snapshots` are those of a run, in order.
pub fn section(snapshots: &[PathBuf]) -> Result<Option<Section>, Error> {
    let epochs = snapshots.iter().filter_map(|path| Epoch::of(path).transpose());
    let epochs = epochs.collect::<Result<Vec<_>, _>>()?;
    let figures = [spectrum::figure(&epochs)?, haloes::figure(&epochs)?, gas::figure(&epochs)?];
    let figures: Vec<_> = figures.into_iter().flatten().collect();
    Ok((!figures.is_empty()).then(|| Section { title: "Structure", figures, ..Section::default() }))
}
