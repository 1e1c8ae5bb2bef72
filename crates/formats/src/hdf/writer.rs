//! Writing one file of a snapshot, in pieces.

use std::collections::BTreeMap;
use std::path::Path;

use hdf5::dataset::{AllocTime, FillTime};
use hdf5::{Dataset, File, H5Type};
use ndarray::ArrayView;
use sphs_particles::TYPE_COUNT;

use super::layout::{file_options, group_name};
use super::metadata::{SnapshotInfo, create_group, write_header, write_provenance, write_units};
use crate::error::{Error, Fault, Result, refuse};
use crate::field::{Dimensions, Field, IDS, Precision};
use crate::header::Units;
use crate::partial::{FinishedFile, Partial};

/// A dataset being filled.
#[derive(Debug)]
struct Target {
    dataset: Dataset,
    components: usize,
    rows_written: u64,
}

/// Writes one file of a snapshot under a temporary name. Dropping it removes the file.
///
/// The file's bytes depend on the order in which fields are added, but not on the order or the sizes of
/// the pieces written. After an error the writer is fit only to be dropped.
#[derive(Debug)]
pub struct SnapshotWriter {
    // In the order of dropping: the datasets close before the file, and the file before it is removed.
    targets: BTreeMap<(u8, &'static str), Target>,
    file: OpenFile,
    partial: Partial,
    counts: [u64; TYPE_COUNT],
    total_counts: [u64; TYPE_COUNT],
    units: Units,
    is_comoving: bool,
}

impl SnapshotWriter {
    /// Starts `<final_path>.partial` with its header, and a dataset of ids for each type.
    pub fn create(
        final_path: &Path,
        info: &SnapshotInfo,
        counts_in_this_file: [u64; TYPE_COUNT],
    ) -> Result<Self> {
        Self::start(final_path, info, counts_in_this_file).map_err(|fault| fault.writing(final_path))
    }

    /// Makes room for `field` of type `kind`. Does nothing if the snapshot has no particles of that type.
    pub fn add_field(&mut self, kind: u8, field: Field, precision: Precision) -> Result<()> {
        let (name, components) = (field.name(), field.components());
        let scaling = field.dimensions().map(|dimensions| (dimensions, field.a_scaling()));
        let outcome = if precision == Precision::Double || field == Field::Coordinates {
            self.add::<f64>(kind, name, components, scaling)
        } else {
            self.add::<f32>(kind, name, components, scaling)
        };
        outcome.map_err(|fault| self.error(fault))
    }

    /// Writes `values`, particle by particle, from `first_row` of this file's particles of type `kind`.
    pub fn write(&mut self, kind: u8, field: Field, first_row: u64, values: &[f64]) -> Result<()> {
        self.write_floats(kind, field.name(), first_row, values).map_err(|fault| self.error(fault))
    }

    /// Writes `ids` from `first_row` of this file's particles of type `kind`.
    pub fn write_ids(&mut self, kind: u8, first_row: u64, ids: &[u64]) -> Result<()> {
        self.write_rows(kind, IDS, first_row, ids).map_err(|fault| self.error(fault))
    }

    /// Checks that every dataset got as many rows as it has, closes the file and waits until it is on the disk.
    pub fn finish(self) -> Result<FinishedFile> {
        let final_path = self.partial.final_path.clone();
        self.close().map_err(|fault| fault.writing(&final_path))
    }

    fn start(final_path: &Path, info: &SnapshotInfo, counts: [u64; TYPE_COUNT]) -> Result<Self, Fault> {
        if counts.iter().zip(&info.total_counts).any(|(here, total)| here > total) {
            refuse!("cannot hold {counts:?} of a snapshot's {:?} particles; {BUG}", info.total_counts);
        }
        let partial = Partial::of(final_path);
        let file = OpenFile::create(&partial.path)?;
        write_header(file.get(), info, counts)?;
        write_provenance(file.get(), info)?;

        let (total_counts, units, is_comoving) = (info.total_counts, info.units, info.cosmology.is_some());
        let mut writer =
            Self { targets: BTreeMap::new(), file, partial, counts, total_counts, units, is_comoving };
        for kind in (0..TYPE_COUNT).filter(|&kind| total_counts[kind] > 0) {
            create_group(writer.file.get(), &group_name(kind))?;
            writer.add::<u64>(kind as u8, IDS, 1, Some(([0; 3], 0.0)))?;
        }
        Ok(writer)
    }

