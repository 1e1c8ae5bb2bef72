//! The names of the files that a report reads and writes.

use std::collections::BTreeMap;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::Error;

/// The report's name in an output directory.
pub const PAGE: &str = "report.html";
/// The folder beside it that has its pictures.
pub const FOLDER: &str = "report";
pub const FINDINGS: &str = "findings.json";
/// Each file is written under this name in `FOLDER` and then renamed, so that none is ever seen in part.
const UNFINISHED: &str = "unfinished.tmp";

/// Every picture that a report can hold. The numbered ones count from 1, except for particle types.
#[derive(Clone, Copy, PartialEq)]
pub enum Picture {
    Density,
    Alpha,
    SurfaceDensity(usize),
    Power,
    MassFunction,
    DensityTemperature,
    Profile(usize),
    Measure(usize),
    SinkMasses,
    SinkPaths,
    Energy,
    EnergyError,
    Momentum,
    AngularMomentum,
    Mass,
    TimeSteps,
    Phases,
}

impl Picture {
    pub fn file_name(self) -> String {
        let stem = match self {
            Self::Density => "density",
            Self::Alpha => "alpha",
            Self::SurfaceDensity(kind) => &format!("surface_density_{kind}"),
            Self::Power => "power",
            Self::MassFunction => "mass_function",
            Self::DensityTemperature => "density_temperature",
            Self::Profile(number) => &format!("profile_{number}"),
            Self::Measure(number) => &format!("measure_{number}"),
            Self::SinkMasses => "sink_masses",
            Self::SinkPaths => "sink_paths",
            Self::Energy => "energy",
            Self::EnergyError => "energy_error",
            Self::Momentum => "momentum",
            Self::AngularMomentum => "angular_momentum",
            Self::Mass => "mass",
            Self::TimeSteps => "time_steps",
            Self::Phases => "phases",
        };
        format!("{stem}.png")
    }
}

/// Whether [`write_report`](crate::write_report) may write a file of this name inside `report/`.
pub fn is_report_file(name: &str) -> bool {
    use Picture::*;
    let last_word = name.trim_end_matches(".png").rsplit('_').next();
    let number = last_word.and_then(|word| word.parse::<u8>().ok()).map_or(0, usize::from);
    let numbered = [SurfaceDensity, Profile, Measure].map(|picture| picture(number));
    let single = [Density, Alpha, Energy, EnergyError, Momentum, AngularMomentum, Mass, TimeSteps, Phases];
    let rare = [Power, MassFunction, DensityTemperature, SinkMasses, SinkPaths];
    [FINDINGS, UNFINISHED].contains(&name)
        || single.iter().chain(&numbered).chain(&rare).any(|picture| picture.file_name() == name)
}

/// The names in a directory, but for those that are not Unicode and so not ours.
fn names(directory: &Path) -> std::io::Result<Vec<String>> {
    let entries = fs::read_dir(directory)?.collect::<Result<Vec<_>, _>>()?;
    Ok(entries.into_iter().filter_map(|entry| entry.file_name().into_string().ok()).collect())
}

/// One file of each snapshot, in the order of their numbers.
pub fn snapshots(directory: &Path) -> Result<Vec<PathBuf>, Error> {
    let mut names = names(directory).map_err(|cause| Error::input(directory, cause))?;
    // A set's first file then wins over one of virtual datasets, whose members HDF5 would lock.
    names.sort_by(|a, b| b.cmp(a));
    let numbered: BTreeMap<_, _> =
        names.iter().filter_map(|name| Some((snapshot_number(name)?, directory.join(name)))).collect();
    Ok(numbered.into_values().collect())
}

/// Of `snapshot_NNNN.hdf5`, or of the first file of a set.
fn snapshot_number(name: &str) -> Option<u64> {
    let middle = name.strip_prefix("snapshot_")?.strip_suffix(".hdf5")?;
    let digits = middle.strip_suffix(".0").unwrap_or(middle);
    digits.parse().ok().filter(|number: &u64| format!("{number:04}") == digits)
}

/// The file that goes with one of the [`snapshots`], such as `groups_0003.hdf5`.
pub fn companion(snapshot: &Path, stem: &str, extension: &str) -> PathBuf {
    let number = snapshot.file_name().and_then(|name| snapshot_number(name.to_str()?)).unwrap_or_default();
    snapshot.with_file_name(format!("{stem}_{number:04}.{extension}"))
}

/// At most `most` of `items`, which is 2 or more: the first, the last, and others evenly between.
pub fn spread_over<T>(items: &[T], most: usize) -> Vec<&T> {
    if items.len() <= most {
        return items.iter().collect();
    }
    (0..most).map(|k| &items[(k * (items.len() - 1) + (most - 1) / 2) / (most - 1)]).collect()
}

/// The text of a file, or nothing if there is no such file.
pub fn read_if_present(path: &Path) -> Result<Option<String>, Error> {
    match fs::read(path) {
        Ok(bytes) => Ok(Some(String::from_utf8_lossy(&bytes).into_owned())),
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(None),
        Err(cause) => Err(Error::input(path, cause)),
    }
}

/// Writes the page and the `parts` of its folder, and removes the parts of an earlier report.
pub fn replace_report(directory: &Path, page: &str, parts: &[(String, &[u8])]) -> Result<PathBuf, Error> {
    let folder = directory.join(FOLDER);
    fs::create_dir_all(&folder).map_err(Error::output(&folder))?;
    let write = |path: &Path, bytes: &[u8]| {
        let aside = folder.join(UNFINISHED);
        fs::write(&aside, bytes).and_then(|()| fs::rename(&aside, path)).map_err(Error::output(path))
    };
    for (name, bytes) in parts {
        write(&folder.join(name), bytes)?;
    }
    let path = directory.join(PAGE);
    write(&path, page.as_bytes())?;
    for name in names(&folder).map_err(Error::output(&folder))? {
        if is_report_file(&name) && parts.iter().all(|(fresh, _)| *fresh != name) {
            let stale = folder.join(name);
            fs::remove_file(&stale).map_err(Error::output(&stale))?;
        }
    }
    Ok(path)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_our_own_names_count() {
        for name in ["findings.json", "density.png", "profile_12.png", "surface_density_0.png"] {
            assert!(is_report_file(name), "{name}");
        }
        for name in
            ["", "notes.txt", "density.png.png", "profile_mine.png", "profile_01.png", "density_2.png"]
        {
            assert!(!is_report_file(name), "{name}");
        }
        let names =
            ["0007", "12345.0", "0007.1", "7", "0007_copy"].map(|part| format!("snapshot_{part}.hdf5"));
        assert_eq!(names.map(|name| snapshot_number(&name)), [Some(7), Some(12345), None, None, None]);
    }
}
