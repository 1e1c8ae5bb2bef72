//! Our snapshots, written and read back.

use std::fs;
use std::path::Path;

use hdf5::types::VarLenUnicode;
use sphs_formats::{Field, Header, ParticleFiles, Precision, Result, SnapshotInfo, SnapshotWriter, Units};
use sphs_particles::{InitialParticle, Space};
use tempfile::tempdir;

use crate::sample::{self, load};

const COUNTS: [u64; 6] = [6, 0, 3, 0, 0, 0];
const FIELDS: [Field; 10] = [
    Field::Coordinates,
    Field::Velocities,
    Field::Masses,
    Field::InternalEnergy,
    Field::Alpha,
    Field::Density,
    Field::Pressure,
    Field::Entropy,
    Field::SmoothingLength,
    Field::BalsaraFactor,
];

pub fn info() -> SnapshotInfo {
    SnapshotInfo {
        cosmology: None,
        time: 1.5,
        space: Space::Periodic([5.0, 6.0, 4.5]),
        extent: 0.0,
        units: Units { length_cm: 2.0, mass_g: 16.0, velocity_cm_s: 4.0 },
        total_counts: COUNTS,
        files: 1,
        parameters: "time: {end: 1.5} # α\n".to_owned(),
        program_version: "0.1.0".to_owned(),
        swift: None,
    }
}

fn particles() -> Vec<InitialParticle> {
    let mut particles = sample::particles(COUNTS);
    for particle in &mut particles {
        particle.id += 1 << 60;
        particle.position[0] += 1e-12;
        particle.alpha = particle.thermal / 4.0;
    }
    particles
}

fn fields_of(kind: u8) -> &'static [Field] {
    if kind == 0 { &FIELDS } else { &FIELDS[..3] }
}

fn values(particles: &[InitialParticle], field: Field) -> Vec<f64> {
    let row = |particle: &InitialParticle| match field {
        Field::Coordinates => particle.position.to_vec(),
        Field::Velocities => particle.velocity.to_vec(),
        Field::Masses => vec![particle.mass],
        Field::InternalEnergy => vec![particle.thermal],
        Field::Alpha => vec![particle.alpha],
        Field::Density => vec![particle.mass * 1e-60],
        _ => vec![particle.thermal + field.name().len() as f64],
    };
    particles.iter().flat_map(row).collect()
}

/// Writes the last rows first, `piece` at a time.
pub fn write(path: &Path, info: &SnapshotInfo, particles: &[InitialParticle], piece: usize) -> Result<()> {
    let mut writer = SnapshotWriter::create(path, info, sample::counts(particles))?;
    for kind in 0..6 {
        for &field in fields_of(kind) {
            writer.add_field(
                kind,
                field,
                if field == Field::Density { Precision::Double } else { Precision::Single },
            )?;
        }
        for (index, rows) in sample::of_kind(particles, kind).chunks(piece).enumerate().rev() {
            let first_row = (index * piece) as u64;
            writer.write_ids(
                kind,
                first_row,
                &rows.iter().map(|particle| particle.id).collect::<Vec<_>>(),
            )?;
            for &field in fields_of(kind) {
                writer.write(kind, field, first_row, &values(rows, field))?;
            }
        }
    }
    writer.finish()?.publish()
}

