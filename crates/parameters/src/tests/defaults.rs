//! What the initial conditions supply, and when snapshots fall.

use std::path::Path;

use sphs_formats::{Header, Units};
use sphs_hydro::Preset;
use sphs_particles::Space;

use super::{FROM_FILE, assert_refused, header, load, try_load};
use crate::InitialConditions;

#[test]
fn the_box_comes_from_the_header_unless_given() {
    let sides = [1.0, 2.0, 3.0];
    let space = |periodic, box_sides, flags: &[&str]| {
        try_load(FROM_FILE, flags, &Header { periodic, box_sides, ..header() }).map(|loaded| loaded.space)
    };
    assert_eq!(space(None, None, &[]).unwrap(), Space::Open);
    assert_eq!(space(None, Some(sides), &[]).unwrap(), Space::Periodic(sides));
    assert_eq!(space(Some(false), Some(sides), &[]).unwrap(), Space::Open);
    assert_eq!(space(Some(false), Some(sides), &["box.periodic=true"]).unwrap(), Space::Periodic(sides));
    assert_eq!(space(Some(true), Some(sides), &["box.periodic=false"]).unwrap(), Space::Open);
    assert_eq!(space(None, Some(sides), &["box.size=2"]).unwrap(), Space::Periodic([2.0; 3]));
    assert_refused(space(None, None, &["box.periodic=true"]), &["box.size"]);
    assert_refused(space(None, Some(sides), &["gravity.softening=1"]), &["periodic box", "box.periodic"]);
    let softened = "gravity.softening=0.1";
    assert_eq!(space(Some(true), Some(sides), &[softened]).unwrap(), Space::Periodic(sides));
    assert_eq!(space(None, Some(sides), &[softened, "box.periodic=true"]).unwrap(), Space::Periodic(sides));
    assert_refused(space(None, None, &[softened, "gravity.mesh=64"]), &["gravity.mesh", "open space"]);
    assert_refused(
        space(None, None, &[softened, "box.size=0.5"]),
        &["gravity.softening", "less than 8.9286e-2"],
    );
    assert_refused(space(None, None, &[softened, "box.size=[1, 1, 1e4]"]), &["gravity.mesh", "too thin"]);
}

#[test]
fn g_follows_from_the_units() {
    let units = Units { length_cm: 3.0856776e21, mass_g: 1.98841e33, velocity_cm_s: 1e5 };
    let galactic = Header { units: Some(units), ..header() };
    let constant = |flags| try_load(FROM_FILE, flags, &galactic).unwrap().gravity.unwrap().constant;
    // In kpc (km/s)² per solar mass, and then in pc.
    assert!((constant(&["gravity.softening=1"]) / 4.30092e-6 - 1.0).abs() < 1e-5);
    assert!(
        (constant(&["gravity.softening=1", "units.length_cm=3.0856776e18"]) / 4.30092e-3 - 1.0).abs() < 1e-5
    );
    let extreme = try_load(FROM_FILE, &["gravity.softening=1", "units.velocity_cm_s=1e-200"], &galactic);
    assert_refused(extreme, &["gravity.constant"]);
}

#[test]
fn the_start_comes_from_the_header_unless_given() {
    let relaxed = Header { time: 5.0, ..header() };
    assert_refused(try_load(FROM_FILE, &[], &relaxed), &["time.end", "with time.start"]);
    assert_eq!(try_load(FROM_FILE, &["time.start=-1"], &relaxed).unwrap().time.start, -1.0);
    assert_refused(try_load(FROM_FILE, &["time.start=2"], &relaxed), &["time.end", "before time.start"]);
    assert_refused(try_load("initial_conditions: sod", &["time.start=0.1"], &relaxed), &["starts at 0"]);
    // A run's record can start another from one of its snapshots.
    let record = load(FROM_FILE, &["time.end=9"]).to_yaml();
    assert_eq!(try_load(record, &[], &relaxed).unwrap().time.start, 5.0);
}

#[test]
fn the_box_and_the_time_are_converted_with_the_particles() {
    let si = Units { length_cm: 100.0, mass_g: 1e3, velocity_cm_s: 100.0 };
    let file = Header { units: Some(si), time: 500.0, box_sides: Some([2e3; 3]), ..header() };
    let (convert, kilometres) = ("initial_conditions.file.convert_units=true", "units.length_cm=1e5");
    let run = try_load(FROM_FILE, &[convert, kilometres], &file).unwrap();
    assert_eq!((run.space, run.time.start), (Space::Periodic([2.0; 3]), 0.5));
    assert_refused(
        try_load(FROM_FILE, &[convert, kilometres], &header()),
        &["convert_units", "does not state"],
    );
    assert_refused(try_load(FROM_FILE, &[convert, "units.velocity_cm_s=1e-200"], &file), &["too far"]);
}

