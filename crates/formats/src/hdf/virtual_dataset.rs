//! Datasets whose values lie in other files. HDF5 reads a member that it cannot open as zeros, and says nothing.

use std::env;
use std::path::{Path, PathBuf};

use hdf5::dataset::Layout;
use hdf5::{Dataset, File};

use super::layout::file_options;
use super::virtual_map::member_names;
use crate::error::{Fault, refuse};

/// Members may be virtual in turn. Any deeper than this lead in a circle.
const MOST_LEVELS: usize = 8;

/// Fails if `dataset` is virtual, and one of its members cannot be opened.
pub(super) fn check_members(dataset: &Dataset) -> Result<(), Fault> {
    check_levels(dataset, MOST_LEVELS)
}

fn check_levels(dataset: &Dataset, levels: usize) -> Result<(), Fault> {
    if dataset.layout() != Layout::Virtual {
        return Ok(());
    }
    let (name, owner) = (dataset.name(), PathBuf::from(dataset.filename()));
    if levels == 0 {
        refuse!("{name} is a virtual dataset that is its own member; make the file again");
    }
    for [file, inner] in member_names(dataset)? {
        let (Some(file), Some(inner)) = (literal(&file), literal(&inner)) else {
            continue;
        };
        let Some(path) = places(&owner, Path::new(&file)).into_iter().find(|path| path.is_file()) else {
            refuse!(
                "{name} is a virtual dataset, and its member {file} is missing; copy that beside this file"
            );
        };
        let check = || {
            // HDF5 may have it open for another dataset, with a lock, and then opens it in no other way.
            let file = file_options().open(&path).or_else(|error| File::open(&path).map_err(|_| error))?;
            if !file.link_exists(&inner) {
                refuse!("has no dataset {inner}; copy the right file there");
            }
            check_levels(&file.dataset(&inner)?, levels - 1)
        };
        if let Err(fault) = check() {
            refuse!("{name} is a virtual dataset, with the member {}", fault.reading(&path));
        }
    }
    Ok(())
}

/// `None` for a pattern with `%b`. Its members set the dataset's length, which is checked against the header.
fn literal(name: &str) -> Option<String> {
    let pieces: Vec<_> = name.split("%%").collect();
    pieces.iter().all(|piece| !piece.contains("%b")).then(|| pieces.join("%"))
}

/// Where HDF5 looks for a member of a dataset in the file `owner`, in its order.
fn places(owner: &Path, member: &Path) -> Vec<PathBuf> {
    if member == Path::new(".") {
        return vec![owner.to_owned()];
    }
    let directory_of = |file: &Path| file.parent().map(Path::to_owned).unwrap_or_default();
    let beside = directory_of(owner);
    let prefixes = env::var("HDF5_VDS_PREFIX").unwrap_or_default();
    let prefixes = prefixes.split(':').filter(|prefix| !prefix.is_empty()).map(|prefix| {
        prefix
            .strip_prefix("${ORIGIN}")
            .map_or(prefix.into(), |rest| beside.join(rest.trim_start_matches('/')))
    });
    let behind_links = directory_of(&owner.canonicalize().unwrap_or_default());
    let directories = prefixes.chain([beside.clone(), PathBuf::new(), behind_links]);
    let absolute = member.is_absolute().then(|| member.to_owned());
    let relative = member.file_name().filter(|_| member.is_absolute()).map_or(member, Path::new);
    absolute.into_iter().chain(directories.map(|directory| directory.join(relative))).collect()
}
