//! Catalogues of friends-of-friends groups, in GADGET-4's layout.

use std::path::Path;

use hdf5::dataset::{AllocTime, FillTime};
use hdf5::{Dataset, H5Type};
use ndarray::ArrayView;
use sphs_particles::{Space, TYPE_COUNT, Vector};

use super::layout::file_options;
use super::metadata::{SnapshotInfo, array, create_group, scalar, write_provenance, write_units};
use super::open_file::OpenFile;
use crate::error::{BUG, Fault, Result, refuse};
use crate::field::Dimensions;
use crate::partial::{FinishedFile, Partial};

/// A group, in the units and conventions of its snapshot.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
pub struct Group {
    /// Its members of each type.
    pub counts: [u64; TYPE_COUNT],
    /// Their mass.
    pub masses: [f64; TYPE_COUNT],
    /// Its centre of mass.
    pub position: Vector,
    /// The velocity of that.
    pub velocity: Vector,
}

/// What a catalogue says of its groups as a whole.
#[derive(Clone, Debug, PartialEq)]
pub struct CatalogueInfo {
    /// That of the snapshot. Its counts are not used.
    pub snapshot: SnapshotInfo,
    /// The number of groups.
    pub groups: u64,
    /// The number of their members.
    pub members: u64,
    /// The distance up to which particles were linked.
    pub linking_length: f64,
    /// The fewest linked particles that make a group.
    pub least: u64,
}

