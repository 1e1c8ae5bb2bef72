//! GADGET's HDF5 layout, and SWIFT's: a group `Header` of attributes, and a group of datasets for each particle type.

mod attributes;
mod catalogue;
mod column;
mod header;
mod initial_conditions;
mod layout;
mod metadata;
mod open_file;
mod provenance;
mod reader;
mod swift;
mod virtual_dataset;
mod virtual_map;
mod writer;

pub use catalogue::{CatalogueInfo, CatalogueWriter, Group, read_group_masses};
pub use initial_conditions::write_initial_conditions;
pub use metadata::{SnapshotInfo, SwiftInfo};
pub use provenance::recorded_parameters;
pub(crate) use reader::Hdf5File;
pub use writer::SnapshotWriter;
