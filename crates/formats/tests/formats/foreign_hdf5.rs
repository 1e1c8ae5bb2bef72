//! HDF5 files in the manner of other codes, sound and unsound.

use std::fs;
use std::path::PathBuf;

use hdf5::types::FixedAscii;
use hdf5::{Extents, File, H5Type};
use ndarray::ArrayView;
use sphs_formats::{Conventions, Header, ParticleFiles, Units, Universe};
use sphs_particles::InitialParticle;
use tempfile::{TempDir, tempdir};

use crate::sample::{self, assert_refused, load};

const COUNTS: [u64; 6] = [5, 4, 0, 0, 0, 0];
const UNITS: Units = Units { length_cm: 8e21, mass_g: 2e43, velocity_cm_s: 131072.0 };

/// A file that starts with the least that we can read, for a test to alter.
struct Draft {
    file: File,
    path: PathBuf,
    particles: Vec<InitialParticle>,
    _directory: TempDir,
}

impl Draft {
    fn new() -> Self {
        let directory = tempdir().unwrap();
        let path = directory.path().join("ic.dat");
        let file = File::with_options().with_fapl(|access| access.file_locking(false)).create(&path).unwrap();
        let draft = Self { file, path, particles: sample::particles(COUNTS), _directory: directory };
        draft.array("Header/NumPart_ThisFile", &COUNTS.map(|count| count as i32));
        for kind in [0, 1] {
            let count = COUNTS[usize::from(kind)] as usize;
            let name = |name| format!("PartType{kind}/{name}");
            draft.dataset(&name("Coordinates"), &[count, 3], &draft.values(kind, |p| p.position));
            draft.dataset(
                &name("Velocities"),
                &[count, 3],
                &draft.values(kind, |p| p.velocity.map(|v| v as f32)),
            );
            draft.dataset(&name("Masses"), &[count], &draft.values(kind, |p| [p.mass]));
        }
        draft.dataset("PartType0/InternalEnergy", &[5], &draft.values(0, |p| [p.thermal]));
        draft
    }

    fn values<T, const N: usize>(&self, kind: u8, of: impl Fn(InitialParticle) -> [T; N]) -> Vec<T> {
        sample::of_kind(&self.particles, kind).into_iter().flat_map(of).collect()
    }

    fn attribute<T: H5Type>(&self, place: &str, shape: impl Into<Extents>, values: &[T]) {
        let (group, name) = place.split_once('/').unwrap();
        let group = self.file.group(group).or_else(|_| self.file.create_group(group)).unwrap();
        let _ = group.delete_attr(name);
        group.new_attr::<T>().shape(shape).create(name).unwrap().write_raw(values).unwrap();
    }

    fn array<T: H5Type>(&self, place: &str, values: &[T]) {
        self.attribute(place, values.len(), values);
    }

    fn scalar<T: H5Type>(&self, place: &str, value: T) {
        self.attribute(place, (), &[value]);
    }

    /// Chunked and compressed.
    fn dataset<T: H5Type>(&self, name: &str, shape: &[usize], values: &[T]) {
        let _ = self.file.unlink(name);
        let chunk: Vec<_> = shape.iter().map(|&length| length.min(2)).collect();
        let builder = self.file.new_dataset_builder().chunk(chunk).shuffle().deflate(4);
        builder.with_data(ArrayView::from_shape(shape, values).unwrap()).create(name).unwrap();
    }

    /// A copy of the file as it stands.
    fn saved(&self) -> PathBuf {
        self.file.flush().unwrap();
        let copy = self.path.with_extension("copy");
        fs::copy(&self.path, &copy).unwrap();
        copy
    }

    fn open(&self) -> ParticleFiles {
        ParticleFiles::open(&self.saved()).unwrap()
    }
}

fn bare_header() -> Header {
    Header { counts: COUNTS, ..Header::default() }
}

#[test]
fn a_bare_file_gets_numbered_ids_and_without_energies_zeros() {
    let mut draft = Draft::new();
    assert_eq!(draft.open().header(), &bare_header());
    assert_eq!(load(&draft.saved()), draft.particles);
    draft.file.unlink("PartType0/InternalEnergy").unwrap();
    draft.particles.iter_mut().for_each(|particle| particle.thermal = 0.0);
    assert_eq!(load(&draft.saved()), draft.particles);
}

#[test]
fn gadget_2_with_a_mass_table_and_entropies() {
    let mut draft = Draft::new();
    draft.array("Header/MassTable", &[0.0, 0.75, 0.0, 0.0, 0.0, 0.0]);
    draft.file.unlink("PartType1/Masses").unwrap();
    draft.particles[5..].iter_mut().for_each(|particle| particle.mass = 0.75);
    draft.scalar("Header/Flag_Entropy_ICs", 1u8);
    draft.scalar("Header/Time", 0.5f32);
    draft.scalar("Header/BoxSize", 10i64);
    draft.scalar("Header/Redshift", 30.0);
    draft.scalar("Header/Omega0", 0.3);
    let mut files = draft.open();
    let universe = Universe { omega_matter: Some(0.3), ..Default::default() };
    assert_eq!(
        files.header(),
        &Header {
            time: 0.5,
            box_sides: Some([10.0; 3]),
            thermal_is_entropy: true,
            universe,
            ..bare_header()
        }
    );
    assert_eq!(sample::read_all(&mut files).unwrap(), draft.particles);
    assert!(files.fields(1).contains(&("Masses".to_owned(), 1)));
    assert_eq!(files.read_field(1, "Masses", 1..3).unwrap(), [0.75; 2]);
    drop(files);
    draft.scalar("Header/Redshift", 1.0);
    assert!(draft.open().header().comoving);
}

