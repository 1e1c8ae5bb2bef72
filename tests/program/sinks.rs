//! Sinks form, take gas, merge, and keep to their orbits.

use std::f64::consts::{PI, TAU};

use sphs_particles::norm;

use crate::support::{Case, Initial, Output, assert_near};

fn isothermal(sound_speed: f64) -> String {
    format!("hydro: {{equation_of_state: {{isothermal: {{sound_speed: {sound_speed}}}}}}}")
}

fn case(initial: &Initial, end: f64, sinks: &str, more: &str) -> Case {
    Case::of(initial, &format!("time: {{end: {end}}}\ngravity: {{constant: 1}}\nsinks: {{{sinks}}}\n{more}"))
}

/// A sink of unit mass, at rest at the origin.
fn star() -> Initial {
    Initial::gas([[0.0; 3]]).with(|p| p.kind = 5)
}

/// A column of `sinks.csv`.
fn table(case: &Case, name: &str) -> Vec<f64> {
    case.out().column_of("sinks.csv", name)
}

fn last(output: &Output, name: &str) -> Vec<f64> {
    output.snapshots().pop().unwrap().of_type(5, name)
}

#[test]
fn a_turning_cloud_makes_a_sink_with_the_same_bits_on_any_ranks_and_across_a_resume() {
    let cloud =
        Initial::ball(12).with(|p| p.velocity = [0.5 - 0.2 * p.position[1], 0.2 * p.position[0], 0.0]);
    let case = case(&cloud, 1.7, "density: 10, radius: 0.2", &isothermal(0.2));
    let whole = case.run_into("whole", 0, "");
    // Cold gas has fallen in by the free-fall time of 1.11.
    assert!(matches!(last(&whole, "Masses")[..], [0.7..=1.0]), "{:?}", last(&whole, "Masses"));
    assert_near(whole.drift(&["mass"]), 0.0, 1e-14);
    assert_near(whole.drift(&["momentum_x"]), 0.0, 2e-3);
    assert_near(whole.drift(&["angular_momentum_z"]) / whole.column("angular_momentum_z")[0], 0.0, 0.02);
    assert!(last(&whole, "Spin")[2] > 0.5 * whole.column("angular_momentum_z")[0]);

    let steps = whole.count("steps");
    case.run_on(5, &format!("--max-steps {}", steps / 2)).succeeds();
    case.run_on(2, &format!("--resume --max-steps {}", steps / 7)).succeeds();
    case.run("--resume --threads 2").succeeds();
    case.out().assert_same_bits(&whole);
    assert_eq!(case.read("out/sinks.csv"), case.read("whole/sinks.csv"));

    let onward =
        "--overwrite --set initial_conditions.file.path=whole/snapshot_0001.hdf5 --set time.end=1.701";
    case.run(&format!("{onward} --set sinks.radius=0.1")).succeeds();
    for name in ["Spin", "SinkRadius", "Masses"] {
        assert_eq!(case.out().snapshot(0).of_type(5, name), last(&whole, name));
    }
    case.run(&format!("{onward} --set sinks.radius=1")).is_refused(&["SinkRadius of 0.2"]);
    case.run(&format!("{onward} --set sinks=null --set gravity.softening=0.1")).warns("were sinks");
}

#[test]
fn the_energy_budget_closes_when_ideal_gas_is_swallowed_to_the_last_particle() {
    let cloud = Initial::ball(8).with(|p| (p.energy, p.mass) = (1e-3, 0.1 * p.mass));
    let case =
        case(&cloud.and(|p| (p.kind, p.mass, p.position) = (5, 1.0, [0.0; 3])), 2.0, "radius: 0.2", "");
    // At the usual steps the leapfrog itself errs by Δt² v² φ″/12 at the radius, which is 2% of the energy.
    let output = case.run_into("alone", 0, "--set gravity.step_accuracy=0.005");
    case.run_into("three", 3, "--set gravity.step_accuracy=0.005").assert_same_bits(&output);
    assert_eq!(output.count("particles"), 1);
    assert_near(last(&output, "Masses")[0], 1.1, 1e-14);
    // One particle at rest has no energy, so all that there was has been accreted.
    let first = output.column("potential")[0] + output.column("thermal")[0];
    assert_near(output.column("accreted").pop().unwrap() / first, 1.0, 0.02);
}

