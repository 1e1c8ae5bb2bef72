//! Bodies of very unequal masses keep to their orbits.

use std::f64::consts::TAU;

use sphs_particles::{Random, norm};

use crate::support::{Case, Initial, assert_near};

fn case(initial: &Initial, end: f64) -> Case {
    Case::of(initial, &format!("time: {{end: {end}}}\ngravity: {{constant: 1, softening: 0.05}}"))
}

/// A unit mass at rest at the origin.
fn star() -> Initial {
    Initial::gas([[0.0; 3]]).with(|p| p.kind = 4)
}

#[test]
fn the_sun_follows_the_earth_on_any_ranks_and_across_a_resume() {
    let light = 3e-6;
    let sun = star().with(|p| p.velocity[1] = -light);
    let pair = sun.and(|p| (p.mass, p.position[0], p.velocity[1]) = (light, 1.0, 1.0));
    let case = case(&pair, 10.0 * TAU);
    let whole = case.run_alone_and_on_three();
    // The leapfrog errs by less than (ω Δt)² = 2 η ε.
    assert_near(whole.energy_error(), 0.0, 2.5e-3);
    case.run_on(2, "--max-steps 7").succeeds();
    case.run("--resume").succeeds();
    case.out().assert_same_bits(&whole);
}

#[test]
fn a_star_takes_up_the_momentum_of_its_light_disc() {
    let (count, mass) = (100, 1e-3);
    let add = |disc: Initial, index| {
        let mut random = Random::new(5, index);
        let (radius, (sin, cos)) = (0.5 + 1.5 * random.uniform(), (TAU * random.uniform()).sin_cos());
        disc.and(|p| {
            (p.kind, p.mass, p.position) = (1, mass / count as f64, [radius * cos, radius * sin, 0.0]);
            p.velocity = [-sin, cos, 0.0].map(|v| v / radius.sqrt());
        })
    };
    let output = case(&(0..count).fold(star(), add), 20.0).run_into("out", 0, "");
    assert_near(output.drift(&["momentum_x"]).hypot(output.drift(&["momentum_y"])) / mass, 0.0, 0.03);
}

#[test]
fn a_light_body_at_rest_in_a_heavy_one_is_carried_along() {
    // At first it feels no force. It would be left behind if that set its step.
    let pair = star().with(|p| p.velocity[0] = 0.5).and(|p| (p.mass, p.velocity[0]) = (1e-9, 0.0));
    let positions = case(&pair, 4.0).run_into("out", 0, "").snapshot(1).of_type(4, "Coordinates");
    assert_near(positions[0], 2.0, 1e-6);
    assert_near(positions[3], 2.0, 0.05);
}

#[test]
fn a_tracer_circles_a_mass_that_stays_at_rest() {
    let pair = star().and(|p| (p.mass, p.position[0], p.velocity[1]) = (0.0, 1.0, 1.0));
    let last = case(&pair, TAU).run_alone_and_on_three().snapshot(1).of_type(4, "Coordinates");
    assert_eq!(last[..3], [0.0; 3]);
    // Its phase errs by about (ω Δt)² in each radian, at the most.
    assert_near(norm([last[3] - 1.0, last[4], last[5]]), 0.0, TAU * 2.5e-3);
}

#[test]
fn tracers_alone_move_in_straight_lines() {
    let tracers = Initial::ball(10).with(|p| (p.kind, p.mass, p.velocity) = (1, 0.0, p.position));
    let output = case(&tracers, 1.0).run_alone_and_on_three();
    let [first, last] = [0, 1].map(|number| output.snapshot(number).of_type(1, "Coordinates"));
    first.iter().zip(last).for_each(|(first, last)| assert_near(last, 2.0 * first, 1e-6));
}
