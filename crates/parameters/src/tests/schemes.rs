//! Who gets which scheme, and the defaults that go with it.

use std::path::Path;

use sphs_formats::Header;
use sphs_hydro::Preset::{self, Classic, SphsEnergy, SphsMatrix};

use super::{FROM_FILE, assert_refused, header, load, try_load};
use crate::{ParameterFile, Parameters};

const GRAVITY: &str = "gravity.softening=1";
const OF_OTHER_SCHEMES: [&str; 7] = [
    "hydro.momentum=symmetric",
    "hydro.thermal=energy",
    "hydro.mass_flux=pairwise",
    "hydro.alpha_min=0.2",
    "hydro.noise=0.05",
    "hydro.kernel=hoct4",
    "hydro.kernel=wendland_c6",
];

fn choices(run: Parameters) -> (Preset, f64, f64) {
    (run.hydro.preset, run.time.courant, run.scheme.alpha_mass)
}

#[test]
fn gas_under_gravity_gets_sphs_matrix_and_all_else_sphs_energy() {
    assert_eq!(choices(load(FROM_FILE, &[])), (SphsEnergy, 0.2, 1.0));
    assert_eq!(choices(load(FROM_FILE, &[GRAVITY])), (SphsMatrix, 0.4, 0.0));
    assert_eq!(choices(load(FROM_FILE, &["hydro.scheme=sphs-matrix"])), (SphsMatrix, 0.4, 1.0));
    assert_eq!(choices(load(FROM_FILE, &[GRAVITY, "hydro.scheme=sphs-energy"])), (SphsEnergy, 0.2, 1.0));
    let stated = [GRAVITY, "time.courant=0.1", "hydro={alpha_mass: 2, kernel: wendland_c4}"];
    assert_eq!(choices(load(FROM_FILE, &stated)), (SphsMatrix, 0.1, 2.0));
    assert_eq!(load(FROM_FILE, &[GRAVITY, "hydro.neighbours=20"]).scheme.neighbours, 20.0);

    assert_eq!(load("initial_conditions: evrard", &[]).hydro.preset, SphsMatrix);
    assert_eq!(load("initial_conditions: evrard", &["gravity=false"]).hydro.preset, SphsEnergy);
    let stars = Header { counts: [0, 9, 0, 0, 0, 0], ..header() };
    assert_eq!(choices(try_load(FROM_FILE, &[GRAVITY], &stars).unwrap()), (SphsEnergy, 0.2, 1.0));
}

#[test]
fn a_key_of_the_other_schemes_keeps_sphs_energy_or_is_refused() {
    let record = load(FROM_FILE, &[GRAVITY]).to_yaml();
    assert_eq!(load(&record, &[]), load(FROM_FILE, &[GRAVITY]));
    assert!(record.contains("scheme: sphs-matrix\n"));
    for flag in OF_OTHER_SCHEMES {
        assert_eq!(choices(load(FROM_FILE, &[GRAVITY, flag])), (SphsEnergy, 0.2, 1.0), "{flag}");
        let key = flag.split_once('=').unwrap().0;
        assert_refused(try_load(&record, &[flag], &header()), &[key, "another scheme"]);
    }
}

#[test]
fn a_resumed_run_keeps_its_scheme_unless_another_is_named() {
    let resumed = |flags: &[&str], earlier: &Parameters| {
        let flags: Vec<_> = flags.iter().map(|flag| flag.to_string()).collect();
        let file =
            ParameterFile::from_bytes(Path::new("/runs/a.yaml"), FROM_FILE.as_bytes(), &flags).unwrap();
        file.resolve_keeping(Some(&header()), Some(earlier.hydro.preset)).unwrap()
    };
    let earlier = load(FROM_FILE, &[GRAVITY, "hydro.scheme=sphs-energy"]);
    assert_eq!(resumed(&[GRAVITY], &earlier), earlier);
    assert_eq!(resumed(&[GRAVITY, "hydro.scheme=classic"], &earlier).hydro.preset, Classic);
    let earlier = load(FROM_FILE, &[GRAVITY]);
    let change = resumed(&[GRAVITY, "hydro.noise=0.1"], &earlier).changed_physics(&earlier).unwrap();
    assert_eq!(change.key, "hydro.scheme");
}
