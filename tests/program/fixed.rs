//! Walls and pistons of fixed particles.

use crate::support::{Case, Initial, assert_near};

const LAYERS: &str = "initial_conditions: {rayleigh_taylor: {resolution: 64}}
hydro: {gamma: 1.4}
";

#[test]
fn a_floor_bears_an_atmosphere() {
    let case = Case::new(LAYERS);
    case.run("--set initial_conditions.rayleigh_taylor.amplitude=0 --set time.end=0.5")
        .succeeds()
        .has_no_warning();
    let [first, last] = [0, 1].map(|number| case.out().snapshot(number));
    let [before, after] =
        [&first, &last].map(|s| s.gas_vectors("Coordinates").into_iter().zip(s.gas("InternalEnergy")));
    for ((before @ ([_, y, _], _), after), (fixed, density)) in
        before.zip(after).zip(last.gas("Fixed").into_iter().zip(last.gas("Density")))
    {
        assert_eq!(fixed == 1.0, !(0.1..0.9).contains(&y));
        assert!(fixed == 0.0 || before == after);
        // It would fall by 0.06 without the floor.
        assert_near(after.0[1], y, 1e-3);
        if (0.3..0.44).contains(&(y - 0.5).abs()) {
            assert_near(density, if y < 0.5 { 1.0 } else { 2.0 }, 0.02);
        }
    }
}

#[test]
fn a_piston_drives_its_shock_and_warns_if_it_cannot_hold_the_gas() {
    let case = |speed: f64| {
        let tube = Initial::gas((0..150).map(|k| [(f64::from(k) + 0.5) / 100.0, 0.0, 0.0]))
            .with(|p| (p.mass, p.energy, p.velocity[0]) = (1e-6, 0.9, speed * f64::from(p.id < 15)));
        let text = "box: {size: [3, 0.01, 0.01]}
time: {end: 0.4}
fixed: {ids: [{first: 0, last: 13}, 14], regions: [x: [1.4, 1.5]], moving: true}";
        Case::of(&tube, text)
    };
    case(1.0).run("").succeeds().warns("pressed into the fixed particles");
    let (speed, case) = (0.3, case(0.3));
    case.run("").succeeds().has_no_warning();
    // The speed of the shock, for c = 1 and γ = 5/3.
    let (s, last) = (0.2 + 1.04f64.sqrt(), case.out().snapshot(1));
    assert_near(last.gas("Coordinates")[0], 0.125, 1e-6);
    assert_near(last.gas("Density")[45] * (s - speed) / s, 1.0, 0.03);
    let work = 1e-4 * 0.4 * speed * (0.6 + s * speed);
    assert_near(case.out().column("driven").last().unwrap() / work, 1.0, 0.05);
}

#[test]
fn a_sink_leaves_fixed_gas_alone_and_cannot_be_fixed_itself() {
    let cloud = Initial::ball(8).with(|p| p.energy = 1e-3);
    let count = cloud.particles.len();
    let text = "time: {end: 0.01}
gravity: {constant: 1, softening: 0.05}
sinks: {radius: 0.6}
fixed: {regions: [x: [0, 1]]}";
    let case = Case::of(&cloud.clone().and(|p| (p.kind, p.mass, p.position) = (5, 10.0, [0.0; 3])), text);
    let fixed = case.run_into("out", 0, "").snapshot(1).gas("Fixed");
    assert!(fixed.len() < count);
    assert_eq!(
        fixed.iter().sum::<f64>(),
        cloud.particles.iter().filter(|p| p.position[0] > 0.0).count() as f64
    );
    case.run(&format!("--overwrite --set fixed.ids=[{count}]")).is_refused(&["fixed.ids", "sink"]);
}

#[test]
fn fixed_particles_of_any_type_stay_on_any_ranks_and_across_a_resume() {
    let text = "time: {end: 0.1}
gravity: {constant: 1, softening: 0.05}
fixed: {ids: [1], regions: [radius: [0.7, 2]]}";
    let galaxy = Initial::galaxy();
    let case = Case::of(&galaxy, text);
    let whole = case.run_into("whole", 0, "");
    let halo = whole.snapshot(1).of_type(1, "Coordinates");
    assert_eq!(halo[..3], galaxy.particles[1].position);
    assert_ne!(halo[3..6], galaxy.particles[6].position);
    case.run_on(3, "--max-steps 2").succeeds();
    case.run("--resume").succeeds();
    case.out().assert_same_bits(&whole);
}

#[test]
fn the_mesh_of_a_periodic_box_does_not_move_them() {
    let text = "time: {end: 0.1}
box: {size: 1}
gravity: {constant: 1, softening: 0.02}
fixed: {ids: [{first: 0, last: 127}]}";
    let cube = Initial::rough_cube(8).with(|p| p.kind = p.id as usize % 2);
    let last = Case::of(&cube, text).run_into("out", 0, "").snapshot(1);
    for kind in [0, 1] {
        let velocities = last.of_type(kind, "Velocities");
        let (of_fixed, of_free) = velocities.split_at(3 * 64);
        assert!(of_fixed.iter().all(|&v| v == 0.0) && of_free.iter().any(|&v| v != 0.0));
    }
}

#[test]
fn a_choice_that_finds_nothing_is_refused() {
    let case = Case::new(LAYERS);
    case.run("--set 'fixed.regions=[x: [0, 1], y: [2, 3]]'").is_refused(&["fixed.regions[1]", "no gas"]);
    case.run("--set fixed.ids=[0]").is_refused(&["fixed.ids", "no particle"]);
}