#[test]
fn a_sink_may_take_the_dyed_gas_of_all_ranks_at_once() {
    let cloud = Initial::ball(12).with(|p| p.energy = 1e-3);
    let cloud = cloud.and(|p| (p.kind, p.mass, p.position) = (5, 100.0, [0.0; 3]));
    let case = case(&cloud, 1e-3, "radius: 2", "hydro: {scalars: [Dye]}");
    cloud.add(&case, 0, "Dye", |p| [p.position[0]]);
    let output = case.run_alone_and_on_three();
    assert_eq!(output.count("particles"), 1);
    assert_near(last(&output, "Masses")[0], 101.0, 1e-10);
}

#[test]
fn gas_that_is_dense_but_not_bound_makes_no_sink() {
    let streams = Initial::cube(8).with(|p| p.velocity[0] = if p.position[0] < 0.5 { 3.0 } else { -3.0 });
    let case =
        case(&streams, 0.1, "density: 2, radius: 0.2", &format!("{}\nbox: {{size: 1}}", isothermal(1.0)));
    let output = case.run_into("out", 0, "");
    assert!(output.snapshot(1).gas("Density").iter().any(|&density| density > 2.0));
    assert!(output.snapshot(1).names(5).is_empty() && table(&case, "id").is_empty());
}

#[test]
fn an_eccentric_binary_keeps_its_orbit() {
    // With a = 1 and e = 0.9, from apocentre.
    let speed = (0.1f64 / 1.9).sqrt();
    let pair = star().with(|p| (p.mass, p.position[0], p.velocity[1]) = (0.75, -0.25 * 1.9, -0.25 * speed));
    let pair = pair.and(|p| (p.mass, p.position[0], p.velocity[1]) = (0.25, 0.75 * 1.9, 0.75 * speed));
    let case = case(&pair, 10.0 * TAU, "radius: 0.05", "");
    let output = case.run_into("out", 0, "");
    let energy = |row: usize| output.column("kinetic")[row] + output.column("potential")[row];
    // Back at apocentre the leapfrog has made good its periodic error of about 0.02²/(1 − e).
    assert_near(energy(output.column("time").len() - 1) / energy(0), 1.0, 0.02 * 0.02);
    assert_near(output.drift(&["angular_momentum_z"]), 0.0, 1e-6);
    let closest = table(&case, "x").chunks(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::min);
    assert!((-0.11..-0.05).contains(&closest), "{closest}");
}

#[test]
fn sinks_that_meet_across_a_face_merge_and_spin() {
    let pair = star().with(|p| (p.mass, p.position, p.velocity[0]) = (1e-6, [0.9, 0.5, 0.5], 1.0));
    let pair = pair.and(|p| (p.mass, p.position, p.velocity[0]) = (3e-6, [0.1, 0.51, 0.5], -1.0));
    let output = case(&pair, 0.2, "radius: 0.02", "box: {size: 1}").run_alone_and_on_three();
    assert_eq!((last(&output, "ParticleIDs"), last(&output, "Masses")), (vec![1.0], vec![4e-6]));
    assert_near(last(&output, "Velocities")[0], -0.5, 1e-6);
    assert_near(last(&output, "Coordinates")[0], 0.95, 1e-6);
    // The reduced mass, times the impact parameter, times the relative speed.
    assert_near(last(&output, "Spin")[2] / (0.75e-6 * 0.01 * 2.0), 1.0, 1e-3);
}

/// The speed of isothermal Bondi flow with G = M = c = 1, from v² − ln v² = 4 ln 2r + 2/r − 3.
fn bondi_speed(radius: f64) -> f64 {
    let is_too_fast = |speed: f64| {
        let excess = speed * speed - 2.0 * speed.ln() - (4.0 * (2.0 * radius).ln() + 2.0 / radius - 3.0);
        (excess > 0.0) == (radius < 0.5)
    };
    let halve = |[low, high]: [f64; 2], _| {
        let middle = low.midpoint(high);
        if is_too_fast(middle) { [low, middle] } else { [middle, high] }
    };
    (0..50).fold(if radius < 0.5 { [1.0, 100.0] } else { [0.0, 1.0] }, halve)[0]
}

