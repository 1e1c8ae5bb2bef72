//! What the reader of each format hands over.

use sphs_particles::TYPE_COUNT;

use crate::header::Header;

/// What a file says about itself and the set that it belongs to.
#[derive(Clone, Debug)]
pub(crate) struct Summary {
    /// With the counts of this file alone.
    pub(crate) header: Header,
    /// Files in the set, at least 1.
    pub(crate) files: u64,
    /// The low words of the set's counts, or all zero if unknown. High words are often absent or unset.
    pub(crate) totals: [u32; TYPE_COUNT],
    pub(crate) has_thermal: bool,
}

/// Consecutive particles of one type, a quantity at a time.
pub(crate) struct Columns {
    pub(crate) positions: Vec<f64>,
    pub(crate) velocities: Vec<f64>,
    pub(crate) masses: Vec<f64>,
    pub(crate) ids: Option<Vec<u64>>,
    pub(crate) thermal: Option<Vec<f64>>,
    pub(crate) alpha: Option<Vec<f64>>,
}
