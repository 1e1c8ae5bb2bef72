//! A dataset with a row of numbers for each particle.

use std::ops::Range;

use hdf5::types::TypeDescriptor;
use hdf5::{Dataset, H5Type};
use ndarray::IxDyn;

use super::attributes::whole_number;
use crate::error::{Fault, refuse};

#[derive(Debug)]
pub(super) struct Column {
    dataset: Dataset,
    pub(super) components: usize,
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
        let numeric = matches!(
            dataset.dtype().ok()?.to_descriptor().ok()?,
            TypeDescriptor::Integer(_) | TypeDescriptor::Unsigned(_) | TypeDescriptor::Float(_)
        );
        numeric.then_some(Self { dataset, components })
    }

    /// Refuses a compression that the HDF5 library at hand cannot undo.
    pub(super) fn check_filters(&self) -> Result<(), Fault> {
        if let Some(filter) = self.dataset.filters().iter().find(|filter| !filter.is_available()) {
            refuse!(
                "{} is compressed with HDF5 filter {}, which is not installed; \
                 write it with gzip or no compression, or point HDF5_PLUGIN_PATH at the filter",
                self.dataset.name(),
                filter.id()
            );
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
        Ok(values?.into_raw_vec_and_offset().0)
    }

    /// HDF5 would clamp or round what is not an id, so each kind of number is read as itself.
    pub(super) fn read_ids(&self, rows: &Range<u64>) -> Result<Vec<u64>, Fault> {
        match self.dataset.dtype()?.to_descriptor()? {
            TypeDescriptor::Unsigned(_) => self.read(rows),
            TypeDescriptor::Integer(_) => self.converted_ids(rows, |id: i64| id.try_into().ok()),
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