#[test]
fn a_sink_accretes_at_the_bondi_rate() {
    let (density, radius, width) = (1e-6, 0.3, 1e-3);
    let rate = 4.0 * PI * 1.120 * density;
    // The time that the gas of each shell needs to reach the centre, which is the mass within over the rate.
    let mut times = vec![0.0];
    (0..2200).for_each(|k| times.push(times[k] + width / bondi_speed((k as f64 + 0.5) * width)));
    let mass = rate * times[2200];
    let flow = Initial::ball(26).with(|p| {
        let r = width * times.partition_point(|&time| time < norm(p.position).powi(3) * times[2200]) as f64;
        let direction = p.position.map(|x| x / norm(p.position));
        (p.position, p.velocity) = (direction.map(|x| x * r), direction.map(|x| -x * bondi_speed(r)));
        p.mass *= mass;
    });
    let flow = flow.and(|p| (p.kind, p.mass, p.position, p.velocity) = (5, 1.0, [0.0; 3], [0.0; 3]));
    // The rarefaction from the edge needs longer than this to reach the sonic radius.
    let case = case(&flow, 1.0, &format!("radius: {radius}, table_interval: 0.1"), &isothermal(1.0));
    case.run("").has_no_warning();
    let (times, masses) = (table(&case, "time"), table(&case, "mass"));
    let [first, last] = [2, times.len() - 1];
    assert_near((masses[last] - masses[first]) / (times[last] - times[first]) / rate, 1.0, 0.1);
}

#[test]
fn locally_isothermal_gas_follows_its_sink() {
    let ring =
        Initial::ball(6).with(|p| (p.mass, p.position[0], p.velocity[2]) = (1e-9, p.position[0] + 5.0, 0.1));
    let system = ring.and(|p| (p.kind, p.id, p.position, p.velocity) = (5, 999, [0.0; 3], [0.0, 2.0, 0.0]));
    let gas = "hydro: {equation_of_state: {locally_isothermal: {sound_speed: 0.1, radius: 1, exponent: 0.5, sink: 999}}}";
    let case = case(&system, 1.0, "radius: 0.1", gas);
    let snapshot = case.run_alone_and_on_three().snapshot(1);
    let states = snapshot.gas("Pressure").into_iter().zip(snapshot.gas("Density"));
    for ([x, y, _], (pressure, density)) in snapshot.gas_vectors("Coordinates").into_iter().zip(states) {
        assert_near(pressure / density * x.hypot(y - 2.0), 0.01, 1e-7);
    }
    case.run("--set hydro.equation_of_state.locally_isothermal.sink=7")
        .is_refused(&["no sink with the id 7"]);
}

#[test]
fn doubtful_sinks_are_warned_of_and_impossible_ones_refused() {
    let cloud = Initial::ball(8);
    case(&cloud, 0.01, "density: 10, radius: 0.2", &isothermal(0.05)).run("").warns("Jeans mass");
    case(&cloud, 0.01, "density: 1e-3, radius: 0.01", &isothermal(1.0)).run("").warns("is not bound");
    case(&cloud, 1.0, "radius: 0.2", "").run("").is_refused(&["never be a sink", "sinks.density"]);
    case(&cloud, 1.0, "density: 10", "").run("").is_refused(&["sinks.radius"]);
    case(&star(), 1.0, "radius: 0.3", "box: {size: 1}").run("").is_refused(&["sinks.radius", "quarter"]);
    case(&star().with(|p| p.mass = 0.0), 1.0, "radius: 1", "").run("").is_refused(&["particle 0", "no mass"]);
    Case::of(&star(), "time: {end: 1}\ngravity: false\nsinks: {radius: 1}")
        .run("")
        .is_refused(&["act by gravity"]);
}

#[test]
fn sinks_bring_their_radius_and_spin_from_a_file_in_any_units() {
    let two = star().and(|p| (p.kind, p.position[0]) = (1, 9.0)).and(|p| p.position[0] = 5.0);
    let case = case(&two, 1e-3, "radius: 0.1", "");
    two.add(&case, 5, "SinkRadius", |p| [0.25 * p.id as f64]);
    two.add(&case, 5, "Spin", |p| [0.0, -2.0, p.id as f64]);
    let own = case.run_into("own", 2, "");
    assert_eq!(last(&own, "SinkRadius"), [f64::from(0.1f32), 0.5]);
    assert_eq!(last(&own, "Spin"), [0.0, -2.0, 0.0, 0.0, -2.0, 2.0]);

    case.write(
        "run.yaml",
        "initial_conditions: {file: {path: own/snapshot_0000.hdf5, convert_units: true, renumber: true}}
units: {length_cm: 1e-15, mass_g: 1e-33, velocity_cm_s: 1e-5}
time: {end: 1}
gravity: {constant: 1e-8}
sinks: {radius: 1e13}",
    );
    let other = case.run_into("other", 0, "");
    assert_near(last(&other, "SinkRadius").iter().sum::<f64>() / 6e14, 1.0, 1e-6);
    assert_near(last(&other, "Spin").iter().sum::<f64>() / -2e53, 1.0, 1e-6);
}
