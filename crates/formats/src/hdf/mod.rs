//! GADGET's HDF5 layout: a group `Header` of attributes, and a group of datasets for each particle type.

mod attributes;
mod column;
mod header;
mod layout;
mod metadata;
mod reader;
mod virtual_dataset;
mod virtual_map;
mod writer;

pub use metadata::SnapshotInfo;
pub(crate) use reader::Hdf5File;
pub use writer::SnapshotWriter;