/// Everything that format version 1 promises of `info()` and `particles()`.
fn assert_is_version_1(path: &Path) {
    let mut files = ParticleFiles::open(path).unwrap();
    let header = Header {
        counts: COUNTS,
        time: 1.5,
        box_sides: Some([5.0, 6.0, 4.5]),
        periodic: Some(true),
        units: Some(info().units),
        thermal_is_entropy: false,
        ..Header::default()
    };
    assert_eq!(files.header(), &header);
    assert_eq!(sample::read_all(&mut files).unwrap(), particles());
    for kind in [0, 2] {
        assert_eq!(files.fields(kind).len(), fields_of(kind).len() + 1);
        let particles = sample::of_kind(&particles(), kind);
        for &field in fields_of(kind) {
            let stored = files.read_field(kind, field.name(), 0..particles.len() as u64).unwrap();
            assert_eq!(stored, values(&particles, field), "{field:?}");
        }
    }
    drop(files);

    let file = hdf5::File::open(path).unwrap();
    assert_eq!(file.member_names().unwrap(), ["Header", "PartType0", "PartType2", "Provenance"]);
    let numbers = |owner: &hdf5::Location, name| owner.attr(name).unwrap().read_raw::<f64>().unwrap();
    let header = file.group("Header").unwrap();
    for (name, expected) in [
        ("NumPart_Total", &[6.0, 0.0, 3.0, 0.0, 0.0, 0.0][..]),
        ("NumPart_Total_HighWord", &[0.0; 6]),
        ("MassTable", &[0.0; 6]),
        ("NumFilesPerSnapshot", &[1.0]),
        ("BoxSize", &[6.0]),
        ("Time_GYR", &[1.5 * (0.5 / (1e9 * 365.25 * 86400.0))]),
        ("Redshift", &[0.0]),
        ("Omega0", &[0.0]),
        ("OmegaLambda", &[0.0]),
        ("HubbleParam", &[1.0]),
    ] {
        assert_eq!(numbers(&header, name), expected, "{name}");
    }
    let provenance = file.group("Provenance").unwrap();
    assert_eq!(numbers(&provenance, "FormatVersion"), [1.0]);
    assert_eq!(provenance.attr("ProgramVersion").unwrap().read_scalar::<VarLenUnicode>().unwrap(), *"0.1.0");
    for (name, width, to_cgs) in
        [("Coordinates", 8, 2.0), ("Velocities", 4, 4.0), ("Density", 8, 2.0), ("Pressure", 4, 32.0)]
    {
        let dataset = file.dataset(&format!("PartType0/{name}")).unwrap();
        assert_eq!(dataset.dtype().unwrap().size(), width, "{name}");
        assert_eq!(
            ["to_cgs", "a_scaling", "h_scaling"].map(|name| numbers(&dataset, name)[0]),
            [to_cgs, 0.0, 0.0]
        );
    }
}

/// The file stays as it is for good: later formats get files of their own.
#[test]
fn a_stored_version_1_snapshot_is_read_whole() {
    assert_is_version_1(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/version_1.hdf5"));
}

#[test]
fn a_new_snapshot_is_version_1() {
    let directory = tempdir().unwrap();
    let path = directory.path().join("snapshot.hdf5");
    write(&path, &info(), &particles(), 4).unwrap();
    assert_is_version_1(&path);
}

#[test]
fn bytes_depend_on_neither_the_pieces_nor_the_clock() {
    let directory = tempdir().unwrap();
    let [first, second] = [("a", 1), ("b", 100)].map(|(name, piece)| {
        let path = directory.path().join(name);
        write(&path, &info(), &particles(), piece).unwrap();
        // HDF5's time stamps count whole seconds.
        std::thread::sleep(std::time::Duration::from_millis(if name == "a" { 1100 } else { 0 }));
        fs::read(path).unwrap()
    });
    assert!(first == second);
}

#[test]
fn a_set_in_open_space_serves_as_initial_conditions() {
    let directory = tempdir().unwrap();
    let named = |name: &str| directory.path().join(name);
    // Longer than the 64 KiB that HDF5 allows a fixed-length attribute.
    let parameters = "# padding\n".repeat(10_000);
    let info = SnapshotInfo { space: Space::Open, extent: 4.0, files: 3, parameters, ..info() };
    for (k, part) in sample::split_in_three(&particles()).iter().enumerate() {
        write(&named(&format!("snapshot_0001.{k}.hdf5")), &info, part, 2).unwrap();
    }
    for name in ["snapshot_0001", "snapshot_0001.hdf5", "snapshot_0001.1.hdf5"] {
        assert_eq!(load(&named(name)), particles());
    }
    let mut files = ParticleFiles::open(&named("snapshot_0001")).unwrap();
    assert_eq!((files.header().box_sides, files.header().periodic), (None, Some(false)));
    let mut known = ParticleFiles::open_known(&named("snapshot_0001"), files.file_counts().to_vec()).unwrap();
    assert_eq!((known.header(), known.paths()), (files.header(), files.paths()));
    let gas = 0..files.header().counts[0];
    assert_eq!(known.read(0, gas.clone()).unwrap(), files.read(0, gas).unwrap());
    assert_eq!(files.fields(0).len(), FIELDS.len() + 1);
    assert_eq!(files.read_field(0, "Pressure", 2..6).unwrap(), values(&particles()[2..6], Field::Pressure));
}

#[test]
fn single_precision_is_chosen_only_within_its_normal_range() {
    for (smallest, largest, expected) in [
        (1e-37, 3e38, Precision::Single),
        (f64::INFINITY, 0.0, Precision::Single),
        (0.0, 0.0, Precision::Single),
        (1e-39, 1.0, Precision::Double),
        (1.0, 4e38, Precision::Double),
    ] {
        assert_eq!(Precision::holding(smallest, largest), expected);
    }
}
