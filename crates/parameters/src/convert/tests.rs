use std::fs;

use sphs_formats::Header;
use sphs_hydro::Preset;
use sphs_particles::Space;

use super::convert;
use crate::tests::{assert_refused, header, try_load};
use crate::{Error, InitialConditions, Parameters};

const DISC: &str = "\
% A disc in a halo
InitCondFile   ics/disc
OutputDir      2024/
OutputListFilename times.txt
OutputListOn   0
ComovingIntegrationOn 0
PeriodicBoundariesOn  0
BoxSize        40
TimeBegin      0
TimeMax\t1.0   ; about a Gyr
TimeBetSnapshot     0.4
TimeOfFirstSnapshot 0
TimeLimitCPU   7200
CourantFac     0.15%comment
DesNumNgb      64
ArtBulkViscConst 0.8
InitGasTemp    0
MinGasTemp     50
CoolingOn      1
UnitLength_in_cm 3.085678e21
UnitMass_in_g  1.989e43
UnitVelocity_in_cm_per_s 1e5
GravityConstantInternal 0
SofteningGas   0.1
SofteningHalo  0.5
SofteningDisk  0
SofteningBulge 0
SofteningStars 0
SofteningBndry 0
Omega0 0.3
OmegaLambda 0.7
HubbleParam 0.68
SofteningGasMaxPhys 0.05
SofteningHaloMaxPhys 0.2
SofteningDiskMaxPhys 0
";

/// Converts `DISC` with the values of some tags changed.
fn converted(changes: &[(&str, &str)]) -> Result<String, Error> {
    let directory = tempfile::tempdir().unwrap();
    let line = |line: &str| match changes.iter().find(|(tag, _)| line.split_whitespace().next() == Some(tag))
    {
        Some((tag, value)) => format!("{tag} {value}\r\n"),
        None => format!("{line}\r\n"),
    };
    fs::create_dir(directory.path().join("ics")).unwrap();
    let parameters: String = DISC.lines().map(line).collect();
    for (name, text) in [("disc.param", &*parameters), ("times.txt", "0.7\n0.2 0.7\n"), ("ics/disc.hdf5", "")]
    {
        fs::write(directory.path().join(name), text).unwrap();
    }
    convert(&directory.path().join("disc.param"))
}

fn loaded(changes: &[(&str, &str)]) -> Parameters {
    try_load(converted(changes).unwrap(), &[], &Header { counts: [9, 9, 0, 0, 0, 0], ..header() }).unwrap()
}

#[test]
fn values_keep_their_meaning() {
    let run = loaded(&[]);
    assert_eq!((run.time.end, run.time.courant, run.space), (1.0, 0.3, Space::Open));
    assert_eq!(
        (run.hydro.preset, run.scheme.neighbours, run.scheme.alpha_viscosity),
        (Preset::Classic, 64.0, 0.8)
    );
    assert_eq!(run.checkpoint.wall_limit.unwrap().0.as_secs(), 7200);
    let gravity = run.gravity.unwrap();
    assert_eq!(gravity.softening, [0.1, 0.5, 0.0, 0.0, 0.0, 0.0]);
    // The G that GADGET-2 prints in these units.
    assert!((gravity.constant - 43007.1).abs() < 0.05);
}

#[test]
fn the_run_starts_at_time_begin_whatever_the_header_says() {
    let relaxed = Header { time: 0.72, ..header() };
    let run = try_load(converted(&[("TimeBegin", "0.2")]).unwrap(), &[], &relaxed).unwrap();
    assert_eq!(run.time.start, 0.2);
}

#[test]
fn a_temperature_becomes_an_energy() {
    // 3 k T / (2 μ m_p) in (km/s)², with μ = 1.22 for neutral gas and 0.588 for ionised.
    for (temperature, expected) in [("1e3", 10.15), ("1e6", 21050.0)] {
        let InitialConditions::File(file) = loaded(&[("InitGasTemp", temperature)]).initial_conditions else {
            panic!("not a file");
        };
        assert!(file.path.ends_with("ics/disc.hdf5"));
        assert!((file.internal_energy.unwrap() / expected - 1.0).abs() < 1e-3);
    }
}

#[test]
fn snapshots_fall_at_the_same_times() {
    let cases = [
        (("TimeOfFirstSnapshot", "0"), [0.4, 0.8]),
        (("TimeOfFirstSnapshot", "0.3"), [0.3, 0.7]),
        (("TimeOfFirstSnapshot", "0.8"), [0.8, 1.0]),
        (("OutputListOn", "1"), [0.2, 0.7]),
    ];
    for (change, times) in cases {
        let run = loaded(&[change]);
        assert_eq!([0.0, times[0]].map(|time| run.next_output_after(time)), times);
    }
}

