//! `schema`, `convert`, `plot`, and the report at the end of a run.

use std::fs;

use crate::support::{Case, ENDLESS, Initial};

#[test]
fn the_schema_is_json_that_knows_the_keys() {
    let outcome = Case::new("").command("schema");
    let schema: serde_json::Value = serde_json::from_str(&outcome.says("\"wall_limit\"").stdout).unwrap();
    assert!(schema["properties"]["initial_conditions"].is_object());
}

#[test]
fn a_converted_gadget_file_runs() {
    let case = Case::of(&Initial::ball(6), "");
    let gadget = "InitCondFile ic\nOutputDir results\nComovingIntegrationOn 0\nPeriodicBoundariesOn 0\n\
                  TimeBegin 0\nTimeMax 0.1\nTimeBetSnapshot 0.05\nTimeOfFirstSnapshot 0\nCourantFac 0.15\n\
                  DesNumNgb 50\nGravityConstantInternal 1\nSofteningGas 0.1\nOutputListOn 0\n\
                  UnitLength_in_cm 1\nUnitMass_in_g 1\nUnitVelocity_in_cm_per_s 1\n\
                  SofteningHalo 0\nSofteningDisk 0\nSofteningBulge 0\nSofteningStars 0\nSofteningBndry 0\n";
    case.write("old.param", gadget);
    case.command("old.param").is_refused(&["sphs-driver convert"]);
    case.command("convert old.param > run.yaml").succeeds();
    let output = case.run_into("out", 0, "");
    assert_eq!(output.snapshot_times(), [0.0, 0.05, 0.1]);
    assert!(
        case.read("out/parameters.yaml").contains("courant: 0.3\n") && output.column("potential")[0] < -0.5
    );
    case.command("convert lost.param").is_refused(&["lost.param"]);
}

#[test]
fn a_run_ends_with_a_report_that_plot_can_make_again() {
    let case = Case::new(ENDLESS);
    case.run_on(2, "--set time.end=0.04 --set output.report=true").says("report.html").has_no_warning();
    let report = case.read("out/report.html");
    assert!(report.contains("data:image/png;base64,"));
    fs::remove_file(case.path("out/report.html")).unwrap();
    case.command("plot out").says("report.html");
    assert!(case.read("out/report.html") == report);
}

#[test]
fn plot_draws_any_field_of_a_snapshot() {
    let case = Case::new(ENDLESS);
    case.run("--set time.end=0").succeeds();
    let picture = |options: &str, name: &str| {
        case.command(&format!("plot out/snapshot_0000.hdf5 --pixels 64 {options}")).says(name);
        fs::read(case.path(name)).unwrap()
    };
    let density = picture("", "out/snapshot_0000_Density.png");
    assert!(density.starts_with(b"\x89PNG"));
    assert!(density != picture("--field Velocities:x --project --axis y --output v.png", "v.png"));
    case.command("plot out/snapshot_0000.hdf5 --field Metals").is_refused(&["Metals", "Density"]);
    case.command("plot out --project").is_refused(&["name a snapshot"]);
    case.command("plot lost").is_refused(&["lost"]);
}

#[test]
fn a_failure_to_draw_never_fails_a_run() {
    let case = Case::new(ENDLESS);
    case.write("out/report", "a file where the pictures would go");
    case.run_on(2, "--set time.end=0.04 --set output.report=true").warns("no report");
    assert_eq!(case.out().summary()["status"], "finished");
}
