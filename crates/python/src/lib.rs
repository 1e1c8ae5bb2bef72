//! `sphs._native`: the library `driver` in Python's types. What users see is in `python/sphs`, which also declares
//! the signatures here in `_native.pyi`.

mod arrays;
mod calls;
mod run;

use std::path::PathBuf;
use std::sync::Arc;

use numpy::{IntoPyArray, PyArray2, PyArrayMethods};
use pyo3::prelude::*;
use sphs_driver::Error;
use sphs_report::{Grid, PlotOptions};

use arrays::{Incoming, Outgoing};
use calls::{detached, parse};

/// The particles of a file, and the warnings.
#[pyfunction]
fn load(py: Python<'_>, path: PathBuf) -> PyResult<(Outgoing<'_>, Vec<String>)> {
    let mut warnings = Vec::new();
    let set = detached(py, || sphs_driver::load(&path, |warning| warnings.push(warning)))?;
    Ok((arrays::from_set(py, set)?, warnings))
}

/// Writes initial conditions and, given sections, their parameter file. Returns the warnings.
#[pyfunction]
fn save(
    py: Python<'_>,
    particles: Incoming<'_>,
    path: PathBuf,
    sections: Option<&str>,
) -> PyResult<Vec<String>> {
    let (set, sections) = (arrays::to_set(particles)?, sections.map(parse).transpose()?);
    let mut warnings = Vec::new();
    detached(py, || match sections {
        Some(sections) => {
            sphs_driver::save_run(Arc::new(set), &path, &sections, |warning| warnings.push(warning))
        }
        None => sphs_driver::save(&set, &path),
    })?;
    Ok(warnings)
}

/// The arguments of `Particles.density_map`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct View {
    kind: u8,
    axis: String,
    slice_at: Option<f64>,
    centre: Option<[f64; 2]>,
    width: Option<f64>,
    pixels: usize,
}

/// The image, and its edges.
#[pyfunction]
fn density_map<'py>(
    py: Python<'py>,
    particles: Incoming<'py>,
    view: View,
) -> PyResult<(Bound<'py, PyArray2<f64>>, [f64; 4])> {
    let (set, View { kind, axis, slice_at, centre, width, pixels }) = (arrays::to_set(particles)?, view);
    let map = || {
        let options = PlotOptions {
            kind: Some(kind),
            projection: slice_at.is_none(),
            axis: axis.parse()?,
            position: slice_at,
            centre,
            width,
            pixels,
            ..PlotOptions::default()
        };
        sphs_report::map_particles(Arc::new(set), &options)
    };
    let refusal = |error: sphs_report::Error| Error::Parameters { key: None, message: error.to_string() };
    let Grid { size: [across, up], edges, values } = detached(py, || map().map_err(refusal))?;
    Ok((values.into_pyarray(py).reshape([up, across])?, edges))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<run::Run>()?;
    module.add_function(wrap_pyfunction!(load, module)?)?;
    module.add_function(wrap_pyfunction!(save, module)?)?;
    module.add_function(wrap_pyfunction!(density_map, module)?)
}
