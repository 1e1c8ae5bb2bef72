//! Gas that is not ideal, against known answers.

use std::f64::consts::{FRAC_PI_2, TAU};

use crate::support::{Case, Initial, Snapshot, assert_all_near, assert_near};

const ISOTHERMAL: &str = "equation_of_state: {isothermal: {sound_speed: 1}}";

/// A row of particles at the density 1 and without internal energy, in a periodic tube of length 1.
fn tube(count: u32, velocity: impl Fn(f64) -> f64, parameters: &str) -> Case {
    let spacing = 1.0 / f64::from(count);
    let row = Initial::gas((0..count).map(|k| [(f64::from(k) + 0.5) * spacing, 0.0, 0.0]));
    let row =
        row.with(|p| (p.velocity[0], p.mass, p.energy) = (velocity(p.position[0]), spacing.powi(3), 0.0));
    Case::of(&row, &format!("box: {{size: [1, {spacing}, {spacing}]}}\n{parameters}"))
}

/// The amplitude of sin 2πx in the velocity.
fn mode(snapshot: &Snapshot) -> f64 {
    let (positions, velocities) = (snapshot.gas_vectors("Coordinates"), snapshot.gas_vectors("Velocities"));
    let sum: f64 = positions.iter().zip(&velocities).map(|(x, v)| v[0] * (TAU * x[0]).sin()).sum();
    2.0 * sum / positions.len() as f64
}

#[test]
fn isothermal_streams_meet_in_the_exact_shock() {
    let (speed, time) = (2.0, 0.12);
    let shock_speed = (f64::hypot(speed, 2.0) - speed) / 2.0;
    let jump = (speed + shock_speed).powi(2);
    let case =
        tube(400, |x| speed * (0.5 - x).signum(), &format!("time: {{end: {time}}}\nhydro: {{{ISOTHERMAL}}}"));
    for scheme in ["sphs-matrix", "sphs-energy", "sphs", "classic"] {
        // Fewer neighbours would not reach across the tube in gas that is compressed along it.
        let options = format!("--overwrite --set hydro.scheme={scheme} --set hydro.neighbours=442");
        case.run(&options).succeeds().has_no_warning();
        let end = case.out().snapshot(1);
        let (positions, density) = (end.gas_vectors("Coordinates"), end.gas("Density"));
        let depth = |k: &usize| (positions[*k][0] - 0.5).abs() / (shock_speed * time);
        let behind: Vec<f64> =
            (0..400).filter(|k| (0.3..0.7).contains(&depth(k))).map(|k| density[k]).collect();
        assert_near(behind.iter().sum::<f64>() / behind.len() as f64 / jump, 1.0, 0.04);
        assert_all_near(&end.gas("Pressure"), &density, 1e-6);
        assert_all_near(&end.gas("InternalEnergy"), &[1.5; 400], 1e-6);
    }
}

#[test]
fn sound_has_its_speed_on_both_branches_of_barotropic_gas() {
    // (ρ/ρ_c)^(γ − 1) is 1e-4, 1 and 100.
    for (critical_density, squared_speed) in [(1e10, 9.0 * 1.00014), (1.0, 9.0 * 2.4), (1e-5, 9.0 * 141.0)] {
        let quarter = FRAC_PI_2 / (TAU * f64::sqrt(squared_speed));
        let parameters = format!(
            "time: {{end: {}}}\noutput: {{times: [{quarter}]}}\nhydro: {{gamma: 1.4, \
             equation_of_state: {{barotropic: {{sound_speed: 3, critical_density: {critical_density}}}}}}}",
            2.0 * quarter
        );
        let case = tube(64, |x| 1e-3 * (TAU * x).sin(), &parameters);
        case.run("").succeeds().says("sphs-matrix").has_no_warning();
        // A standing wave is at rest after a quarter period, here to 1.5% of that time.
        assert_near(mode(&case.out().snapshot(1)) / 1e-3, 0.0, 0.015 * FRAC_PI_2);
        assert_near(mode(&case.out().snapshot(2)) / 1e-3, -1.0, 0.02);
    }
}

#[test]
fn a_disc_in_cgs_has_the_sound_speed_of_its_place_on_any_ranks_and_across_a_resume() {
    let (length, speed) = (1.5e13, 2e5);
    let ball = Initial::ball(10).and(|p| p.position = [0.1, 0.0, 0.5]).with(|p| {
        p.velocity = [-p.position[1], p.position[0], 0.0].map(|v| v * speed);
        (p.position, p.mass, p.energy) = (p.position.map(|x| x * length), p.mass * 2e31, f64::NAN);
    });
    let case = Case::of(
        &ball,
        "time: {end: 2e7}
hydro:
  equation_of_state:
    locally_isothermal: {sound_speed: 2e5, radius: 1.5e13, exponent: 0.25, centre: [1.5e12, 0, 0]}",
    );
    let whole = case.run_alone_and_on_three();
    for snapshot in whole.snapshots() {
        let wanted = snapshot.gas_vectors("Coordinates").into_iter().zip(snapshot.gas("Density"));
        let wanted = wanted.map(|([x, y, _], density)| {
            density * speed * speed / f64::hypot(x / length - 0.1, y / length).max(0.01).sqrt()
        });
        snapshot
            .gas("Pressure")
            .into_iter()
            .zip(wanted)
            .for_each(|(p, wanted)| assert_near(p / wanted, 1.0, 1e-6));
    }
    case.run("--max-steps 3").succeeds();
    case.run("--resume").succeeds();
    case.out().assert_same_bits(&whole);
}

#[test]
fn what_needs_ideal_gas_is_refused() {
    let case = tube(16, |_| 0.0, &format!("time: {{end: 1}}\nhydro: {{{ISOTHERMAL}}}"));
    let comoving = "time.start=0.5 --set 'cosmology={omega_matter: 1, omega_lambda: 0, hubble: 1}' \
                    --set 'units={length_cm: 1e24, mass_g: 1e43, velocity_cm_s: 1e5}'";
    for (setting, words) in [
        ("hydro.scheme=osph", ["hydro.scheme", "needs ideal gas"]),
        ("hydro.thermal=entropy", ["hydro.thermal", "remove this key"]),
        ("hydro.alpha_entropy=1", ["hydro.alpha_entropy", "remove this key"]),
        ("hydro.min_internal_energy=1", ["hydro.min_internal_energy", "remove this key"]),
        ("hydro.equation_of_state.isothermal.sound_speed=0", ["sound_speed", "above 0"]),
        ("hydro.equation_of_state=barotropic", ["sound_speed", "required"]),
        (comoving, ["hydro.equation_of_state", "comoving"]),
    ] {
        case.run(&format!("--set {setting}")).is_refused(&words);
    }
    let sod = Case::new(&format!("initial_conditions: sod\nhydro: {{{ISOTHERMAL}}}"));
    sod.run("").is_refused(&["hydro.equation_of_state", "for ideal gas"]);
}
