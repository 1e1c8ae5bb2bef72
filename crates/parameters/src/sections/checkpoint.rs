//! The `checkpoint` section.

use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Span;

/// When to save the state, by the wall clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Checkpoint {
    /// The wall-clock time between checkpoints.
    pub interval: Span,
    /// Stop with a checkpoint before this much wall-clock time has passed, such as `23h30m` or `12:00:00`.
    pub wall_limit: Option<Span>,
}

impl Default for Checkpoint {
    fn default() -> Self {
        Self { interval: Span(Duration::from_secs(30 * 60)), wall_limit: None }
    }
}
