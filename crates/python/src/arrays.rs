//! Particles as they pass to and from Python: the header as JSON, and for each type its ids and its datasets.

use std::collections::BTreeMap;

use numpy::{
    IntoPyArray, PyArray1, PyArrayDyn, PyArrayMethods, PyReadonlyArray1, PyReadonlyArrayDyn,
    PyUntypedArrayMethods,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use sphs_driver::{Dataset, ParticleSet, Particles};

use crate::calls::parse;

/// The arrays are in C's order.
pub type Incoming<'py> =
    (String, [(PyReadonlyArray1<'py, u64>, BTreeMap<String, PyReadonlyArrayDyn<'py, f64>>); 6]);

pub type Outgoing<'py> =
    (String, Vec<(Bound<'py, PyArray1<u64>>, BTreeMap<String, Bound<'py, PyArrayDyn<f64>>>)>);

/// A copy, since Python may change its arrays once it has the GIL back.
pub fn to_set((header, given): Incoming<'_>) -> PyResult<ParticleSet> {
    let mut types: [Particles; 6] = Default::default();
    for (particles, (ids, datasets)) in types.iter_mut().zip(given) {
        particles.ids = ids.to_vec()?;
        for (name, array) in datasets {
            let width = array.shape().iter().skip(1).product();
            particles.datasets.insert(name, Dataset { width, values: array.to_vec()? });
        }
    }
    ParticleSet::new(parse(&header)?, types).map_err(|error| PyValueError::new_err(error.to_string()))
}

/// NumPy takes over the memory.
pub fn from_set(py: Python<'_>, set: ParticleSet) -> PyResult<Outgoing<'_>> {
    let header = serde_json::to_string(set.header()).expect("a header is plain data");
    let of_type = |Particles { ids, datasets }| {
        let array = |(name, Dataset { width, values })| {
            let shape = if width == 1 { vec![ids.len()] } else { vec![ids.len(), width] };
            Ok((name, values.into_pyarray(py).reshape(shape)?))
        };
        let arrays = datasets.into_iter().map(array).collect::<PyResult<_>>()?;
        Ok((ids.into_pyarray(py), arrays))
    };
    Ok((header, set.into_types().into_iter().map(of_type).collect::<PyResult<_>>()?))
}
