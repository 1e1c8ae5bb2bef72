//! Relaxing a body, and starting from copies of it.

use crate::support::{Case, Initial, Output, Snapshot, assert_all_near, assert_near};

const STAR: &str = "initial_conditions: {star: {resolution: 10}}
relaxation: true
gravity: {softening: 0.06}
time: {end: 100}
";

fn entropies(snapshot: &Snapshot) -> Vec<f64> {
    let states = snapshot.gas("Pressure").into_iter().zip(snapshot.gas("Density"));
    states.map(|(pressure, density)| pressure / density.powf(5.0 / 3.0)).collect()
}

fn last(output: &Output, column: &str) -> f64 {
    output.column(column).pop().unwrap()
}

#[test]
fn a_star_comes_to_rest_with_its_entropy_and_stays_so() {
    let case = Case::new(STAR);
    case.run("").says("the body is quiet").has_no_warning();
    let (output, relaxed) = (case.out(), case.out().with_stem("relaxed"));
    assert!(relaxed.time < 100.0 && output.summary()["relaxation"]["quiet"] == true);
    relaxed.assert_same_bits(&output.snapshot(1));
    assert_all_near(&entropies(&relaxed), &vec![0.42422; relaxed.gas("Masses").len()], 1e-4);
    // The virial theorem, but for the softening.
    assert_near(2.0 * last(&output, "thermal") / last(&output, "potential"), -1.0, 0.1);

    let from_file = "--set 'initial_conditions={file: {path: out/relaxed.hdf5}}' --set gravity.constant=1";
    let free = case.run_into(
        "free",
        0,
        &format!("{from_file} --set relaxation=false --set 'time={{start: 0, end: 3}}'"),
    );
    // A pulsation at Mach 0.01 changes the radius by 0.8%.
    assert_near(free.drift(&["potential"]) / last(&free, "potential"), 0.0, 0.008);
}

#[test]
fn it_warns_if_time_runs_out_and_resumes_to_the_same_bits() {
    let case = Case::new(&format!("{STAR}output: {{times: [1]}}"));
    let spin = "--set initial_conditions.star.spin=0.2";
    case.run_on(3, &format!("{spin} --set time.end=1")).warns("before the body had stayed quiet");
    assert!(!case.out().has("relaxed.hdf5"));
    case.run_on(2, &format!("{spin} --resume --max-steps 7")).succeeds();
    for _ in 0..2 {
        case.run(&format!("{spin} --resume --threads 2")).says("finished").has_no_warning();
    }
    case.out().assert_same_bits(&case.run_into("whole", 0, spin));
    assert!(case.out().has("relaxed.hdf5"));
    case.run("--overwrite --max-steps 0").succeeds();
    assert!(!case.out().has("relaxed.hdf5"));
}

#[test]
fn a_body_keeps_its_flight_and_its_spin() {
    let body = Initial::ball(10).with(|particle| {
        let [x, y, _] = particle.position;
        (particle.velocity, particle.energy) = ([-0.2 * y, 0.2 * x, 5.0], 0.35);
    });
    let case = Case::of(&body, "relaxation: true\ngravity: {constant: 1, softening: 0.06}\ntime: {end: 100}");
    case.run("").says("the body is quiet").has_no_warning();
    let output = case.out();
    assert_near(last(&output, "momentum_z"), 5.0, 0.01);
    assert_near(last(&output, "angular_momentum_z") / output.column("angular_momentum_z")[0], 1.0, 0.01);
}

#[test]
fn collisionless_particles_are_damped_only_if_named() {
    let gas = Initial::cube(6)
        .and(|tracer| (tracer.kind, tracer.mass, tracer.velocity) = (4, 0.0, [1.0, 0.0, 0.0]));
    let case =
        Case::of(&gas, "relaxation: {mach: 1e-9, damping_time: 0.1}\ntime: {end: 0.1, max_step: 0.005}");
    let speed = |name, options| case.run_into(name, 0, options).snapshot(1).of_type(4, "Velocities")[0];
    assert_eq!(speed("free", ""), 1.0);
    assert_near(speed("damped", "--set 'relaxation.collisionless_types=[4]'"), (-1.0_f64).exp(), 2e-3);
}

#[test]
fn copies_are_placed_with_new_ids() {
    let initial = Initial::galaxy();
    let case = Case::of(&initial, "time: {end: 0}");
    let single = case.run_into("single", 0, "--set initial_conditions.file.renumber=true").snapshot(0);
    let copies = "--set 'initial_conditions.file.copies=[{}, {offset: [0, 9, 0], velocity: [2, 0, 0]}]'";
    let both = case.run_into("both", 3, copies).snapshot(0);
    let count = initial.particles.len() as f64;
    let shifts =
        [("ParticleIDs", [count; 3]), ("Coordinates", [0.0, 9.0, 0.0]), ("Velocities", [2.0, 0.0, 0.0])];
    for (kind, (name, shift)) in [0, 1, 4].into_iter().flat_map(|kind| shifts.map(|shift| (kind, shift))) {
        let first = single.of_type(kind, name);
        let second = first.iter().zip(shift.iter().cycle()).map(|(value, shift)| value + shift);
        assert_all_near(
            &both.of_type(kind, name),
            &first.iter().copied().chain(second).collect::<Vec<_>>(),
            1e-6,
        );
    }
}