#[test]
fn the_floor_is_that_of_neutral_gas_at_any_temperature() {
    for (temperature, expected) in [("50", 0.50763), ("1e6", 10152.7)] {
        let floor = loaded(&[("MinGasTemp", temperature)]).hydro.min_internal_energy.unwrap();
        assert!((floor / expected - 1.0).abs() < 1e-4, "{floor}");
    }
}

const COMOVING: [(&str, &str); 4] = [
    ("ComovingIntegrationOn", "1"),
    ("TimeBegin", "0.1"),
    ("TimeBetSnapshot", "2"),
    ("TimeOfFirstSnapshot", "0.02"),
];

#[test]
fn a_comoving_run_keeps_its_universe_its_caps_and_its_snapshots() {
    let run = loaded(&COMOVING);
    let universe = run.cosmology.unwrap().universe();
    assert_eq!([universe.omega_matter, universe.omega_lambda, universe.hubble], [0.3, 0.7, 0.68]);
    assert_eq!(run.gravity.unwrap().max_physical_softening[..3], [0.05, 0.2, f64::INFINITY]);
    assert_eq!([0.1, 0.16, 0.32, 0.64].map(|a| run.next_output_after(a)), [0.16, 0.32, 0.64, 1.0]);
    let listed = loaded(&[&[("OutputListOn", "1")], &COMOVING[..]].concat());
    assert_eq!(listed.next_output_after(0.1), 0.2);

    for (tag, value, words) in [
        ("TimeBetSnapshot", "0.5", "a factor"),
        ("TimeOfFirstSnapshot", "0", "scale factor"),
        ("Omega0", "0", "cosmology.omega_matter"),
        ("HubbleParam", "", "missing"),
        ("SofteningHaloMaxPhys", "", "missing"),
    ] {
        assert_refused(converted(&[&[(tag, value)], &COMOVING[..]].concat()), &[tag, words]);
    }
}

#[test]
fn what_is_left_out_is_listed() {
    let text = converted(&[]).unwrap();
    let (_, left_out) = text.split_once("# Not carried over").unwrap();
    assert!(left_out.contains("Omega0 0.3") && !left_out.contains("CourantFac"));
}

#[test]
fn cooling_becomes_primordial_and_its_background_is_missed() {
    assert!(matches!(loaded(&[]).cooling, Some(crate::Cooling::Primordial { .. })));
    let with_background = |switch| [("CoolingOn", switch), ("MinGasTemp", "50\nTreecoolFile TREECOOL")];
    assert_eq!(loaded(&with_background("0")).cooling, None);
    assert_eq!(loaded(&with_background("")).cooling, loaded(&[]).cooling);
    assert!(converted(&with_background("")).unwrap().contains("its heat:\n#     TreecoolFile TREECOOL"));
}

#[test]
fn a_periodic_box_converts_with_or_without_gravity() {
    let periodic = ("PeriodicBoundariesOn", "1");
    assert!(converted(&[periodic]).unwrap().contains("NOGRAVITY"));
    assert!(loaded(&[periodic]).gravity.unwrap().mesh.is_some());
    let run = loaded(&[periodic, ("SofteningGas", "0"), ("SofteningHalo", "0")]);
    assert_eq!((run.space, run.gravity), (Space::Periodic([40.0; 3]), None));
}

#[test]
fn refusals_name_the_line_and_the_tag() {
    let cases: &[(&str, &str, &[&str])] = &[
        ("ComovingIntegrationOn", "1", &["line 9: TimeBegin", "scale factor"]),
        ("TimeMax", "1,5", &["line 10: TimeMax", "decimal comma"]),
        ("TimeMax", "1\nTimeMax 2", &["line 11: TimeMax", "duplicate"]),
        ("TimeBetSnapshot", "0", &["line 11: TimeBetSnapshot"]),
        ("DesNumNgb", "5", &["line 15: DesNumNgb", "hydro.neighbours"]),
        ("InitCondFile", "", &["InitCondFile", "missing"]),
        ("GravityConstantInternal", "", &["GravityConstantInternal", "missing"]),
        ("SofteningGas", "", &["SofteningGas", "missing"]),
    ];
    for (tag, value, parts) in cases {
        assert_refused(converted(&[(tag, value)]), parts);
    }
    assert_refused(
        converted(&[("OutputListOn", "1"), ("OutputListFilename", "x")]),
        &["line 4", "not found"],
    );
}

#[test]
fn a_static_halo_is_carried_over_and_driving_is_pointed_to() {
    let more = [("CoolingOn", "1\nMass_StaticHQHalo 100\nA_StaticHQHalo 5\nST_decay 1")];
    let text = converted(&more).unwrap();
    assert!(text.contains("external: [{hernquist: {mass: 100.0, scale_radius: 5.0}}]"), "{text}");
    assert!(text.contains("add a `driving` section"), "{text}");
    let run = loaded(&more);
    assert_eq!(run.external.unwrap().constant(), run.gravity.unwrap().constant);
}