#[test]
fn gadget_4_with_two_types_and_its_parameters() {
    let draft = Draft::new();
    draft.array("Header/NumPart_ThisFile", &COUNTS[..2]);
    draft.scalar("Config/PERIODIC", FixedAscii::<1>::new());
    draft.scalar("Parameters/UnitLength_in_cm", UNITS.length_cm);
    draft.scalar("Parameters/UnitMass_in_g", UNITS.mass_g);
    draft.scalar("Parameters/UnitVelocity_in_cm_per_s", UNITS.velocity_cm_s);
    draft.scalar("Parameters/ComovingIntegrationOn", 1);
    assert_eq!(
        draft.open().header(),
        &Header { periodic: Some(true), units: Some(UNITS), comoving: true, ..bare_header() }
    );
}

#[test]
fn the_box_follows_the_options_that_the_code_was_compiled_with() {
    let draft = Draft::new();
    let found = || {
        let files = draft.open();
        (files.header().periodic, files.header().box_sides.unwrap())
    };
    draft.scalar("Header/BoxSize", 8.0);
    draft.scalar("Config/SELFGRAVITY", FixedAscii::<1>::new());
    assert_eq!(found(), (Some(false), [8.0; 3]));
    draft.scalar("Config/PERIODIC", FixedAscii::<1>::new());
    draft.scalar("Config/LONG_Y_BITS", 1.0);
    draft.scalar("Config/LONG_Z_BITS", 3.0);
    assert_eq!(found(), (Some(true), [8.0, 4.0, 1.0]));
    draft.scalar("Config/LONG_Z_BITS", 0.5);
    assert_refused(&draft.saved(), "LONG_Z_BITS = 0.5");

    draft.file.unlink("Config").unwrap();
    draft.scalar("Config/VORONOI", FixedAscii::<1>::new());
    draft.scalar("Config/LONG_X", 2.5);
    assert_eq!(found(), (None, [20.0, 8.0, 8.0]));
}

#[test]
fn gizmo_whose_flag_outranks_its_redshift() {
    let draft = Draft::new();
    draft.scalar("Header/UnitLength_In_CGS", UNITS.length_cm);
    draft.scalar("Header/UnitMass_In_CGS", UNITS.mass_g);
    draft.scalar("Header/UnitVelocity_In_CGS", UNITS.velocity_cm_s);
    draft.scalar("Header/Time", 0.5);
    draft.scalar("Header/Redshift", 1.0);
    draft.scalar("Header/ComovingIntegrationOn", false);
    assert_eq!(draft.open().header(), &Header { time: 0.5, units: Some(UNITS), ..bare_header() });
}

