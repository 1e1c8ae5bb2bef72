//! The record of a run, and its comparison on a resume.

use serde_json::json;

use super::{FROM_FILE, load};
use crate::ParameterFile;
use crate::sections::sources;

/// A value other than the default for every key that bears on the physics.
const PHYSICS: &[&str] = &[
    "initial_conditions.file.internal_energy=1e-7",
    "initial_conditions.file.renumber=true",
    "time.start=0.5",
    "time.stepping=global",
    "hydro.scheme=sphs",
    "hydro.gamma=7/5",
    "hydro.kernel=wendland_c4",
    "hydro.neighbours=295",
    "hydro.momentum=e0_subtracted",
    "hydro.thermal=entropy",
    "hydro.mass_flux=per_particle",
    "hydro.alpha_viscosity=2",
    "hydro.alpha_entropy=0",
    "hydro.alpha_mass=3",
    "hydro.alpha_min=0.1",
    "hydro.noise=0.01",
    "hydro.max_smoothing_length=1e22",
    "units.length_cm=3.085678e21",
    "units.mass_g=1.989e43",
    "units.velocity_cm_s=1e5",
    "gravity.constant=43007.1",
    "gravity.softening.type0=1/7",
];

const STEP_LIMITS: &[&str] =
    &["time.max_step=1/30", "time.courant=0.1", "gravity.accuracy=0.01", "gravity.step_accuracy=0.05"];

const HARMLESS: &[&str] = &[
    "initial_conditions.file.path=moved.hdf5",
    "time.end=7",
    "time.min_step=1e-9",
    "output={directory: b, times: [1e-3, 1/3], diagnostics: true, report: false}",
    "checkpoint={interval: 0.3s, wall_limit: 23h30m}",
];

#[test]
fn the_record_loads_as_equal_parameters() {
    let mut runs = vec![
        load(FROM_FILE, &[PHYSICS, STEP_LIMITS, HARMLESS].concat()),
        load(FROM_FILE, &["box.size=[1, 1/3, 2]"]),
    ];
    for problem in sources().iter().filter(|name| **name != "file") {
        let text = format!("initial_conditions: {problem}");
        let interval = format!("output.interval={:?}/3", load(&text, &[]).time.end);
        runs.push(load(text, &[&interval]));
    }
    runs.push(load("initial_conditions: evrard\ngravity: false", &[]));
    for path in ["null", "no", "1e3", " a: b #c ", "q\"'\\", "l\n\t\u{85}\u{2028}\u{feff}\u{fffd}é🌌", "[*a]"]
    {
        let sections = json!({"initial_conditions": "sod", "output": {"directory": path}});
        let run = ParameterFile::from_value(&sections).unwrap().resolve(None).unwrap();
        assert_eq!(run.output.directory.as_os_str(), path);
        runs.push(run);
    }
    for run in runs {
        assert_eq!(load(run.to_yaml(), &[]), run);
    }
}

#[test]
fn the_longest_list_of_times_loads_again() {
    let times: Vec<_> = (1..=100_000).map(|k| format!("{k}/7e9")).collect();
    let run = load(format!("{FROM_FILE}output: {{times: [{}]}}", times.join(", ")), &[]);
    assert_eq!(load(run.to_yaml(), &[]), run);
}

#[test]
fn a_resume_names_changed_physics_and_nothing_else() {
    let text = format!("{FROM_FILE}gravity: {{softening: 1}}\nhydro: {{scheme: sphs-energy}}");
    let earlier = load(&text, &[]);
    for flag in PHYSICS {
        let change = load(&text, &[flag]).changed_physics(&earlier).expect(flag);
        assert_eq!(change.key, flag.split_once('=').unwrap().0);
    }
    assert_eq!(load(&text, HARMLESS).changed_physics(&earlier), None);
    assert_eq!(load(&text, HARMLESS).changed_steps(&earlier), []);
    for flag in STEP_LIMITS {
        let now = load(&text, &[flag]);
        assert_eq!(now.changed_physics(&earlier), None);
        let keys: Vec<_> = now.changed_steps(&earlier).into_iter().map(|change| change.key).collect();
        assert_eq!(keys, [flag.split_once('=').unwrap().0]);
    }
    assert_eq!(load(&text, &["gravity=false"]).changed_physics(&earlier).unwrap().key, "gravity");
}

#[test]
fn a_glass_may_move_but_not_go() {
    let run = |glass| load(format!("initial_conditions: {{sedov: {{glass: {glass}}}}}"), &[]);
    assert_eq!(run("b").changed_physics(&run("a")), None);
    let change = run("null").changed_physics(&run("a")).unwrap();
    assert_eq!(
        [change.key, change.before, change.now],
        ["initial_conditions.sedov.glass", "/runs/a", "not set"]
    );
}
