//! Unusual ways in which HDF5 keeps numbers. `tests/data/make.py` wrote the files.

use std::fs;
use std::path::{Path, PathBuf};

use hdf5::File;
use sphs_formats::ParticleFiles;
use tempfile::{TempDir, tempdir};

use crate::sample::{assert_refused, load};

fn copy_of(name: &str) -> (TempDir, PathBuf) {
    let directory = tempdir().unwrap();
    let path = directory.path().join(name);
    fs::copy(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name), &path).unwrap();
    (directory, path)
}

fn unlocked() -> hdf5::FileBuilder {
    let mut options = File::with_options();
    options.fapl().file_locking(false);
    options
}

fn quarters() -> Vec<f64> {
    (0..12).map(|k| f64::from(k) / 4.0).collect()
}

fn velocities(path: &Path) -> Vec<f64> {
    load(path).iter().flat_map(|particle| particle.velocity).collect()
}

#[test]
fn half_and_extended_precision_are_converted() {
    let (_directory, path) = copy_of("unusual_widths.hdf5");
    assert_eq!(ParticleFiles::open(&path).unwrap().header().time, 0.75);
    assert_eq!(velocities(&path), quarters());
    let found: Vec<_> = load(&path).iter().map(|particle| (particle.id, particle.mass)).collect();
    assert_eq!(found, [(5, 0.25), (6, 1.0), (7, 1.75), (8, 2.5)]);
}

#[test]
fn an_unknown_filter_matters_only_where_it_is_read() {
    let (_directory, path) = copy_of("unknown_filter.hdf5");
    assert_eq!(velocities(&path), quarters());
    let error = ParticleFiles::open(&path).unwrap().read_field(1, "Density", 0..4).unwrap_err().to_string();
    assert!(error.contains("Density is compressed with HDF5 filter 300, which is not installed"), "{error}");

    unlocked().open_rw(&path).unwrap().relink("PartType1/Density", "PartType1/Masses").unwrap();
    let error = ParticleFiles::open(&path).unwrap().read(1, 0..4).unwrap_err().to_string();
    assert!(error.contains("Masses is compressed with HDF5 filter 300"), "{error}");
}

#[test]
fn a_virtual_dataset_needs_all_its_members() {
    let (directory, path) = copy_of("virtual.hdf5");
    let member = |k: usize| directory.path().join(format!("member_{k}.hdf5"));
    let write = |k: usize, name: &str| {
        let dataset = unlocked().create(member(k)).unwrap().new_dataset::<f64>().shape([2, 3]).create(name);
        dataset.unwrap().write_raw(&quarters()[6 * k..][..6]).unwrap();
    };
    write(0, "Velocities");
    assert_refused(&path, "Velocities is a virtual dataset, and its member member_1.hdf5 is missing");
    write(1, "Speeds");
    assert_refused(&path, "member_1.hdf5: has no dataset Velocities");
    write(1, "Velocities");
    assert_eq!(velocities(&path), quarters());

    let elsewhere = tempdir().unwrap();
    std::os::unix::fs::symlink(&path, elsewhere.path().join("link.hdf5")).unwrap();
    assert_eq!(velocities(&elsewhere.path().join("link.hdf5")), quarters());

    fs::write(member(1), &fs::read(member(1)).unwrap()[..1000]).unwrap();
    assert_refused(&path, "member_1.hdf5: cannot be read (truncated");
}

#[test]
fn a_file_from_a_later_hdf5_is_called_that() {
    let (_directory, path) = copy_of("unusual_widths.hdf5");
    let whole = fs::read(&path).unwrap();
    // The type and length of a dataset's layout message, and after its flags, version 3 and "contiguous".
    let is_layout = |bytes: &[u8]| bytes.starts_with(&[8, 0, 24, 0]) && bytes.ends_with(&[3, 1]);
    let (superblock_version, layout_version) = (8, whole.windows(10).position(is_layout).unwrap() + 8);
    for version in [superblock_version, layout_version] {
        let mut later = whole.clone();
        later[version] = 99;
        fs::write(&path, later).unwrap();
        assert_refused(&path, "too new for this program's HDF5");
    }
}
