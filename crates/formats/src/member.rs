//! One file of a set, in whichever format its first bytes show.

use std::fs::File;
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::Arc;

use crate::binary::{BinaryFile, Encoding};
use crate::contents::{Columns, Summary};
use crate::error::{Fault, refuse};
use crate::hdf::Hdf5File;
use crate::particle_set::ParticleSet;

/// An open file whose lengths have been checked against its header.
#[derive(Debug)]
pub(crate) enum Member {
    Binary(Box<BinaryFile>),
    Hdf5(Box<Hdf5File>),
    Memory(Arc<ParticleSet>, Box<Summary>),
}

impl Member {
    pub(crate) fn open(path: &Path) -> Result<Self, Fault> {
        let file = File::open(path)?;
        let length = file.metadata()?.len();
        if length < 8 {
            refuse!("has only {length} bytes, so it is truncated; copy or make the file again");
        }
        let mut first_word = [0; 4];
        file.read_exact_at(&mut first_word, 0)?;
        if let Some(encoding) = Encoding::detect(first_word) {
            Ok(Self::Binary(Box::new(BinaryFile::open(file, encoding)?)))
        } else if has_hdf5_signature(&file) {
            Ok(Self::Hdf5(Box::new(Hdf5File::open(path)?)))
        } else {
            refuse!(
                "is neither HDF5 nor GADGET binary format 1 or 2 with a 256-byte header; \
                 unpack it if it is compressed, or convert it to GADGET's HDF5 layout"
            )
        }
    }

    pub(crate) fn summary(&self) -> &Summary {
        match self {
            Self::Binary(file) => &file.summary,
            Self::Hdf5(file) => &file.summary,
            Self::Memory(_, summary) => summary,
        }
    }

    pub(crate) fn as_hdf5(&self) -> Option<&Hdf5File> {
        match self {
            Self::Binary(_) | Self::Memory(..) => None,
            Self::Hdf5(file) => Some(file),
        }
    }

    /// `rows` must lie within this file's particles of type `kind`.
    pub(crate) fn columns(&self, kind: usize, rows: Range<u64>) -> Result<Columns, Fault> {
        match self {
            Self::Binary(file) => file.columns(kind, rows),
            Self::Hdf5(file) => file.columns(kind, rows),
            Self::Memory(set, _) => set.columns(kind, rows),
        }
    }

    /// The same for one dataset.
    pub(crate) fn field(&self, kind: usize, name: &str, rows: Range<u64>) -> Result<Vec<f64>, Fault> {
        match self {
            Self::Binary(_) => {
                refuse!("is a binary file, whose blocks cannot be read by name; give an HDF5 snapshot")
            }
            Self::Hdf5(file) => file.checked_field(kind, name, rows),
            Self::Memory(set, _) => set.field(kind, name, rows),
        }
    }
}

/// The signature is at the start, or after a user block of 512 bytes times a power of two.
fn has_hdf5_signature(file: &File) -> bool {
    let bytes_at = |offset| {
        let mut bytes = [0; 8];
        file.read_exact_at(&mut bytes, offset).ok().map(|()| bytes)
    };
    let offsets = std::iter::once(0).chain((9..63).map(|power| 1 << power));
    offsets.map_while(bytes_at).any(|bytes| &bytes == b"\x89HDF\r\n\x1a\n")
}
