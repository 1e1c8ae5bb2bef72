//! What the reader and the writer share.

/// The version of our snapshots. It rises when an older reader would misread them.
pub(super) const FORMAT_VERSION: u32 = 1;

pub(super) fn group_name(kind: usize) -> String {
    format!("PartType{kind}")
}

/// Without file locking, which Lustre and NFS often lack.
pub(super) fn file_options() -> hdf5::FileBuilder {
    hdf5::silence_errors(true);
    let mut options = hdf5::File::with_options();
    options.fapl().file_locking(false);
    options
}
