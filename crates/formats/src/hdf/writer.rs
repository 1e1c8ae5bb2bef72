//! Writing one file of a snapshot, in pieces.

use std::collections::BTreeMap;
use std::path::Path;

use hdf5::dataset::{AllocTime, FillTime};
use hdf5::{Dataset, H5Type, Selection};
use ndarray::ArrayView;
use sphs_particles::TYPE_COUNT;

use super::layout::group_name;
use super::metadata::{SnapshotInfo, create_group, write_header, write_provenance, write_units};
use super::open_file::OpenFile;
use super::swift::{self, Conversion, Scaling};
use crate::error::{BUG, Error, Fault, Result, refuse};
use crate::field::{Field, IDS, Precision, swifts_name};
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
    info: SnapshotInfo,
    /// The files that hold the parts of this one's datasets, if they are virtual.
    members: Vec<NameAndCounts>,
}

type NameAndCounts = (String, [u64; TYPE_COUNT]);

impl SnapshotInfo {
    /// What the writer multiplies a field's values by.
    pub fn factor(&self, field: Field) -> f64 {
        let conversion = Conversion::new(self.expansion());
        self.swift.map_or(1.0, |swift| 1.0 / conversion.factor(field.name(), Scaling::of(field, swift.gamma)))
    }
}

impl SnapshotWriter {
    /// Starts `<final_path>.partial` with its header, and a dataset of ids for each type.
    pub fn create(
        final_path: &Path,
        info: &SnapshotInfo,
        counts_in_this_file: [u64; TYPE_COUNT],
    ) -> Result<Self> {
        Self::start(final_path, info.clone(), counts_in_this_file, Vec::new())
            .map_err(|fault| fault.writing(final_path))
    }

    /// Starts a file that shows a whole set as one, given the name and the counts of each file beside it. It needs
    /// the fields that they have, and no values.
    pub fn create_virtual(
        final_path: &Path,
        info: &SnapshotInfo,
        members: Vec<NameAndCounts>,
    ) -> Result<Self> {
        let whole = SnapshotInfo { files: 1, ..info.clone() };
        Self::start(final_path, whole, info.total_counts, members).map_err(|fault| fault.writing(final_path))
    }

    /// Makes room for `field` of type `kind`. Does nothing if the snapshot has no particles of that type.
    pub fn add_field(&mut self, kind: u8, field: Field, precision: Precision) -> Result<()> {
        let outcome = if precision == Precision::Double || field == Field::Coordinates {
            self.add::<f64>(kind, Some(field))
        } else {
            self.add::<f32>(kind, Some(field))
        };
        outcome.map_err(|fault| self.error(fault))
    }

    /// Writes `values`, particle by particle, from `first_row` of this file's particles of type `kind`.
    pub fn write(&mut self, kind: u8, field: Field, first_row: u64, values: &[f64]) -> Result<()> {
        let factor = self.info.factor(field);
        let values: Vec<f64> = values.iter().map(|value| value * factor).collect();
        self.write_floats(kind, field.name(), first_row, &values).map_err(|fault| self.error(fault))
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

    fn start(
        final_path: &Path,
        info: SnapshotInfo,
        counts: [u64; TYPE_COUNT],
        members: Vec<NameAndCounts>,
    ) -> Result<Self, Fault> {
        if counts.iter().zip(&info.total_counts).any(|(here, total)| here > total) {
            refuse!("cannot hold {counts:?} of a snapshot's {:?} particles; {BUG}", info.total_counts);
        }
        let partial = Partial::of(final_path);
        let file = OpenFile::create(&partial.path)?;
        match &info.swift {
            Some(swift) => swift::write_header(file.get(), &info, swift, counts)?,
            None => write_header(file.get(), &info, counts)?,
        }
        write_provenance(file.get(), &info)?;

        let total_counts = info.total_counts;
        let mut writer = Self { targets: BTreeMap::new(), file, partial, counts, info, members };
        for kind in (0..TYPE_COUNT).filter(|&kind| total_counts[kind] > 0) {
            create_group(writer.file.get(), &group_name(kind))?;
            writer.add::<u64>(kind as u8, None)?;
        }
        Ok(writer)
    }

    /// Adds the dataset of a `field`, or else that of the ids.
    fn add<T: H5Type>(&mut self, kind: u8, field: Option<Field>) -> Result<(), Fault> {
        if self.info.total_counts.get(usize::from(kind)).is_none_or(|&total| total == 0) {
            return Ok(());
        }
        let (name, components) = field.map_or((IDS, 1), |field| (field.name(), field.components()));
        let stored_name = if self.info.swift.is_some() { swifts_name(name) } else { name };
        let dataset = self.create_dataset::<T>(kind.into(), stored_name, components)?;
        if let Some(swift) = self.info.swift {
            let scaling = field.map_or_else(Scaling::default, |field| Scaling::of(field, swift.gamma));
            swift::write_scaling(&dataset, scaling, &self.info)?;
        } else if let Some(dimensions) = field.map_or(Some([0; 3]), Field::dimensions) {
            let a_scaling = self.info.cosmology.map(|_| field.map_or(0.0, Field::a_scaling));
            write_units(&dataset, dimensions, a_scaling, self.info.units)?;
        }
        let rows_written = self.members.iter().map(|(_, counts)| counts[usize::from(kind)]).sum();
        self.targets.insert((kind, name), Target { dataset, components, rows_written });
        Ok(())
    }

    fn create_dataset<T: H5Type>(&self, kind: usize, name: &str, components: usize) -> hdf5::Result<Dataset> {
        let shape = |rows: usize| if components == 1 { vec![rows] } else { vec![rows, components] };
        let (group, rows) = (self.file.get().group(&group_name(kind))?, self.counts[kind] as usize);
        let mut builder = group.new_dataset::<T>().obj_track_times(false).no_chunk();
        if self.members.is_empty() {
            // Allocated now, its place in the file does not depend on which dataset is written first.
            builder = builder.alloc_time(Some(AllocTime::Early)).fill_time(FillTime::Never);
        }
        let (path, mut start) = (format!("{}/{name}", group_name(kind)), 0);
        for (file, counts) in self.members.iter().filter(|(_, counts)| counts[kind] > 0) {
            let count = counts[kind] as usize;
            let part = start..start + count;
            let place = if components == 1 { Selection::from(part) } else { Selection::from((part, ..)) };
            builder = builder.virtual_map(file, &path, shape(count), .., shape(rows), place);
            start += count;
        }
        builder.shape(shape(rows)).create(name)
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
