//! What a snapshot would hold, in memory.

use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::output::Datasets;

/// The particles of one type, in the order of their ids and in the user's units.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Particles {
    /// A snapshot's `ParticleIDs`.
    pub ids: Vec<u64>,
    /// Its other datasets, by the names in `docs/snapshots.md`. A snapshot rounds most to single precision, and
    /// these are not rounded.
    pub datasets: BTreeMap<&'static str, Dataset>,
}

/// One quantity of some particles.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dataset {
    /// The numbers for each particle, as 3 for a vector.
    pub width: usize,
    /// Particle after particle.
    pub values: Vec<f64>,
}

impl Particles {
    /// This rank's particles of the type `kind`.
    pub(crate) fn of(datasets: &Datasets, kind: usize) -> Self {
        let piece = datasets.piece(kind, 0..datasets.count(kind));
        let (ids, fields) = datasets.unpack(kind, &piece);
        let mut order: Vec<usize> = (0..ids.len()).collect();
        order.par_sort_unstable_by_key(|&row| ids[row]);
        let datasets = fields.into_par_iter().map(|(field, values)| {
            let width = field.components();
            let rows = order.iter().flat_map(|&row| &values[row * width..][..width]);
            (field.name(), Dataset { width, values: rows.copied().collect() })
        });
        Self { datasets: datasets.collect(), ids: order.iter().map(|&row| ids[row]).collect() }
    }
}