#[test]
fn swift_with_plural_names_and_arrays_for_scalars() {
    let draft = Draft::new();
    draft.array("Header/NumPart_ThisFile", &[5i64, 4, 0, 0, 0, 0, 0]);
    draft.array("Header/Time", &[2.0]);
    draft.array("Header/BoxSize", &[4.0, 5.0, 6.0]);
    draft.array("Header/Flag_Entropy_ICs", &[0u32; 7]);
    draft.array("Units/Unit length in cgs (U_L)", &[UNITS.length_cm]);
    draft.array("Units/Unit mass in cgs (U_M)", &[UNITS.mass_g]);
    draft.array("Units/Unit time in cgs (U_t)", &[UNITS.length_cm / UNITS.velocity_cm_s]);
    draft.array("Cosmology/Cosmological run", &[0]);
    draft.scalar("Parameters/InitialConditions:periodic", FixedAscii::<1>::from_ascii("1").unwrap());
    draft.file.relink("PartType0/InternalEnergy", "PartType0/InternalEnergies").unwrap();
    draft.dataset("PartType0/Masses", &[5, 1], &draft.values(0, |p| [p.mass]));
    draft.dataset("PartType0/Velocities", &[15], &draft.values(0, |p| p.velocity));
    draft.dataset("PartType0/Densities", &[5], &[1f32, 2.0, 3.0, 4.0, 5.0]);
    draft.dataset("PartType0/Metals", &[5, 2], &[0u8, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
    draft.dataset("PartType0/Unrelated", &[2], &[0, 1]);

    let mut files = draft.open();
    let (box_sides, periodic) = (Some([4.0, 5.0, 6.0]), Some(true));
    assert_eq!(
        files.header(),
        &Header {
            time: 2.0,
            box_sides,
            periodic,
            units: Some(UNITS),
            conventions: Conventions::SwiftInitial,
            ..bare_header()
        }
    );
    assert_eq!(sample::read_all(&mut files).unwrap(), draft.particles);
    let fields = [
        ("Coordinates", 3),
        ("Density", 1),
        ("InternalEnergy", 1),
        ("Masses", 1),
        ("Metals", 2),
        ("Velocities", 3),
    ];
    assert_eq!(files.fields(0), fields.map(|(name, components)| (name.to_owned(), components)));
    assert_eq!(files.read_field(0, "Density", 3..5).unwrap(), [4.0, 5.0]);
    assert_eq!(files.read_field(0, "Metals", 1..3).unwrap(), [2.0, 3.0, 4.0, 5.0]);
    assert!(
        files.read_field(0, "density", 0..1).unwrap_err().to_string().contains("one of Coordinates, Density")
    );
}

#[test]
fn ids_of_any_type_are_exact_or_refused() {
    let draft = Draft::new();
    let ids = || draft.open().read(1, 2..4).map(|particles| [particles[0].id, particles[1].id]);
    draft.dataset("PartType1/ParticleIDs", &[4], &[1, 2, u64::MAX, 0]);
    assert_eq!(ids().unwrap(), [u64::MAX, 0]);
    draft.dataset("PartType1/ParticleIDs", &[4, 1], &[1.0, 2.0, 30.0, 40.0]);
    assert_eq!(ids().unwrap(), [30, 40]);
    draft.dataset("PartType1/ParticleIDs", &[4], &[1, 2, 3, -4]);
    assert!(ids().unwrap_err().to_string().contains("row 3 of /PartType1/ParticleIDs holds -4"));
    draft.dataset("PartType1/ParticleIDs", &[4], &[1.0, 2.0, 2.5, 4.0]);
    assert!(ids().unwrap_err().to_string().contains("holds 2.5"));
}

#[test]
fn chunks_larger_than_the_default_cache_are_read() {
    let draft = Draft::new();
    draft.file.unlink("PartType0/Masses").unwrap();
    let masses =
        draft.file.new_dataset::<f64>().chunk(1 << 18).deflate(1).shape(5..).create("PartType0/Masses");
    masses.unwrap().write_raw(&draft.values(0, |p| [p.mass])).unwrap();
    assert_eq!(load(&draft.saved()), draft.particles);
}

#[test]
fn unsound_files_are_refused_on_opening() {
    type Spoil = fn(&Draft);
    let cases: [(Spoil, &str); 18] = [
        (|d| d.dataset("PartType0/Masses", &[5], &[true; 5]), "Masses does not hold plain numbers"),
        (|d| d.dataset("PartType0/Masses", &[4], &[1.0; 4]), "PartType0/Masses has the shape [4]"),
        (|d| d.dataset("PartType0/InternalEnergy", &[15], &[1.0; 15]), "InternalEnergy has the shape [15]"),
        (|d| d.dataset("PartType1/ParticleIDs", &[5], &[1; 5]), "PartType1/ParticleIDs has the shape [5]"),
        (|d| d.dataset("PartType0/Coordinates", &[3, 5], &[1.0; 15]), "Coordinates has the shape [3, 5]"),
        (|d| d.file.unlink("PartType1/Velocities").unwrap(), "no dataset PartType1/Velocities"),
        (|d| d.file.unlink("PartType1/Masses").unwrap(), "no masses for type 1"),
        (|d| d.file.unlink("PartType1").unwrap(), "no group PartType1"),
        (|d| d.file.unlink("Header").unwrap(), "without a group Header"),
        (|d| d.array("Header/NumPart_ThisFile", &[5]), "counts 0 particles of type 1"),
        (|d| d.array("Header/NumPart_ThisFile", &[1u64 << 50, 4]), "has the shape"),
        (|d| d.array("Header/NumPart_ThisFile", &[5, -4]), "holds -4"),
        (|d| d.array("Header/NumPart_ThisFile", &[5, 4, 0, 0, 0, 0, 9]), "particles of type 6"),
        (|d| d.array("Header/NumPart_Total", &[10, 8]), "no NumFilesPerSnapshot"),
        (|d| d.array("Header/BoxSize", &[1.0, 1.0]), "box size"),
        (|d| d.scalar("Header/Time", f64::NAN), "time as NaN"),
        (|d| d.scalar("Header/Dimension", 2), "three dimensions"),
        (|d| d.scalar("Provenance/FormatVersion", 2), "format version 2"),
    ];
    for (spoil, words) in cases {
        let draft = Draft::new();
        spoil(&draft);
        assert_refused(&draft.saved(), words);
    }
}

#[test]
fn a_truncated_file_is_refused() {
    let draft = Draft::new();
    let path = draft.saved();
    let whole = fs::read(&path).unwrap();
    for length in [whole.len() - 1, whole.len() / 2, 100] {
        fs::write(&path, &whole[..length]).unwrap();
        assert_refused(&path, "truncated");
    }
}
