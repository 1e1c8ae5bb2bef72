//! Where the gas is, and in which units, does not change what it does. All runs also on three ranks.

use sphs_particles::Vector;

use crate::support::{
    Case, Initial, Output, assert_all_near, assert_near, assert_rates_at_rest, assert_sph_densities,
};

fn run(initial: &Initial, end: f64) -> Output {
    let parameters =
        format!("time: {{end: {end:e}, max_step: {:e}}}\noutput: {{diagnostics: true}}", end / 8.0);
    Case::of(initial, &parameters).run_alone_and_on_three()
}

/// The particles of a ball at the origin end as the first of `output` do.
#[track_caller]
fn assert_like_the_ball_alone(output: &Output) {
    let case = Case::of(&Initial::ball(10), "time: {end: 0.2, max_step: 0.025}");
    let wanted = case.run_into("out", 0, "").snapshot(1);
    for name in ["Density", "InternalEnergy", "Velocities"] {
        let wanted = wanted.gas(name);
        assert_all_near(&output.snapshot(1).gas(name)[..wanted.len()], &wanted, 2e-3);
    }
}

fn ball_at(centre: Vector) -> Initial {
    Initial::ball(10).with(|p| p.position = std::array::from_fn(|k| p.position[k] + centre[k]))
}

#[test]
fn a_clump_far_from_the_origin() {
    assert_like_the_ball_alone(&run(&ball_at([1e10, -3e9, 7e5]), 0.2));
}

#[test]
fn a_tiny_clump_in_a_huge_box() {
    for centre in [[3e8, 5e8, 7e8], [0.0; 3]] {
        assert_like_the_ball_alone(&run(&Initial { side: 1e9, ..ball_at(centre) }, 0.2));
    }
}

#[test]
fn a_lone_particle_far_away() {
    for (distance, capped) in [(1e3, 0), (1e7, 0), (1e15, 1)] {
        let output = run(&Initial::ball(10).and(|p| p.position = [distance, 0.0, 0.0]), 0.2);
        assert_rates_at_rest(&output.snapshot(0), 0.0, capped);
        assert_like_the_ball_alone(&output);
    }
}

#[test]
fn a_particle_that_escapes_at_great_speed() {
    let escaping =
        |speed| Initial::ball(10).and(|p| (p.position, p.velocity) = ([1e3, 0.0, 0.0], [speed, 0.0, 0.0]));
    let output = run(&escaping(1e7), 0.2);
    let [x, ..] = *output.snapshot(1).gas_vectors("Coordinates").last().unwrap();
    assert_near(x, 1e3 + 2e6, 1.0);
    assert_sph_densities(&output.snapshot(1), 0.0, 0);
    // While its kernel reaches the ball, the ball does work on it. A cap ends that.
    let capped = "time: {end: 0.2, max_step: 0.025}\nhydro: {max_smoothing_length: 10}";
    assert_like_the_ball_alone(&Case::of(&escaping(1e12), capped).run_alone_and_on_three());
}

#[test]
fn a_particle_that_is_shot_out_through_the_gas() {
    let output =
        run(&Initial::ball(10).and(|p| (p.position, p.velocity) = ([0.0; 3], [1e4, 0.0, 0.0])), 0.01);
    assert_near(output.energy_error(), 0.0, 0.02);
    assert_near(output.drift(&["momentum_x"]) / output.column("momentum_x")[0], 0.0, 0.02);
}

#[test]
fn positions_on_and_beyond_a_periodic_edge_are_wrapped() {
    let sites = (0..512).map(|k| [k / 64, k / 8 % 8, k % 8].map(|index| f64::from(index) / 8.0));
    let inside = Initial { side: 1.0, ..Initial::gas(sites).with(|p| p.velocity[0] = p.position[1] - 0.5) };
    let mut outside =
        inside.clone().with(|p| p.position[p.id as usize % 3] += [1.0, -1.0, 1e6, -7.0][p.id as usize % 4]);
    outside.particles[0].position = [1.0, -1e-300, -0.0];
    let output = run(&outside, 0.2);
    output.assert_same_bits(&run(&inside, 0.2));
    assert!(output.snapshot(1).gas("Coordinates").iter().all(|x| (0.0..1.0).contains(x)));
}

#[test]
fn any_units_give_the_same_run() {
    let in_units = |[length, mass, speed]: [f64; 3]| {
        let initial = Initial::galaxy().with(|p| {
            (p.position, p.velocity) = (p.position.map(|x| x * length), p.velocity.map(|v| v * speed));
            (p.mass, p.energy) = (p.mass * mass, p.energy * speed * speed);
        });
        let (end, constant) = (0.05 * length / speed, speed * speed * length / mass);
        let parameters = format!(
            "time: {{end: {end:e}, max_step: {:e}}}\ngravity: {{constant: {constant:e}, softening: {:e}}}",
            end / 16.0,
            0.05 * length
        );
        let output = Case::of(&initial, &parameters).run_alone_and_on_three();
        let (last, density) = (output.snapshot(1), mass / length.powi(3));
        let unscaled =
            |values: Vec<f64>, unit: f64| values.iter().map(|value| value / unit).collect::<Vec<_>>();
        [
            unscaled(last.gas("Density"), density),
            unscaled(last.gas("Pressure"), density * speed * speed),
            unscaled(last.gas("Masses"), mass),
            unscaled(last.of_type(1, "Velocities"), speed),
            unscaled(output.column("potential"), mass * speed * speed),
        ]
    };
    let plain = in_units([1.0; 3]);
    for units in [[3e21, 2e43, 1e7], [1e-12, 1e-50, 1e-30]] {
        for (found, wanted) in in_units(units).iter().zip(&plain) {
            assert_all_near(found, wanted, 2e-3);
        }
    }
}
