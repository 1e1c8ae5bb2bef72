//! External fields, fixed particles and driving.

use sphs_hydro::Preset;

use super::{FROM_FILE, assert_refused, header, load, try_load};

const POINT: &str = "external: [point_mass: {mass: 1}]";
const COMOVING: &str = "cosmology: {omega_matter: 1, omega_lambda: 0, hubble: 1}
units: {length_cm: 1e24, mass_g: 1e43, velocity_cm_s: 1e5}
gravity: false";

#[test]
fn what_cannot_work_is_refused() {
    let cases: &[(&str, &[&str])] = &[
        ("external: [point_mass: {mass: 0}]", &["external[0].point_mass.mass", "above 0"]),
        ("external: [plummer: {mass: 1}]", &["external[0].plummer.scale_radius", "required"]),
        ("external: [herquist: {mass: 1}]", &["did you mean `hernquist`?"]),
        (
            "box: {size: 1}\nexternal: [uniform: {acceleration: [0, 1, 0]}]",
            &["line 4: external[0]", "`fixed`"],
        ),
        ("fixed: {moving: true}", &["fixed", "`regions` or `ids`"]),
        ("fixed: {regions: [{}]}", &["fixed.regions[0]", "all of space"]),
        ("fixed: {regions: [x: [1, 0]]}", &["fixed.regions[0]", "least value first"]),
        ("fixed: {ids: [3, {first: 2, last: 1}]}", &["fixed.ids[1]", "swap"]),
        ("fixed: {ids: [3], moving: true}\nrelaxation: true", &["fixed.moving", "relaxation"]),
        ("driving: {mach: 3}", &["driving", "box.size"]),
        ("box: {size: 1}\ndriving: {seed: 3}", &["driving", "just one of"]),
        ("box: {size: 1}\ndriving: {mach: 3, power: 1}", &["driving", "just one of"]),
        ("box: {size: 1}\ndriving: {mach: 3}\nrelaxation: true", &["driving", "relaxation"]),
        ("box: {size: 1}\ndriving: {mach: 3, wavenumbers: [2, 2]}", &["driving.wavenumbers", "flat"]),
        (
            "box: {size: 1}\ndriving: {mach: 3, wavenumbers: [6.3, 18.8]}",
            &["driving.wavenumbers[1]", "at most 16"],
        ),
    ];
    for (text, parts) in cases {
        assert_refused(try_load(format!("{FROM_FILE}{text}"), &[], &header()), parts);
    }
    for text in [POINT, "fixed: {ids: [1]}", "driving: {mach: 1}"] {
        let text = format!("{FROM_FILE}{COMOVING}\n{text}");
        assert_refused(try_load(text, &["time.start=0.5"], &header()), &["a comoving run cannot"]);
    }
    let problem = try_load("initial_conditions: turbulence", &["driving.solenoidal_share=0"], &header());
    assert_refused(problem, &["driving.solenoidal_share", "the problem's own"]);
}

#[test]
fn fields_take_g_from_gravity_or_else_from_the_problem_or_the_units() {
    let constant = |text: &str, flag| load(format!("{text}\n{POINT}"), &[flag]).external.unwrap().constant();
    assert_eq!(constant(FROM_FILE, "gravity={constant: 3, softening: 1}"), 3.0);
    assert_eq!(constant("initial_conditions: plummer", "gravity=false"), 1.0);
    assert_eq!(constant(FROM_FILE, "units.mass_g=2"), 2.0 * 6.6743e-8);
}

#[test]
fn each_brings_the_matrix_scheme_and_is_recorded_in_full() {
    let sections =
        [POINT, "fixed: {ids: [1, {first: 4, last: 9}], regions: [radius: [0, 1]]}", "driving: {power: 1}"];
    let files = sections.map(|text| format!("{FROM_FILE}box: {{size: 4}}\n{text}"));
    for text in files
        .into_iter()
        .chain(["rayleigh_taylor", "turbulence"].map(|name| format!("initial_conditions: {name}")))
    {
        let parameters = load(&text, &[]);
        assert_eq!(parameters.hydro.preset, Preset::SphsMatrix);
        assert_eq!(load(parameters.to_yaml(), &[]), parameters);
        assert_eq!(
            text.contains("radius") || text.contains(POINT),
            parameters.to_yaml().contains("centre: [2.0, 2.0, 2.0]")
        );
    }
}