/// Each dataset's name, numbers in a row, dimensions and power of the scale factor.
type Column = (&'static str, usize, Dimensions, f64);

const ID: Column = ("IDs/ID", 1, [0; 3], 0.0);
const LENGTH: Column = ("Group/GroupLen", 1, [0; 3], 0.0);
const LENGTH_BY_TYPE: Column = ("Group/GroupLenType", TYPE_COUNT, [0; 3], 0.0);
const MASS: Column = ("Group/GroupMass", 1, [0, 1, 0], 0.0);
const MASS_BY_TYPE: Column = ("Group/GroupMassType", TYPE_COUNT, [0, 1, 0], 0.0);
const POSITION: Column = ("Group/GroupPos", 3, [1, 0, 0], 1.0);
const VELOCITY: Column = ("Group/GroupVel", 3, [0, 0, 1], -1.0);

/// Writes a catalogue in pieces, under a temporary name. Dropping it removes the file.
#[derive(Debug)]
pub struct CatalogueWriter {
    // In the order of dropping.
    file: OpenFile,
    partial: Partial,
    info: CatalogueInfo,
    groups_written: u64,
    ids_written: u64,
}

fn write_header(header: &hdf5::Group, info: &CatalogueInfo) -> Result<(), Fault> {
    let SnapshotInfo { time, cosmology, space, units, .. } = info.snapshot;
    // Nsubgroups is the older name, which yt asks for.
    for (name, count) in
        [("Ngroups", info.groups), ("Nsubhalos", 0), ("Nsubgroups", 0), ("Nids", info.members)]
    {
        scalar(header, &format!("{name}_ThisFile"), count.cast_signed())?;
        scalar(header, &format!("{name}_Total"), count.cast_signed())?;
    }
    let sides = match space {
        Space::Periodic(sides) => sides,
        Space::Open => [0.0; 3],
    };
    for (name, value) in [
        ("Time", time),
        ("Redshift", cosmology.map_or(0.0, |_| 1.0 / time - 1.0)),
        ("BoxSize", info.snapshot.box_size()),
        ("Omega0", cosmology.map_or(0.0, |universe| universe.omega_matter)),
        ("OmegaLambda", cosmology.map_or(0.0, |universe| universe.omega_lambda)),
        ("HubbleParam", cosmology.map_or(1.0, |universe| universe.hubble)),
        ("UnitLength_in_cm", units.length_cm),
        ("UnitMass_in_g", units.mass_g),
        ("UnitVelocity_in_cm_per_s", units.velocity_cm_s),
        ("LinkingLength", info.linking_length),
    ] {
        scalar(header, name, value)?;
    }
    array(header, "BoxSides", &sides)?;
    scalar(header, "MinGroupLen", info.least)?;
    scalar(header, "NumFiles", 1i32)
}

impl CatalogueWriter {
    /// Starts `<final_path>.partial`.
    pub fn create(final_path: &Path, info: CatalogueInfo) -> Result<Self> {
        Self::start(final_path, info).map_err(|fault| fault.writing(final_path))
    }

    /// Writes the next groups.
    pub fn add_groups(&mut self, groups: &[Group]) -> Result<()> {
        let first = self.groups_written;
        self.groups_written += groups.len() as u64;
        self.write_groups(first, groups).map_err(|fault| fault.writing(&self.partial.final_path))
    }

    /// Writes the ids of the next members.
    pub fn add_ids(&mut self, ids: &[u64]) -> Result<()> {
        let first = self.ids_written;
        self.ids_written += ids.len() as u64;
        self.write(ID, first, ids.iter().copied()).map_err(|fault| fault.writing(&self.partial.final_path))
    }

    /// Checks that all groups and ids came, closes the file and waits until it is on the disk.
    pub fn finish(self) -> Result<FinishedFile> {
        let final_path = self.partial.final_path.clone();
        self.close().map_err(|fault| fault.writing(&final_path))
    }

    fn start(final_path: &Path, info: CatalogueInfo) -> Result<Self, Fault> {
        let partial = Partial::of(final_path);
        let file = OpenFile::create(&partial.path)?;
        write_header(&create_group(file.get(), "Header")?, &info)?;
        write_provenance(file.get(), &info.snapshot)?;
        // Readers know a catalogue by its group Subhalo, even if that is empty.
        for name in ["Group", "Subhalo", "IDs"] {
            create_group(file.get(), name)?;
        }
        let (groups, members) = (info.groups, info.members);
        let writer = Self { file, partial, info, groups_written: 0, ids_written: 0 };
        for column in [LENGTH, LENGTH_BY_TYPE] {
            writer.add::<i64>(column, groups)?;
        }
        for column in [MASS, MASS_BY_TYPE, POSITION, VELOCITY] {
            writer.add::<f64>(column, groups)?;
        }
        writer.add::<u64>(ID, members)?;
        Ok(writer)
    }

    fn add<T: H5Type>(&self, (name, width, dimensions, a_scaling): Column, rows: u64) -> Result<(), Fault> {
        let shape = if width == 1 { vec![rows as usize] } else { vec![rows as usize, width] };
        let builder = self.file.get().new_dataset::<T>().obj_track_times(false).no_chunk();
        let builder = builder.alloc_time(Some(AllocTime::Early)).fill_time(FillTime::Never);
        let dataset: Dataset = builder.shape(shape).create(name)?;
        let SnapshotInfo { cosmology, units, .. } = self.info.snapshot;
        write_units(&dataset, dimensions, cosmology.map(|_| a_scaling), units)
    }

    fn write_groups(&self, first: u64, groups: &[Group]) -> Result<(), Fault> {
        let SnapshotInfo { time, cosmology, .. } = self.info.snapshot;
        // GADGET has v/√a in a snapshot, but a v in a catalogue.
        let factor = cosmology.map_or(1.0, |_| time * time.sqrt());
        let groups = || groups.iter();
        self.write(LENGTH, first, groups().map(|group| group.counts.iter().sum::<u64>()))?;
        self.write(LENGTH_BY_TYPE, first, groups().flat_map(|group| group.counts))?;
        self.write(MASS, first, groups().map(|group| group.masses.iter().sum::<f64>()))?;
        self.write(MASS_BY_TYPE, first, groups().flat_map(|group| group.masses))?;
        self.write(POSITION, first, groups().flat_map(|group| group.position))?;
        self.write(VELOCITY, first, groups().flat_map(|group| group.velocity.map(|v| v * factor)))
    }

    fn write<T: H5Type>(
        &self,
        column: Column,
        first: u64,
        values: impl Iterator<Item = T>,
    ) -> Result<(), Fault> {
        let ((name, width, ..), values) = (column, Vec::from_iter(values));
        let (dataset, rows) = (self.file.get().dataset(name)?, values.len() / width);
        let place = first as usize..first as usize + rows;
        match ArrayView::from_shape((rows, width), &values) {
            _ if rows == 0 => {}
            Ok(view) if width > 1 => dataset.write_slice(view, (place, ..))?,
            _ => dataset.write_slice(&values, place)?,
        }
        Ok(())
    }

    fn close(self) -> Result<FinishedFile, Fault> {
        let (written, wanted) =
            ([self.groups_written, self.ids_written], [self.info.groups, self.info.members]);
        if written != wanted {
            refuse!("got {written:?} of its {wanted:?} groups and ids; {BUG}");
        }
        self.file.close()?;
        Ok(self.partial.sync()?)
    }
}

/// The mass of each group in a catalogue.
pub fn read_group_masses(path: &Path) -> Result<Vec<f64>> {
    let read = || Ok(file_options().open(path)?.dataset(MASS.0)?.read_raw()?);
    read().map_err(|fault: Fault| fault.reading(path))
}
