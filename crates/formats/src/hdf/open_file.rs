//! An HDF5 file that is being written.

use std::path::Path;

use hdf5::File;

use super::layout::file_options;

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
