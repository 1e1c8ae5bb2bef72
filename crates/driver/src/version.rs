//! The release.

/// As snapshots, checkpoints and summaries state it.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
