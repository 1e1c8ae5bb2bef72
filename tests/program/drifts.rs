//! A run says so when it has lost what its equations conserve, and only then.

use crate::support::{BLAST, Case, Initial, assert_near};

/// Two equal stars on an eccentric orbit, with steps far too long for their closest approach.
fn coarse_binary(boost: f64) -> Case {
    let stars = Initial::gas([[-1.0, 0.0, 0.0], [1.0, 0.0, 0.0]]).with(|p| {
        (p.kind, p.velocity) = (4, [boost, 0.15 * p.position[0], 0.0]);
    });
    Case::of(&stars, "time: {end: 12}\ngravity: {constant: 1, softening: 0.05, step_accuracy: 1}")
}

const FINE: &str = "--overwrite --set gravity.step_accuracy=0.002";

fn largest(case: &Case, quantity: &str) -> Option<f64> {
    case.out().summary()["drifts"][quantity]["largest"].as_f64()
}

#[test]
fn a_drift_is_told_once_and_stays_in_the_summary_and_the_report() {
    let case = coarse_binary(0.0);
    case.run("").warns("the energy has drifted").warns("gravity.step_accuracy");
    // The largest part of the energy is the potential, G m²/r.
    let parts = ["kinetic", "potential"].map(|name| case.out().column(name));
    let change = |row: usize| (parts[0][row] + parts[1][row] - parts[0][0] - parts[1][0]).abs() / 0.125;
    let wanted = (0..parts[0].len()).map(change).fold(0.0, f64::max);
    assert_near(largest(&case, "energy").unwrap() / wanted, 1.0, 1e-5);

    let warning = case.out().summary()["drift_warning"].as_str().unwrap().to_owned();
    case.run_on(2, "--resume --set time.end=20 --set output.report=true").has_no_warning();
    assert_eq!(case.out().summary()["drift_warning"], warning);
    assert!(case.read("out/report.html").split_once("<nav>").unwrap().0.contains(&warning));

    case.run(FINE).has_no_warning();
    assert!(case.out().summary()["drift_warning"].is_null());
}

#[test]
fn a_drift_counts_from_the_start_of_the_run_and_not_of_the_job() {
    let case = coarse_binary(0.0);
    let whole = case.run_into("whole", 0, "").summary();
    case.run("--max-steps 1").has_no_warning();
    case.run_on(3, "--resume").warns("has drifted");
    for key in ["drifts", "drift_warning"] {
        assert_eq!(case.out().summary()[key], whole[key]);
    }
}

#[test]
fn a_bulk_motion_neither_hides_a_drift_nor_passes_for_one() {
    let case = coarse_binary(300.0);
    case.run("").warns("the energy has drifted");
    case.run(FINE).has_no_warning();
}

#[test]
fn only_what_the_equations_conserve_is_judged() {
    let judged = |case: &Case, options: &str| {
        case.run(&format!("--overwrite {options}")).has_no_warning();
        ["energy", "momentum", "mass"].map(|quantity| largest(case, quantity).is_some())
    };
    let blast = Case::new(BLAST);
    assert_eq!(judged(&blast, ""), [true; 3]);
    assert_eq!(judged(&blast, "--set hydro.scheme=classic"), [true; 3]);
    assert_eq!(judged(&blast, "--set hydro.scheme=sphs"), [false, true, true]);
    assert_eq!(judged(&blast, "--set hydro.momentum=e0_subtracted --max-steps 1"), [false, false, true]);
    assert_eq!(judged(&Case::new("initial_conditions: {glass: {resolution: 6}}"), ""), [false, false, true]);
}
