//! Driven turbulence.

use crate::support::{Case, Initial, Output, assert_near};

/// The turnover time is 0.25.
const BOX: &str = "initial_conditions: {turbulence: {resolution: 8, mach: 2, solenoidal_share: 0.5}}\n";

/// The mean over time of a column, from `start` on.
fn mean(output: &Output, name: &str, start: f64) -> f64 {
    let rows: Vec<_> =
        output.column("time").into_iter().zip(output.column(name)).filter(|row| row.0 >= start).collect();
    let sum: f64 = rows.windows(2).map(|pair| pair[0].1 * (pair[1].0 - pair[0].0)).sum();
    sum / (rows[rows.len() - 1].0 - rows[0].0)
}

#[test]
fn the_mach_number_is_kept_and_the_gas_as_a_whole_stays() {
    let output = Case::new(BOX).run_into("out", 0, "--set time.end=4");
    assert_near((2.0 * mean(&output, "kinetic", 1.5)).sqrt(), 2.0, 0.1);
    assert_near(output.drift(&["momentum_x"]), 0.0, 0.1);
}

#[test]
fn ideal_gas_gains_the_power_that_is_asked_for() {
    let text =
        "initial_conditions: {uniform: {resolution: 8, speed: 0}}\ntime: {end: 6}\ndriving: {power: 2}";
    let output = Case::new(text).run_into("out", 0, "");
    let [kinetic, thermal, driven] =
        ["kinetic", "thermal", "driven"].map(|name| *output.column(name).last().unwrap());
    assert_near(driven, 12.0, 1.2);
    assert_near(kinetic + thermal - output.column("thermal")[0], driven, 0.01 * driven);
    assert!(output.summary()["drift_warning"].is_null());
}

#[test]
fn the_force_has_the_acceleration_that_is_asked_for_in_any_units() {
    let text = "time: {end: 0}\noutput: {diagnostics: true}\nbox: {size: 3e18}
driving: {acceleration: 1e-8, wavenumbers: [1, 4]}";
    let cube = Initial::cube(10).with(|p| {
        (p.position, p.mass, p.energy) = (p.position.map(|x| 3e18 * x), 1e31, 1e9);
    });
    let force = Case::of(&cube, text).run_into("out", 0, "").snapshot(0).gas("DrivingAcceleration");
    // Some 400 random numbers make up the mean square.
    assert_near((force.iter().map(|a| a * a).sum::<f64>() / 1e3).sqrt(), 1e-8, 1.2e-9);
}

#[test]
fn a_seed_gives_the_same_bits_on_any_ranks_and_across_a_resume() {
    let case = Case::new(&format!("{BOX}time: {{end: 0.5}}"));
    let whole = case.run_into("whole", 0, "--threads 2");
    case.run_on(3, "--max-steps 23").succeeds();
    case.run("--resume").succeeds();
    case.out().assert_same_bits(&whole);
    assert_ne!(case.run_into("other", 0, "--set driving.seed=2").statistics(), whole.statistics());
}
