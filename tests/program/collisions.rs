//! Cold gas takes long steps, but never through other gas.

use sphs_particles::Vector;

use crate::support::{Case, Initial, Output, assert_near};

/// The thermal energy of gas whose sound speed is a hundredth of the speeds here.
const COLD: f64 = 1e-4;

/// Two balls of radius 1 and of mass 1, the first about −`centre` with `velocity`, the second opposite.
fn two_clouds(centre: Vector, velocity: Vector) -> Initial {
    let ball = Initial::ball(8).particles;
    let both = Initial { particles: ball.repeat(2), ..Initial::default() };
    let mut ids = 0..;
    both.with(|p| {
        p.id = ids.next().unwrap();
        let sign = if p.id < ball.len() as u64 { 1.0 } else { -1.0 };
        p.position = std::array::from_fn(|k| p.position[k] - sign * centre[k]);
        (p.velocity, p.energy) = (velocity.map(|v| sign * v), COLD);
    })
}

fn case(initial: &Initial, time: &str, more: &str) -> Case {
    Case::of(initial, &format!("time: {{{time}}}\nhydro: {{kernel: ct, neighbours: 64}}\n{more}"))
}

/// The mean velocity along x of the first half of the gas at the end, less that of the second, over two.
fn last_speed(output: &Output) -> f64 {
    let velocities = output.snapshot(1).gas_vectors("Velocities");
    let (first, second) = velocities.split_at(velocities.len() / 2);
    first.iter().zip(second).map(|(a, b)| a[0] - b[0]).sum::<f64>() / velocities.len() as f64
}

/// A collision of two equal bodies of gas at a speed of 1 stops both, and keeps the energy.
#[track_caller]
fn assert_stopped(output: &Output) {
    assert_near(output.energy_error(), 0.0, 0.01);
    assert_near(last_speed(output), 0.0, 0.5);
}

#[test]
fn clouds_that_start_apart_collide_on_any_ranks_and_across_a_resume() {
    let case = case(&two_clouds([5.0, 0.0, 0.0], [1.0, 0.0, 0.0]), "end: 5.5", "");
    let whole = case.run_alone_and_on_three();
    assert_stopped(&whole);
    case.run_on(2, "--max-steps 2").succeeds();
    case.run_on(5, "--resume --max-steps 3").succeeds();
    case.run("--resume --threads 2").succeeds();
    case.out().assert_same_bits(&whole);
}

#[test]
fn clouds_collide_with_global_steps() {
    let clouds = two_clouds([5.0, 0.0, 0.0], [1.0, 0.0, 0.0]);
    let output = case(&clouds, "end: 5.5, stepping: global", "").run_alone_and_on_three();
    assert_stopped(&output);
    assert_eq!(output.count("particle_updates"), output.count("steps") * output.count("particles"));
}

#[test]
fn clouds_that_fly_apart_collide_beyond_the_faces_of_a_box() {
    let clouds = Initial { side: 40.0, ..two_clouds([3.0, 0.0, 0.0], [-1.0, 0.0, 0.0]) };
    assert_stopped(&case(&clouds, "end: 17.5", "").run_alone_and_on_three());
}

#[test]
fn slabs_collide_in_a_box_thinner_than_a_kernel() {
    let row = |k: u32| [f64::from(k % 50) * 0.02 + if k < 50 { 4.0 } else { 15.0 }, 0.01, 0.01];
    let slabs = Initial::gas((0..100).map(row)).with(|p| {
        (p.velocity[0], p.energy) = (if p.id < 50 { 1.0 } else { -1.0 }, 1e-2 * COLD);
    });
    let thin = "box: {periodic: true, size: [20, 0.02, 0.02]}";
    assert_stopped(&case(&slabs, "end: 5.75", thin).run_alone_and_on_three());
}

#[test]
fn clouds_collide_in_cgs() {
    let (parsec, speed) = (3e18, 1e6);
    let clouds = two_clouds([5.0, 0.0, 0.0], [1.0, 0.0, 0.0]).with(|p| {
        (p.position, p.velocity) = (p.position.map(|x| x * parsec), p.velocity.map(|v| v * speed));
        (p.mass, p.energy) = (p.mass * 1e36, p.energy * speed * speed);
    });
    let output = case(&clouds, &format!("end: {}", 5.5 * parsec / speed), "").run_into("out", 0, "");
    assert_near(output.energy_error(), 0.0, 0.01);
    assert_near(last_speed(&output) / speed, 0.0, 0.5);
}

#[test]
fn a_single_particle_is_caught_by_a_cloud() {
    let target = Initial::ball(10).with(|p| p.energy = COLD);
    let shot = target.and(|p| (p.position, p.velocity) = ([-30.0, 0.0, 0.0], [1.0, 0.0, 0.0]));
    // Without the cap it would reach the cloud from the start.
    let case =
        Case::of(&shot, "time: {end: 40}\nhydro: {kernel: ct, neighbours: 64, max_smoothing_length: 1}");
    let output = case.run_alone_and_on_three();
    assert_near(output.energy_error(), 0.0, 0.02);
    assert!(output.snapshot(1).gas_vectors("Coordinates").last().unwrap()[0] < 1.0);
}

#[test]
fn clouds_that_fall_together_from_rest_keep_their_energy() {
    // The softening is far larger than they are, so gravity's own limit lets them move many h in a step.
    let clouds = two_clouds([40.0, 0.0, 0.0], [0.0; 3])
        .with(|p| (p.position, p.energy) = (p.position.map(|x| 0.1 * x), COLD * COLD));
    let output = case(&clouds, "end: 32", "gravity: {constant: 1, softening: 4}").run_into("out", 0, "");
    assert_near(output.energy_error(), 0.0, 0.01);
    // Had they passed through each other, each would have about this, from a potential of −1/8 to one of −1/4.
    assert_near(last_speed(&output) / 0.125f64.sqrt(), 0.0, 0.5);
}

#[test]
fn clouds_that_pass_each_other_and_a_common_velocity_cost_nothing() {
    let updates = |velocity: Vector, common: f64| {
        let clouds = two_clouds([5.0, 4.0, 0.0], velocity).with(|p| p.velocity[1] += common);
        case(&clouds, "end: 10", "").run_into("out", 0, "").count("particle_updates")
    };
    let at_rest = updates([0.0; 3], 0.0);
    assert_eq!([updates([1.0, 0.0, 0.0], 0.0), updates([1.0, 0.0, 0.0], 30.0)], [at_rest; 2]);
}
