//! The names of a set's files: `stem.K`, or `stem.K.extension`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::error::{Error, Fault, Result};

/// The name of one member of a set, taken apart.
pub(crate) struct MemberName {
    stem: PathBuf,
    pub(crate) index: u64,
    extension: Option<OsString>,
}

impl MemberName {
    pub(crate) fn parse(path: &Path) -> Option<Self> {
        let numbered = |path: &Path, extension| {
            let digits = path.extension()?.to_str()?;
            let index = digits.parse().ok().filter(|index: &u64| index.to_string() == digits)?;
            Some(Self { stem: path.with_extension(""), index, extension })
        };
        numbered(path, None)
            .or_else(|| numbered(&path.with_extension(""), Some(path.extension()?.to_owned())))
    }

    pub(crate) fn sibling(&self, index: u64) -> PathBuf {
        let mut name = self.stem.clone().into_os_string();
        name.push(format!(".{index}"));
        if let Some(extension) = &self.extension {
            name.push(".");
            name.push(extension);
        }
        name.into()
    }
}

/// The file that `path` names, or else the first file of which it is the stem.
pub(crate) fn locate(path: &Path) -> Result<PathBuf> {
    let completed = ["", ".hdf5", ".h5", ".0", ".0.hdf5", ".0.h5"].map(|ending| {
        let mut name = path.as_os_str().to_owned();
        name.push(ending);
        PathBuf::from(name)
    });
    // `snapshot.hdf5` also stands for `snapshot.0.hdf5`.
    let split =
        path.extension().filter(|extension| *extension == "hdf5" || *extension == "h5").map(|extension| {
            MemberName { stem: path.with_extension(""), index: 0, extension: Some(extension.to_owned()) }
                .sibling(0)
        });
    completed.into_iter().chain(split).find(|name| name.is_file()).ok_or_else(|| match path.metadata() {
        Ok(_) => {
            Error::new(path, "is not a regular file; give a particle file, or the stem of a set of them")
        }
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
            Error::new(path, "there is no such file, nor a set of files with this stem; check the path")
        }
        Err(error) => Fault::from(error).reading(path),
    })
}
