//! What all calls from Python share.

use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use serde::de::DeserializeOwned;
use sphs_driver::{Error, Result};

/// Does `work` without the GIL, and raises its error or its panic.
pub fn detached<T: Send>(py: Python<'_>, work: impl FnOnce() -> Result<T> + Send) -> PyResult<T> {
    py.detach(|| Error::catching_panics(work)).map_err(|error| match error {
        _ if error.is_bad_input() => PyValueError::new_err(error.to_string()),
        Error::Io { message, .. } => PyOSError::new_err(message),
        _ => PyRuntimeError::new_err(error.to_string()),
    })
}

pub fn parse<T: DeserializeOwned>(json: &str) -> PyResult<T> {
    serde_json::from_str(json).map_err(|error| PyValueError::new_err(format!("a value is unfit: {error}")))
}
