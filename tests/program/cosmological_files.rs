//! One universe in the files of four codes, and in our own snapshots.

use std::f64::consts::PI;

use crate::support::{Case, Initial, Particle, assert_all_near, assert_near};

const A: f64 = 0.25;
const HUBBLE: f64 = 0.5;
/// GADGET's usual units, per h.
const KPC: f64 = 3.085678e21;
const MASS: f64 = 1.989e43;
const SIDE: f64 = 1000.0;

const RUN: &str = "time: {end: 0.25}\ncosmology: {}\ngravity: false\n";

/// In GADGET's conventions, with Ω = 0.3.
fn universe() -> Initial {
    let mass = 0.3 * 3.0 * 0.1 * 0.1 / (8.0 * PI * 43007.1) * SIDE.powi(3) / 216.0;
    let cube = Initial::rough_cube(6).with(|particle| {
        (particle.position, particle.mass) = (particle.position.map(|x| x * SIDE), mass);
    });
    Initial { side: SIDE, time: A, ..cube }
}

/// Without h, and with peculiar velocities.
fn as_swift(energy_factor: f64, time: f64) -> Initial {
    let converted = universe().with(|particle| {
        particle.position = particle.position.map(|x| x / HUBBLE);
        particle.velocity = particle.velocity.map(|v| v * A.sqrt());
        (particle.mass, particle.energy) = (particle.mass / HUBBLE, particle.energy * energy_factor);
    });
    Initial { side: SIDE / HUBBLE, time, ..converted }
}

