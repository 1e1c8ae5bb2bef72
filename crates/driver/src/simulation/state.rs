//! What a run must remember besides its particles. Checkpoints hold this by its field names.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use sphs_particles::TYPE_COUNT;

use super::driving::Steering;
use super::relaxation::Relaxing;
use super::scalars::Carried;
use super::sinks::Doubts;
use super::transfers::SavedTransfers;
use super::{Clock, Scales};

/// What is settled at the start of a run, and changed only by sinks.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Constants {
    pub scales: Scales,
    /// The records of each type, on all ranks.
    pub counts: [u64; TYPE_COUNT],
    /// Whether all gas has one mass.
    pub equal_masses: bool,
    pub max_smoothing_length: f32,
    /// The rate at which a glass's velocities are damped, or 0.
    pub drag_rate: f64,
}

impl Constants {
    /// The particles of all types.
    pub fn total(&self) -> u64 {
        self.counts.iter().sum()
    }
}

/// The same on all ranks.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct State {
    pub constants: Constants,
    pub clock: Clock,
    /// Whether the last step was every particle's.
    pub in_step: bool,
    pub steps: u64,
    /// The active particles, summed over the steps.
    pub updates: u64,
    /// The same two counts at the last rebuild.
    pub steps_at_rebuild: u64,
    pub updates_at_rebuild: u64,
    /// The updates by the binary exponent of their step, in the user's units, up to the last [`tally`].
    ///
    /// [`tally`]: super::Simulation::tally
    pub updates_by_step: BTreeMap<i32, u64>,
    /// What was radiated, driven or accreted up to then.
    #[serde(default)]
    pub transfers: SavedTransfers,
    /// T and Λ as they were read at the start, if the gas cools by a table.
    #[serde(default)]
    pub cooling_table: Vec<[f64; 2]>,
    #[serde(default)]
    pub relaxing: Option<Relaxing>,
    /// The gas records on all ranks that sinks have emptied, and that still count.
    #[serde(default)]
    pub empty_records: u64,
    #[serde(default)]
    pub doubts: Doubts,
    #[serde(default)]
    pub scalars: Carried,
    #[serde(default)]
    pub steering: Option<Steering>,
}
