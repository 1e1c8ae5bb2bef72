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