type Attributes<'a> = &'a [(&'a str, f64)];

const GADGET_2: Attributes = &[
    ("Header/Redshift", 3.0),
    ("Header/Omega0", 0.3),
    ("Header/OmegaLambda", 0.7),
    ("Header/HubbleParam", HUBBLE),
];
const SWIFT_UNITS: Attributes = &[
    ("Units/Unit length in cgs (U_L)", KPC),
    ("Units/Unit mass in cgs (U_M)", MASS),
    ("Units/Unit time in cgs (U_t)", KPC / 1e5),
];
const UNITS: &str = "--set 'units={length_cm: 3.085678e21, mass_g: 1.989e43, velocity_cm_s: 1e5}'";
const OMEGAS: &str = "--set 'cosmology={omega_matter: 0.3, omega_lambda: 0.7, hubble: 0.5}'";

fn case_of(initial: &Initial, attributes: Attributes) -> Case {
    let case = Case::of(initial, RUN);
    let file = hdf5::File::open_rw(case.path("ic.hdf5")).unwrap();
    for (place, value) in attributes {
        let (group, name) = place.split_once('/').unwrap();
        let group = file.group(group).or_else(|_| file.create_group(group)).unwrap();
        group.new_attr::<f64>().create(name).unwrap().write_scalar(value).unwrap();
    }
    case
}

fn attribute(case: &Case, owner: &str, name: &str) -> f64 {
    let file = hdf5::File::open(case.path("out/snapshot_0000.hdf5")).unwrap();
    let attribute = if owner == "Header" {
        file.group(owner).unwrap().attr(name)
    } else {
        file.dataset(owner).unwrap().attr(name)
    };
    attribute.unwrap().read_scalar().unwrap()
}

#[track_caller]
fn assert_starts_as_the_universe(case: &Case, options: &str) {
    let (snapshot, wanted) = (case.run_into("out", 0, options).snapshot(0), universe().particles);
    let vectors = |of: fn(&Particle) -> [f64; 3]| wanted.iter().flat_map(of).collect::<Vec<_>>();
    assert_all_near(&snapshot.gas("Coordinates"), &vectors(|p| p.position), 1e-9);
    assert_all_near(&snapshot.gas("Velocities"), &vectors(|p| p.velocity), 1e-6);
    assert_all_near(&snapshot.gas("Masses"), &wanted.iter().map(|p| p.mass).collect::<Vec<_>>(), 1e-6);
    assert_all_near(
        &snapshot.gas("InternalEnergy"),
        &wanted.iter().map(|p| p.energy).collect::<Vec<_>>(),
        1e-5,
    );
    for (name, value) in [
        ("Time", A),
        ("Redshift", 3.0),
        ("BoxSize", SIDE),
        ("Omega0", 0.3),
        ("OmegaLambda", 0.7),
        ("HubbleParam", HUBBLE),
        ("UnitLength_in_cm", KPC),
        ("UnitMass_in_g", MASS),
    ] {
        assert_near(attribute(case, "Header", name) / value, 1.0, 1e-12);
    }
}

#[test]
fn gadget_and_gizmo_give_the_same_universe() {
    assert_starts_as_the_universe(&case_of(&universe(), GADGET_2), UNITS);
    let gadget_4 = [
        ("Parameters/ComovingIntegrationOn", 1.0),
        ("Parameters/Omega0", 0.3),
        ("Parameters/OmegaLambda", 0.7),
        ("Parameters/HubbleParam", HUBBLE),
        ("Parameters/UnitLength_in_cm", KPC),
        ("Parameters/UnitMass_in_g", MASS),
        ("Parameters/UnitVelocity_in_cm_per_s", 1e5),
    ];
    assert_starts_as_the_universe(&case_of(&universe(), &gadget_4), "");
    let gizmo = [
        ("Header/ComovingIntegrationOn", 1.0),
        ("Header/Omega_Matter", 0.3),
        ("Header/Omega_Lambda", 0.7),
        ("Header/HubbleParam", HUBBLE),
        ("Header/UnitLength_In_CGS", KPC / HUBBLE),
        ("Header/UnitMass_In_CGS", MASS / HUBBLE),
        ("Header/UnitVelocity_In_CGS", 1e5),
    ];
    assert_starts_as_the_universe(&case_of(&universe(), &gizmo), "");
}

#[test]
fn so_do_swifts_initial_conditions() {
    let options = format!("{OMEGAS} --set time.start=0.25");
    assert_starts_as_the_universe(&case_of(&as_swift(1.0, 0.0), SWIFT_UNITS), &options);
    let key = "--set initial_conditions.file.conventions";
    assert_starts_as_the_universe(
        &case_of(&as_swift(1.0, 0.0), &[]),
        &format!("{options} {UNITS} {key}=swift"),
    );
    assert_starts_as_the_universe(&case_of(&universe(), SWIFT_UNITS), &format!("{options} {key}=gadget"));
}

#[test]
fn so_does_swifts_snapshot_and_its_run_resumes() {
    let own = [
        ("Header/Scale-factor", A),
        ("Cosmology/Cosmological run", 1.0),
        ("Cosmology/Omega_m", 0.3),
        ("Cosmology/Omega_lambda", 0.7),
        ("Cosmology/h", HUBBLE),
        ("HydroScheme/Adiabatic index", 1.5),
    ];
    let case = case_of(&as_swift(A.powf(1.5), 2.9), &[SWIFT_UNITS, &own].concat());
    assert_starts_as_the_universe(&case, "");
    std::fs::remove_file(case.path("ic.hdf5")).unwrap();
    case.run("--resume --set time.end=0.2500001").says("wrote snapshot_0001.hdf5 at time 0.25 (z = 3)");
}

#[test]
fn a_snapshot_labels_its_factors_and_starts_a_run_by_itself() {
    let case = case_of(&universe(), GADGET_2);
    case.run(&format!("{UNITS} --set cosmology.omega_lambda=0")).says("at time 0.25 (z = 3)");
    for (name, a, h) in [
        ("Coordinates", 1.0, -1.0),
        ("Velocities", 0.5, 0.0),
        ("Masses", 0.0, -1.0),
        ("Density", -3.0, 2.0),
        ("InternalEnergy", 0.0, 0.0),
    ] {
        let powers = ["a_scaling", "h_scaling", "aexp-scale-exponent", "h-scale-exponent"];
        assert_eq!(powers.map(|power| attribute(&case, &format!("PartType0/{name}"), power)), [a, h, a, h]);
    }
    // yt takes an exact zero for a sign of physical coordinates.
    assert!((1e-300..1e-20).contains(&attribute(&case, "Header", "OmegaLambda")));

    let again = "--set initial_conditions.file.path=out/snapshot_0000.hdf5 --set output.directory=again";
    case.run(&format!("{again} --set cosmology=null")).is_refused(&["cosmological", "cosmology: {}"]);
    case.run(again).says("omega_matter 0.3, omega_lambda 0 and hubble 0.5");
    let [first, second] = ["out", "again"].map(|name| case.output(name).snapshot(0));
    for name in ["Coordinates", "Velocities", "InternalEnergy"] {
        assert_all_near(&second.gas(name), &first.gas(name), 1e-6);
    }
}

#[test]
fn an_end_in_the_future_may_be_a_redshift() {
    case_of(&universe(), GADGET_2)
        .run(&format!("{UNITS} --set time.end=3 --dry-run"))
        .warns("for the redshift 3, give 0.25");
}

#[test]
fn a_box_whose_mass_is_not_omegas_gets_both_values() {
    let (case, options) = (
        case_of(&universe(), GADGET_2),
        format!("{UNITS} --set 'gravity={{softening: 9, constant: 43007.1}}'"),
    );
    case.run(&format!("{options} --dry-run")).has_no_warning();
    for (ranks, how) in [(0, "--dry-run"), (2, "")] {
        case.run_on(ranks, &format!("{options} --set cosmology.omega_matter=0.31 {how}"))
            .warns("gives omega_matter = 0.3, but cosmology.omega_matter is 0.31");
    }
}
