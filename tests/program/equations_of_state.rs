//! The equations of state, against known answers.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use crate::support::{Case, Initial, Snapshot, assert_all_near, assert_near};

const ISOTHERMAL: &str = "equation_of_state: {isothermal: {sound_speed: 1}}";

/// A lattice of density 1 and without internal energy, in a periodic tube of length 1.
fn tube([along, across]: [u32; 2], velocity: impl Fn(f64) -> f64, parameters: &str) -> Case {
    let (spacing, width) = (1.0 / f64::from(along), f64::from(across) / f64::from(along));
    let site =
        |k: u32| [k % along, k / along % across, k / along / across].map(|k| (f64::from(k) + 0.5) * spacing);
    let lattice = Initial::gas((0..along * across * across).map(site))
        .with(|p| (p.velocity[0], p.mass, p.energy) = (velocity(p.position[0]), spacing.powi(3), 0.0));
    Case::of(&lattice, &format!("box: {{size: [1, {width}, {width}], periodic: true}}\n{parameters}"))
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
    let case = tube(
        [400, 1],
        |x| speed * (0.5 - x).signum(),
        &format!("time: {{end: {time}}}\nhydro: {{{ISOTHERMAL}}}"),
    );
    for scheme in ["sphs-matrix", "sphs-energy", "sphs", "classic"] {
        // With fewer neighbours the kernel overrates the density of a lattice that is squeezed along one axis.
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
        let case = tube([64, 1], |x| 1e-3 * (TAU * x).sin(), &parameters);
        case.run("").succeeds().says("sphs-matrix").has_no_warning();
        // A standing wave is at rest after a quarter period, here to 1.5% of that time.
        assert_near(mode(&case.out().snapshot(1)) / 1e-3, 0.0, 0.015 * FRAC_PI_2);
        assert_near(mode(&case.out().snapshot(2)) / 1e-3, -1.0, 0.02);
    }
}

#[test]
fn a_wave_under_its_own_gravity_has_the_frequency_or_the_growth_rate_of_jeans() {
    // ω² = c²k² − 4πGρ, and the amplitude goes as cos ωt or cosh |ω|t.
    let amplitude = |gravity_over_pressure: f64, phase: f64| {
        let (constant, rate) = (PI * gravity_over_pressure, TAU * (1.0 - gravity_over_pressure).abs().sqrt());
        let parameters = format!(
            "time: {{end: {}}}\nhydro: {{{ISOTHERMAL}}}\ngravity: {{constant: {constant}, softening: 0.005}}",
            phase / rate
        );
        mode(&tube([64, 4], |x| 1e-3 * (TAU * x).sin(), &parameters).run_into("out", 0, "").snapshot(1))
            / 1e-3
    };
    assert_near(amplitude(0.5, FRAC_PI_2).acos() / FRAC_PI_2, 1.0, 0.02);
    assert_near(amplitude(2.0, 3.0).acosh() / 3.0, 1.0, 0.02);
}

#[test]
fn a_polytrope_rings_in_its_fundamental_mode() {
    // Unrelaxed, it starts a little out of balance.
    let out = Case::new("initial_conditions: {star: {resolution: 14}}\ntime: {end: 8, max_step: 0.1}")
        .run_into("out", 0, "");
    let rows: Vec<(f64, f64)> = out.column("time").into_iter().zip(out.column("potential")).collect();
    let deepest = |from: f64| {
        let within = rows.iter().filter(|(time, _)| (from..from + 4.0).contains(time));
        within.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0
    };
    // W = −(6/7) GM²/R gives the radius that these few particles have, and ω² = 2.712 GM/R³.
    let radius = -6.0 / 7.0 * rows.len() as f64 / rows.iter().map(|row| row.1).sum::<f64>();
    assert_near((deepest(4.0) - deepest(0.0)) * (2.712 / radius.powi(3)).sqrt() / TAU, 1.0, 0.05);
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
    let case = tube([16, 1], |_| 0.0, &format!("time: {{end: 1}}\nhydro: {{{ISOTHERMAL}}}"));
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