#[test]
fn each_type_present_needs_a_softening() {
    let galaxy = Header { counts: [0, 5, 5, 0, 0, 0], ..header() };
    let gravity = |flags| try_load(FROM_FILE, flags, &galaxy).map(|loaded| loaded.gravity);
    assert_eq!(gravity(&[]).unwrap(), None);
    assert_eq!(gravity(&["gravity.softening=2"]).unwrap().unwrap().softening, [0.0, 2.0, 2.0, 0.0, 0.0, 0.0]);
    assert_refused(gravity(&["gravity.softening.type1=2"]), &["gravity.softening.type2"]);
}

#[test]
fn a_problem_supplies_what_the_file_may_override() {
    let own = load("initial_conditions: evrard", &[]);
    assert_eq!((own.space, own.gravity.unwrap().constant), (Space::Open, 1.0));
    assert_eq!(own.output.directory, Path::new("output/a"));
    let changed = load("initial_conditions: plummer", &["gravity.softening=0.5"]).gravity.unwrap();
    assert_eq!((changed.constant, changed.softening), (1.0, [0.0, 0.5, 0.0, 0.0, 0.0, 0.0]));
    assert_eq!(load("initial_conditions: evrard\ngravity: false", &[]).gravity, None);

    let tiled = load("initial_conditions: {sedov: {glass: g.hdf5}}", &[]);
    let InitialConditions::Problem(settings) = tiled.initial_conditions else { panic!("not a problem") };
    assert_eq!(settings.glass_path(), Some(Path::new("/runs/g.hdf5")));
}

#[test]
fn keys_override_the_preset() {
    assert_eq!(load(FROM_FILE, &["hydro.scheme=classic"]).scheme, Preset::Classic.scheme());
    assert_eq!(load(FROM_FILE, &["hydro={scheme: classic, kernel: ct}"]).scheme.neighbours, 128.0);
    assert_eq!(load(FROM_FILE, &["hydro={kernel: ct, neighbours: 96}"]).scheme.neighbours, 96.0);
}

#[test]
fn a_comoving_file_needs_a_cosmology() {
    assert_refused(
        try_load(FROM_FILE, &[], &Header { comoving: true, ..header() }),
        &["line 1", "cosmology: {}"],
    );
}

#[test]
fn output_times() {
    let cases: &[(f64, &str, &str, &[f64])] = &[
        (0.0, "0.8", "interval=0.1", &[0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8]),
        (0.0, "1", "interval=1/3", &[1.0 / 3.0, 2.0 / 3.0, 1.0]),
        (0.0, "1", "interval=0.3333333333333", &[0.3333333333333, 0.6666666666666, 1.0]),
        (0.0, "1", "interval=0.4", &[0.4, 0.8, 1.0]),
        (0.0, "1", "interval=1e308", &[1.0]),
        (-0.3, "0.2", "interval=0.1", &[-0.2, -0.1, 0.0, 0.1, 0.2]),
        (2.05, "2.3", "interval=0.1", &[2.15, 2.25, 2.3]),
        (1.0, "2", "times=[5, 1.5, 1, 0.5, 1.25, 2]", &[1.25, 1.5, 2.0]),
        (1.0, "1", "interval=0.1", &[]),
    ];
    for &(time, end, output, expected) in cases {
        let flags = [&*format!("time.end={end}"), &format!("output.{output}")];
        let loaded = try_load(FROM_FILE, &flags, &Header { time, ..header() }).unwrap();
        let next = |time: &f64| (*time < loaded.time.end).then(|| loaded.next_output_after(*time));
        assert_eq!(std::iter::successors(next(&time), next).collect::<Vec<_>>(), expected, "{output}");
    }
}

#[test]
fn no_output_is_skipped_or_repeated_in_a_long_run() {
    let loaded = load(FROM_FILE, &["output.interval=1e-4"]);
    for k in 0..10_000 {
        assert_eq!(loaded.next_output_after(f64::from(k) / 1e4), f64::from(k + 1) / 1e4);
    }
}
