//! GADGET's HDF5 layout: a group `Header` of attributes, and a group of datasets for each particle type.

mod attributes;
mod column;
mod header;
mod metadata;
mod reader;
mod writer;

pub use metadata::SnapshotInfo;
pub(crate) use reader::Hdf5File;
pub use writer::SnapshotWriter;

/// The version of our snapshots. It rises when an older reader would misread them.
const FORMAT_VERSION: u32 = 1;

fn group_name(kind: usize) -> String {
    format!("PartType{kind}")
}

/// Without file locking, which Lustre and NFS often lack.
fn file_options() -> hdf5::FileBuilder {
    hdf5::silence_errors(true);
    let mut options = hdf5::File::with_options();
    options.fapl().file_locking(false);
    options
}
