//! A dataset with a row of numbers for each particle.

use std::ops::Range;
use std::sync::OnceLock;

use hdf5::types::TypeDescriptor;
use hdf5::{Dataset, H5Type};
use ndarray::IxDyn;

use super::attributes::{Attributes, holds_numbers, whole_number};
use super::virtual_dataset::check_members;
use crate::error::{Fault, refuse};

#[derive(Debug)]
pub(crate) struct Column {
    dataset: Dataset,
    pub(super) components: usize,
    sources_found: OnceLock<()>,
}

impl Column {
    /// `None` unless `dataset` is numeric, with the shape (count), (count, components) or (3 count).
    pub(super) fn new(dataset: Dataset, count: u64) -> Option<Self> {
        let components = match *dataset.shape() {
            [length] if length as u64 == count => 1,
            [length] if length as u64 == 3 * count => 3,
            [length, components @ (1..)] if length as u64 == count => components,
            _ => return None,
        };
        holds_numbers(&dataset).then_some(Self { dataset, components, sources_found: OnceLock::new() })
    }

    pub(super) fn attributes(&self) -> Attributes {
        Attributes::at(&self.dataset)
    }

    /// Fails if the dataset is virtual, and one of its members is missing.
    pub(super) fn check_sources(&self) -> Result<(), Fault> {
        if self.sources_found.get().is_none() {
            check_members(&self.dataset)?;
            self.sources_found.get_or_init(|| ());
        }
        Ok(())
    }

    /// The unpacked size of the chunks that one row touches.
    pub(super) fn chunk_bytes(&self) -> usize {
        let width = self.dataset.dtype().map_or(0, |dtype| dtype.size());
        let rows = self.dataset.chunk().map_or(0, |chunk| chunk[0]);
        rows.saturating_mul(self.components).saturating_mul(width)
    }

    pub(super) fn read<T: H5Type>(&self, rows: &Range<u64>) -> Result<Vec<T>, Fault> {
        let (start, end) = (rows.start as usize, rows.end as usize);
        let values = match self.dataset.ndim() {
            1 => self.dataset.read_slice::<T, _, IxDyn>(start * self.components..end * self.components),
            _ => self.dataset.read_slice::<T, _, IxDyn>((start..end, ..)),
        };
        Ok(values.map_err(|error| self.explain(error))?.into_raw_vec_and_offset().0)
    }

    /// HDF5's last word on a filter that it lacks is about its search for plugins.
    fn explain(&self, error: hdf5::Error) -> Fault {
        let frames = error.stack().unwrap_or_default();
        let lacked = frames.iter().find_map(|frame| {
            frame.desc().strip_prefix("required filter ")?.strip_suffix(" is not registered")
        });
        let Some(name) = lacked else {
            return error.into();
        };
        // A name comes in quotes, if the file gives one.
        let unnamed = if name.starts_with('\'') { Vec::new() } else { self.dataset.filters() };
        let number =
            unnamed.iter().find(|filter| !filter.is_available()).map(|filter| filter.id().to_string());
        Fault::Refused(format!(
            "{} is compressed with HDF5 filter {}, which is not installed; \
             write it with gzip or no compression, or point HDF5_PLUGIN_PATH at the filter",
            self.dataset.name(),
            number.as_deref().unwrap_or(name)
        ))
    }

    /// HDF5 would clamp or round what is not an id, so each kind of number is read as itself.
    pub(super) fn read_ids(&self, rows: &Range<u64>) -> Result<Vec<u64>, Fault> {
        match self.dataset.dtype()?.to_descriptor() {
            Ok(TypeDescriptor::Unsigned(_)) => self.read(rows),
            Ok(TypeDescriptor::Integer(_)) => self.converted_ids(rows, |id: i64| id.try_into().ok()),
            _ => self.converted_ids(rows, whole_number),
        }
    }

    fn converted_ids<T: H5Type + Copy + std::fmt::Display>(
        &self,
        rows: &Range<u64>,
        convert: impl Fn(T) -> Option<u64>,
    ) -> Result<Vec<u64>, Fault> {
        let checked = |(stored, row): (T, u64)| match convert(stored) {
            Some(id) => Ok(id),
            None => refuse!(
                "row {row} of {} holds {stored}; make the ids whole numbers of zero or more, or leave them out",
                self.dataset.name()
            ),
        };
        self.read(rows)?.into_iter().zip(rows.clone()).map(checked).collect()
    }
}
