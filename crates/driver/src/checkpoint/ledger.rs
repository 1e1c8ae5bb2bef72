//! The accounts of a run, which pass from job to job in its checkpoints.

use serde::{Deserialize, Serialize};

use crate::conservation::Drifts;
use crate::simulation::{Phase, Simulation};

/// What a run has written and spent so far.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Ledger {
    pub next_snapshot: u32,
    pub statistics_bytes: u64,
    #[serde(default)]
    pub sink_table_bytes: u64,
    pub seconds: Seconds,
    /// The longest that one step and its output are expected to take.
    pub longest_step_seconds: f64,
    /// How long the checkpoint that holds this took to write.
    #[serde(default)]
    pub checkpoint_seconds: Option<f64>,
    /// The nodes of the job that wrote it.
    #[serde(default)]
    pub nodes: usize,
    #[serde(default)]
    pub drifts: Drifts,
    #[serde(default)]
    pub changes: Vec<ChangedParameter>,
}

/// A parameter that a job went on with in place of the last job's. The values are YAML.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ChangedParameter {
    pub time: f64,
    pub key: String,
    pub from: String,
    pub to: String,
}

/// Wall-clock seconds since the start of the run, over all its jobs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Seconds {
    /// In steps, by phase and as a mean over the ranks.
    pub phases: std::collections::BTreeMap<String, f64>,
    pub steps: f64,
    pub start_up: f64,
    /// For snapshots, statistics and checkpoints.
    pub output: f64,
}

impl Seconds {
    /// Moves the phases' times out of the simulation's profile.
    pub fn collect(&mut self, simulation: &mut Simulation) {
        let own = std::mem::take(&mut simulation.profile.seconds).map(|seconds| (seconds * 1e6) as u64);
        for (name, sum) in Phase::NAMES.into_iter().zip(simulation.world.sum(own)) {
            *self.phases.entry(name.to_owned()).or_default() +=
                sum as f64 / 1e6 / simulation.world.size() as f64;
        }
    }
}