    /// `scaling` holds the dimensions and the power of a.
    fn add<T: H5Type>(
        &mut self,
        kind: u8,
        name: &'static str,
        components: usize,
        scaling: Option<(Dimensions, f64)>,
    ) -> Result<(), Fault> {
        if self.total_counts.get(usize::from(kind)).is_none_or(|&total| total == 0) {
            return Ok(());
        }
        let rows = self.counts[usize::from(kind)] as usize;
        let shape = if components == 1 { vec![rows] } else { vec![rows, components] };
        let group = self.file.get().group(&group_name(kind.into()))?;
        let builder = group.new_dataset::<T>().obj_track_times(false).no_chunk();
        // Allocated now, its place in the file does not depend on which dataset is written first.
        let builder = builder.alloc_time(Some(AllocTime::Early)).fill_time(FillTime::Never);
        let dataset = builder.shape(shape).create(name)?;
        if let Some((dimensions, a_scaling)) = scaling {
            write_units(&dataset, dimensions, self.is_comoving.then_some(a_scaling), self.units)?;
        }
        self.targets.insert((kind, name), Target { dataset, components, rows_written: 0 });
        Ok(())
    }

    fn write_floats(
        &mut self,
        kind: u8,
        name: &'static str,
        first_row: u64,
        values: &[f64],
    ) -> Result<(), Fault> {
        let stored_type = self.targets.get(&(kind, name)).map(|target| target.dataset.dtype()).transpose()?;
        if !stored_type.is_some_and(|stored_type| stored_type.is::<f32>()) {
            return self.write_rows(kind, name, first_row, values);
        }
        if let Some(value) = values.iter().find(|&&value| value.is_finite() && (value as f32).is_infinite()) {
            refuse!("{name} of type {kind} is in single precision, which cannot hold {value:e}; {BUG}");
        }
        let narrowed: Vec<f32> = values.iter().map(|&value| value as f32).collect();
        self.write_rows(kind, name, first_row, &narrowed)
    }

    fn write_rows<T: H5Type>(
        &mut self,
        kind: u8,
        name: &'static str,
        first_row: u64,
        values: &[T],
    ) -> Result<(), Fault> {
        if values.is_empty() {
            return Ok(());
        }
        let Some(target) = self.targets.get_mut(&(kind, name)) else {
            refuse!("{name} of type {kind} was written before it was added; {BUG}");
        };
        let (rows, count) = (values.len() / target.components, self.counts[usize::from(kind)]);
        let view = ArrayView::from_shape((rows, target.components), values).ok();
        let fits = rows * target.components == values.len() && first_row.saturating_add(rows as u64) <= count;
        let Some(view) = view.filter(|_| fits) else {
            let length = values.len();
            refuse!(
                "{length} values from row {first_row} do not fit the {count} rows of {name} of type {kind}; {BUG}"
            );
        };
        let place = first_row as usize..first_row as usize + rows;
        match target.components {
            1 => target.dataset.write_slice(values, place)?,
            _ => target.dataset.write_slice(view, (place, ..))?,
        }
        target.rows_written += rows as u64;
        Ok(())
    }

    fn close(mut self) -> Result<FinishedFile, Fault> {
        for (&(kind, name), target) in &self.targets {
            let (written, count) = (target.rows_written, self.counts[usize::from(kind)]);
            if written != count {
                refuse!("{name} of type {kind} got {written} of its {count} rows; {BUG}");
            }
        }
        // HDF5 would put off closing the file while a dataset is open.
        self.targets.clear();
        self.file.close()?;
        Ok(self.partial.sync()?)
    }

    fn error(&self, fault: Fault) -> Error {
        fault.writing(&self.partial.final_path)
    }
}

pub(super) const BUG: &str = "this is a fault of the program, please report it";

/// A file that is closed exactly once: HDF5 keeps a dangling id of one that failed to close.
#[derive(Debug)]
pub(super) struct OpenFile(Option<File>);

impl OpenFile {
    pub(super) fn create(path: &Path) -> hdf5::Result<Self> {
        let mut options = file_options();
        options.fcpl().obj_track_times(false);
        // A sieve buffer would put writes off until a dataset is dropped, where their failure goes unseen.
        options.fapl().sieve_buf_size(0);
        Ok(Self(Some(options.create(path)?)))
    }

    pub(super) fn get(&self) -> &File {
        self.0.as_ref().expect("only closing takes the file")
    }

    pub(super) fn close(mut self) -> hdf5::Result<()> {
        self.0.take().map_or(Ok(()), File::close)
    }
}

impl Drop for OpenFile {
    fn drop(&mut self) {
        let _ = self.0.take().map(File::close);
    }
}
