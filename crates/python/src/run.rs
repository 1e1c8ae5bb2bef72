//! The run behind a `Simulation`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process;
use std::time::Duration;

use parking_lot::FairMutex;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use sphs_driver::Result;

use crate::arrays::{self, Incoming, Outgoing};
use crate::calls::{detached, parse};

type Threads = Option<NonZeroUsize>;

#[pyclass(frozen, module = "sphs._native")]
pub struct Run {
    /// Fair, so that a thread that looks gets its turn between two stretches of an advance.
    run: FairMutex<sphs_driver::Run>,
    /// The one that has the run's threads.
    process: u32,
}

impl Run {
    fn start(py: Python<'_>, start: impl FnOnce() -> Result<sphs_driver::Run> + Send) -> PyResult<Self> {
        Ok(Self { run: FairMutex::new(detached(py, start)?), process: process::id() })
    }

    /// Waits for any other thread that is using the run.
    fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut sphs_driver::Run) -> Result<T> + Send,
    ) -> PyResult<T> {
        if process::id() != self.process {
            return Err(PyRuntimeError::new_err(
                "a simulation's threads do not survive a fork; make the Simulation in the process that uses it",
            ));
        }
        detached(py, || work(&mut self.run.lock()))
    }
}

#[pymethods]
impl Run {
    #[staticmethod]
    fn of_particles(
        py: Python<'_>,
        particles: Incoming<'_>,
        sections: &str,
        threads: Threads,
    ) -> PyResult<Self> {
        let (set, sections) = (arrays::to_set(particles)?, parse(sections)?);
        Self::start(py, || sphs_driver::Run::of_set(set, &sections, threads))
    }

    #[staticmethod]
    fn of_sections(py: Python<'_>, sections: &str, threads: Threads) -> PyResult<Self> {
        let sections = parse(sections)?;
        Self::start(py, || sphs_driver::Run::of_sections(&sections, threads))
    }

    #[staticmethod]
    fn of_file(py: Python<'_>, path: PathBuf, overrides: Vec<String>, threads: Threads) -> PyResult<Self> {
        Self::start(py, || sphs_driver::Run::of_file(&path, &overrides, threads))
    }

    #[staticmethod]
    fn of_checkpoint(
        py: Python<'_>,
        path: PathBuf,
        overrides: Vec<String>,
        threads: Threads,
    ) -> PyResult<Self> {
        Self::start(py, || sphs_driver::Run::of_checkpoint(&path, &overrides, threads))
    }

    fn time(&self, py: Python<'_>) -> PyResult<f64> {
        self.with(py, |run| Ok(run.time()))
    }

    fn end(&self, py: Python<'_>) -> PyResult<f64> {
        self.with(py, |run| Ok(run.end()))
    }

    fn steps(&self, py: Python<'_>) -> PyResult<u64> {
        self.with(py, |run| Ok(run.steps()))
    }

    fn is_relaxed(&self, py: Python<'_>) -> PyResult<bool> {
        self.with(py, |run| Ok(run.is_relaxed()))
    }

    fn advance_for(&self, py: Python<'_>, time: f64, milliseconds: u64) -> PyResult<bool> {
        self.with(py, |run| run.advance_for(time, Duration::from_millis(milliseconds)))
    }

    fn particles<'py>(&self, py: Python<'py>) -> PyResult<Outgoing<'py>> {
        arrays::from_set(py, self.with(py, sphs_driver::Run::particle_set)?)
    }

    fn totals(&self, py: Python<'_>) -> PyResult<Vec<(&'static str, f64)>> {
        self.with(py, sphs_driver::Run::totals)
    }

    fn take_warnings(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.with(py, |run| Ok(run.take_warnings()))
    }
}
