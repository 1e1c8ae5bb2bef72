//! A snapshot that cannot be completed leaves nothing behind, and harms nothing that was there.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use sphs_formats::{Field, Precision, SnapshotInfo, SnapshotWriter};
use tempfile::tempdir;

use crate::sample;
use crate::snapshots::{info, write};

fn names_in(directory: &Path) -> Vec<String> {
    let entries = fs::read_dir(directory).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

fn two_ids_written(path: &Path) -> SnapshotWriter {
    let mut writer = SnapshotWriter::create(path, &info(), [2, 0, 0, 0, 0, 0]).unwrap();
    writer.write_ids(0, 0, &[1, 2]).unwrap();
    writer
}

#[test]
fn only_publishing_touches_the_final_name() {
    let directory = tempdir().unwrap();
    let path = directory.path().join("s.hdf5");
    fs::write(&path, "earlier").unwrap();
    drop(two_ids_written(&path));
    assert_eq!(names_in(directory.path()), ["s.hdf5"]);
    let finished = two_ids_written(&path).finish().unwrap();
    assert_eq!(names_in(directory.path()), ["s.hdf5", "s.hdf5.partial"]);
    drop(finished);
    assert_eq!(names_in(directory.path()), ["s.hdf5"]);
    assert_eq!(fs::read(&path).unwrap(), b"earlier");

    fs::write(directory.path().join("s.hdf5.partial"), "left by a killed run").unwrap();
    two_ids_written(&path).finish().unwrap().publish().unwrap();
    assert_eq!(names_in(directory.path()), ["s.hdf5"]);
    assert!(fs::read(&path).unwrap().starts_with(b"\x89HDF"));
}

#[test]
fn values_that_do_not_fit_and_rows_left_out_are_errors() {
    let directory = tempdir().unwrap();
    let mut writer = two_ids_written(&directory.path().join("s.hdf5"));
    writer.add_field(0, Field::Velocities, Precision::Single).unwrap();
    for (field, first_row, values, words) in [
        (Field::Masses, 0, &[1.0][..], "before it was added"),
        (Field::Velocities, 0, &[1.0; 4], "do not fit"),
        (Field::Velocities, 1, &[1.0; 6], "do not fit"),
        (Field::Velocities, 0, &[0.0, -1e39, 0.0], "cannot hold -1e39"),
    ] {
        assert!(
            writer.write(0, field, first_row, values).unwrap_err().to_string().contains(words),
            "{words}"
        );
    }
    writer.write(0, Field::Velocities, 1, &[1.0; 3]).unwrap();
    assert!(writer.finish().unwrap_err().to_string().contains("got 1 of its 2 rows"));
    assert!(names_in(directory.path()).is_empty());
}

#[test]
fn a_missing_directory_is_named_in_plain_words() {
    let directory = tempdir().unwrap();
    let message = write(&directory.path().join("absent/s.hdf5"), &info(), &[], 1).unwrap_err().to_string();
    assert!(message.contains("absent/s.hdf5: cannot be written (No such file or directory)"), "{message}");
}

/// Runs itself again under limits on the file size, since the process must also exit cleanly afterwards.
#[test]
fn running_out_of_space_is_an_error_and_no_crash() {
    const DIRECTORY: &str = "SPHS_TEST_CRAMPED_DIRECTORY";
    if let Some(directory) = env::var_os(DIRECTORY) {
        let total_counts = [3000, 0, 0, 0, 0, 0];
        let (info, particles) = (SnapshotInfo { total_counts, ..info() }, sample::particles(total_counts));
        // More than once, since a failure must leave the HDF5 library in working order.
        for _ in 0..3 {
            let error = write(&Path::new(&directory).join("s.hdf5"), &info, &particles, 1000).unwrap_err();
            println!("{error}");
        }
        return;
    }
    let directory = tempdir().unwrap();
    for blocks in ["0", "2", "40", "150"] {
        let output = Command::new("sh")
            .args(["-c", r#"trap '' XFSZ; ulimit -f "$0"; exec "$@""#, blocks])
            .arg(env::current_exe().unwrap())
            .args(["--nocapture", "running_out_of_space"])
            .env(DIRECTORY, directory.path())
            .output()
            .unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
        let printed = String::from_utf8_lossy(&output.stdout);
        assert_eq!(printed.matches("s.hdf5: cannot be written (File too large)").count(), 3, "{printed}");
        assert!(names_in(directory.path()).is_empty());
    }
}
