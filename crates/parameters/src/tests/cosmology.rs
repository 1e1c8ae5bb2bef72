use std::path::Path;

use sphs_formats::{Conventions, Header, Units, Universe};
use sphs_hydro::Preset;
use sphs_particles::Space;

use super::{FROM_FILE, assert_refused, header, load, try_load};
use crate::{ParameterFile, Parameters};

const COMOVING: &str =
    "initial_conditions: {file: {path: ic.hdf5}}\ntime: {end: 1}\ncosmology: {}\ngravity: {softening: 9}\n";

/// Of open space at z = 49, in kpc/h and km/s.
fn cosmological() -> Header {
    Header {
        counts: [9, 9, 0, 0, 0, 0],
        time: 0.02,
        units: Some(Units { length_cm: 3.085678e21, mass_g: 1.989e43, velocity_cm_s: 1e5 }),
        comoving: true,
        universe: Universe { omega_matter: Some(0.3), omega_lambda: Some(0.7), hubble: Some(0.68) },
        ..header()
    }
}

#[track_caller]
fn comoving(flags: &[&str]) -> Parameters {
    try_load(COMOVING, flags, &cosmological()).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn the_header_fills_in_what_is_not_given() {
    let run = comoving(&["cosmology.omega_lambda=0", "gravity.max_physical_softening={type1: 2}"]);
    let expansion = run.cosmology.unwrap();
    assert_eq!(expansion.universe(), Universe { omega_matter: 0.3, omega_lambda: 0.0, hubble: 0.68 });
    // 100 km/s/Mpc in km/s/kpc.
    assert!((expansion.background.hubble_constant - 0.1).abs() < 1e-7);
    assert_eq!((run.time.start, run.time.max_step), (0.02, Some(0.03)));
    assert_eq!(run.gravity.unwrap().max_physical_softening[..2], [f64::INFINITY, 2.0]);
    assert_eq!(try_load(run.to_yaml(), &[], &cosmological()).unwrap(), run);
    assert_eq!(comoving(&["gravity=false"]).hydro.preset, Preset::SphsMatrix);
}

#[test]
fn a_header_of_zeros_needs_every_value() {
    let zeros = Header { time: 0.1, ..header() };
    let mut flags = Vec::new();
    for (missing, flag) in [
        ("units", "units={length_cm: 3e21, mass_g: 2e43, velocity_cm_s: 1e5}"),
        ("cosmology.omega_matter", "cosmology.omega_matter=1"),
        ("cosmology.omega_lambda", "cosmology.omega_lambda=0"),
        ("cosmology.hubble", "cosmology.hubble=0.5"),
    ] {
        assert_eq!(try_load(COMOVING, &flags, &zeros).unwrap_err().key(), Some(missing));
        flags.push(flag);
    }
    assert_eq!(try_load(COMOVING, &flags, &zeros).unwrap().time.start, 0.1);
    assert_refused(try_load(COMOVING, &flags, &header()), &["time.start", "the time 0.0"]);
}

#[test]
fn redshifts_become_scale_factors_and_that_of_the_start_adds_no_snapshot() {
    let single = Header { time: f64::from(0.02f32), ..cosmological() };
    let run = try_load(COMOVING, &["output.redshifts=[1, 49, 0, 3]"], &single).unwrap();
    assert_eq!([single.time, 0.25, 0.5].map(|a| run.next_output_after(a)), [0.25, 0.5, 1.0]);
}

#[test]
fn swifts_box_gains_its_h_and_other_units_leave_the_scale_factor() {
    let swift =
        Header { box_sides: Some([100.0; 3]), conventions: Conventions::SwiftInitial, ..cosmological() };
    let side = |flags: &[&str]| {
        let run = try_load(COMOVING, &[&["gravity=false"], flags].concat(), &swift).unwrap();
        let Space::Periodic([side, ..]) = run.space else { panic!("open space") };
        assert_eq!(run.time.start, 0.02);
        (side * 1e6).round() / 1e6
    };
    assert_eq!(side(&[]), 68.0);
    assert_eq!(side(&["initial_conditions.file.conventions=gadget"]), 100.0);
    assert_eq!(side(&["initial_conditions.file.convert_units=true", "units.length_cm=3.085678e24"]), 0.068);
}

#[test]
fn impossible_runs_are_refused() {
    let cases: &[(&[&str], &[&str])] = &[
        (&["time.end=0"], &["time.end", "1/(1 + z)"]),
        (&["time.end=0.01"], &["time.end", "before the start, 0.02"]),
        (&["time.start=0"], &["time.start", "big bang"]),
        (&["time.start=49"], &["time.start", "1/(1 + z)"]),
        (&["output.times=[3, 1]"], &["output.times", "3.0", "output.redshifts"]),
        (&["output.times=[0.5, 0]"], &["output.times", "output.redshifts"]),
        (&["output.redshifts=[-1]"], &["output.redshifts", "never"]),
        (&["output.redshifts=[1]", "output.interval=0.1"], &["output.redshifts", "output.interval"]),
        (&["cosmology={omega_matter: 3, omega_lambda: 0}", "time.end=1.6"], &["cosmology", "turns round"]),
        (&["cosmology.hubble=70"], &["cosmology.hubble", "out of range"]),
        (&["cosmology=false"], &["cosmological", "cosmology: {}"]),
        (&["gravity=null"], &["gravity.softening"]),
        (&["gravity.max_physical_softening={type1: 0}"], &["max_physical_softening.type1", "above 0"]),
        (&["relaxation=true"], &["relaxation", "comoving"]),
        (&["initial_conditions=sod"], &["cosmology", "physical coordinates"]),
    ];
    for (flags, parts) in cases {
        assert_refused(try_load(COMOVING, flags, &cosmological()), parts);
    }
}

#[test]
fn another_start_than_the_headers_and_a_vacuum_by_default_are_doubted() {
    let doubts = |flags: &[&str]| {
        let flags: Vec<_> = flags.iter().map(|flag| flag.to_string()).collect();
        let file = ParameterFile::from_bytes(Path::new("a.yaml"), COMOVING.as_bytes(), &flags).unwrap();
        file.doubts(&file.resolve(Some(&cosmological())).unwrap(), &cosmological())
    };
    assert!(doubts(&["time.start=0.0200001", "box.periodic=false"]).is_empty());
    assert!(doubts(&["time.start=0.1", "box.size=1000"])[0].contains("the scale factor 0.02"));
    assert!(doubts(&[])[0].contains("vacuum boundaries"));
}

#[test]
fn other_runs_neither_take_nor_record_the_keys() {
    for flag in [
        "output.redshifts=[1]",
        "gravity={softening: 1, max_physical_softening: 1}",
        "initial_conditions.file.conventions=swift",
    ] {
        assert_refused(try_load(FROM_FILE, &[flag], &header()), &["for comoving runs"]);
    }
    let record = load(FROM_FILE, &["gravity.softening=1"]).to_yaml();
    for key in ["cosmology", "groups", "power_spectrum", "max_physical", "max_step", "conventions"] {
        assert!(!record.contains(key), "{record}");
    }
}
