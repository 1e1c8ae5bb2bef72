//! Whole runs against exact solutions and conservation laws.

use crate::support::{BLAST, Case, GALAXY, Initial, assert_all_near, assert_near, distance};

/// Density, velocity and pressure of Sod's (1978) tube for γ = 1.4, at `speed` = x/t.
fn exact_sod(speed: f64) -> [f64; 3] {
    let sound = 1.4f64.sqrt();
    match speed {
        _ if speed < -sound => [1.0, 0.0, 1.0],
        ..-0.07027 => {
            let velocity = (sound + speed) / 1.2;
            let cooling = 1.0 - 0.2 * velocity / sound;
            [cooling.powi(5), velocity, cooling.powi(7)]
        }
        ..0.92745 => [0.42632, 0.92745, 0.30313],
        ..1.75216 => [0.26557, 0.92745, 0.30313],
        _ => [0.125, 0.0, 0.1],
    }
}

/// The mean errors of density, velocity and pressure.
fn sod_errors(problem: &str) -> [f64; 3] {
    let case = Case::new(&format!(
        "initial_conditions: {{sod: {problem}}}\ntime: {{end: 0.2}}\nhydro: {{gamma: 1.4}}"
    ));
    let last = case.run_into("out", 0, "").snapshot(1);
    let (velocities, densities, pressures) =
        (last.gas_vectors("Velocities"), last.gas("Density"), last.gas("Pressure"));
    let (mut errors, mut count) = ([0.0; 3], 0.0);
    for (i, [x, ..]) in last.gas_vectors("Coordinates").into_iter().enumerate() {
        if (0.5..1.5).contains(&x) {
            let (found, exact) = ([densities[i], velocities[i][0], pressures[i]], exact_sod((x - 1.0) / 0.2));
            (0..3).for_each(|k| errors[k] += (found[k] - exact[k]).abs());
            count += 1.0;
        }
    }
    errors.map(|error| error / count)
}

#[test]
fn sod_converges_to_the_exact_solution() {
    for multimass in [false, true] {
        let [coarse, fine] =
            [100, 300].map(|n| sod_errors(&format!("{{resolution: {n}, multimass: {multimass}}}")));
        assert!((0..3).all(|k| fine[k] < 0.012 && fine[k] < coarse[k]), "{coarse:?} {fine:?}");
        // Only the velocity is free of the kernel's bias on a lattice.
        assert!(fine[1] < 0.6 * coarse[1], "{coarse:?} {fine:?}");
    }
}

#[test]
fn global_steps_conserve_to_rounding_and_individual_steps_nearly() {
    let case = Case::of(&Initial::rough_cube(10).with(|p| p.energy *= p.energy.powi(3)), "time: {end: 0.5}");
    for (stepping, limit) in [("global", 2e-5), ("individual", 2e-3)] {
        let output = case.run_into(stepping, 0, &format!("--set time.stepping={stepping}"));
        let all_active = output.count("particle_updates") == 1000 * output.count("steps");
        assert_eq!(all_active, stepping == "global");
        let drifts = ["mass", "momentum_x", "momentum_y", "momentum_z"].map(|name| output.drift(&[name]));
        assert!(drifts.iter().all(|&drift| drift < limit), "{stepping}: {drifts:?}");
        assert_near(output.energy_error(), 0.0, 2e-3);
        assert!(output.drift(&["kinetic"]) > 0.02);
    }
}

#[test]
fn a_spinning_ball_keeps_its_angular_momentum() {
    let spinning = Initial::ball(10).with(|p| p.velocity = [-p.position[1], p.position[0], 0.0]);
    let case = Case::of(&spinning, "time: {end: 0.5}");
    for (stepping, limit) in [("global", 1e-6), ("individual", 1e-3)] {
        let output = case.run_into(stepping, 0, &format!("--set time.stepping={stepping}"));
        assert_near(output.column("angular_momentum_z")[0], 0.4, 0.03);
        assert_near(output.drift(&["angular_momentum_z"]), 0.0, limit);
    }
}

#[test]
fn a_collapse_under_gravity_keeps_its_energy() {
    let output = Case::of(&Initial::galaxy(), GALAXY).run_into("out", 0, "");
    assert!(output.drift(&["potential"]) > 0.1);
    assert_near(output.energy_error(), 0.0, 0.01);
}

#[test]
fn a_blast_wakes_the_gas_in_its_way() {
    let case = Case::new(BLAST);
    let individual = case.run_into("individual", 0, "");
    let global = case.run_into("global", 0, "--set time.stepping=global");
    assert_near(individual.energy_error(), 0.0, 0.01);
    assert_near(global.energy_error(), 0.0, 0.002);
    assert_all_near(&individual.snapshot(3).gas("Density"), &global.snapshot(3).gas("Density"), 0.03);
}

#[test]
fn the_steps_of_neighbours_are_within_a_factor_of_four() {
    let options = "--set output.diagnostics=true --set time.end=0.01";
    let last = Case::new(BLAST).run_into("out", 3, options).snapshot(1);
    let (x, h, steps) = (last.gas_vectors("Coordinates"), last.gas("SmoothingLength"), last.gas("TimeStep"));
    let longest = steps.iter().copied().fold(0.0, f64::max);
    let hurried: Vec<usize> = (0..x.len()).filter(|&i| steps[i] < longest / 4.001).collect();
    assert!(!hurried.is_empty());
    for i in hurried {
        // They were neighbours when their steps began.
        for j in (0..x.len()).filter(|&j| distance(x[i], x[j], 1.0) < 0.9 * h[i].max(h[j])) {
            assert!(steps[j] < 4.001 * steps[i], "particles {i} and {j}");
        }
    }
}

#[test]
fn the_published_scheme_warns_of_supersonic_gas_of_unequal_masses() {
    let moving = |initial: Initial, speed: f64| {
        Case::of(
            &initial.with(|p| p.velocity = [speed, 0.0, 0.0]),
            "time: {end: 0.02}\nhydro: {scheme: sphs}",
        )
    };
    let fast = moving(Initial::rough_cube(6), 2.0);
    fast.run_on(2, "--quiet").warns("faster than sound").warns("sphs-energy");
    fast.run("--overwrite --set hydro.scheme=sphs-energy").has_no_warning();
    moving(Initial::rough_cube(6), 0.3).run("").has_no_warning();
    moving(Initial::cube(6), 2.0).run("").has_no_warning();
}
