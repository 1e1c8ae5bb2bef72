//! An output directory is never changed unasked, and has one job at a time.

use crate::support::{BLAST, Case, ENDLESS, GALAXY, Initial, names_in};

#[test]
fn the_recorded_parameters_repeat_the_run() {
    for case in [Case::new(BLAST), Case::of(&Initial::galaxy(), GALAXY)] {
        let first =
            case.run_into("first", 0, "--set time.end=0.01 --set hydro.gamma=7/5 --set time.courant=0.1");
        case.command("first/parameters.yaml --set output.directory=second").succeeds();
        case.output("second").assert_same_bits(&first);
    }
}

#[test]
fn a_run_is_not_overwritten_unasked_or_for_a_run_that_cannot_start() {
    let case = Case::of(&Initial::cube(4), "time: {end: 0.1}");
    let copy = case.run_into("copy", 0, "");
    case.run("").succeeds();
    let parameters = case.read("out/parameters.yaml");
    case.run_on(2, "--set time.end=0.2").is_refused(&["out: ", "--resume", "--overwrite"]);
    Initial::cube(4).and(|p| p.energy = f64::NAN).write(&case.path("ic.hdf5"));
    case.run("--overwrite --set time.end=0.2").is_refused(&["particle 64 "]);
    case.out().assert_same_bits(&copy);
    assert_eq!(
        (case.read("out/parameters.yaml"), case.out().checkpoints()),
        (parameters, copy.checkpoints())
    );
}

#[test]
fn overwriting_removes_only_what_the_program_writes() {
    let case = Case::new(ENDLESS);
    let theirs =
        ["notes.txt", "snapshot_0001_Density.png", "snapshot_001.hdf5", "report/mine.png", "checkpoint/x"];
    theirs.iter().for_each(|name| case.write(&format!("out/{name}"), "mine"));
    case.run("--set time.end=0.04 --set output.interval=0.02 --set output.report=true").succeeds();
    case.run("--overwrite --set time.end=0").succeeds();
    theirs.iter().for_each(|name| assert_eq!(case.read(&format!("out/{name}")), "mine"));
    assert_eq!(
        names_in(&case.path("out")).join(" "),
        ".lock checkpoint notes.txt parameters.yaml report snapshot_0000.hdf5 snapshot_0001_Density.png \
         snapshot_001.hdf5 statistics.csv summary.json"
    );
    assert_eq!(names_in(&case.path("out/report")), ["mine.png"]);
    assert_eq!(case.out().checkpoints(), ["step_0000000000", "x"]);
    assert_eq!(case.out().column("time"), [0.0]);
}

#[test]
fn a_run_never_removes_its_own_input() {
    let case = Case::new(ENDLESS);
    case.run("--set time.end=0.02").succeeds();
    for source in [
        "{file: {path: out/snapshot_0001.hdf5}}",
        "{uniform: {resolution: 8, glass: out/snapshot_0001.hdf5}}",
    ] {
        let options = format!("--overwrite --max-steps 0 --set 'initial_conditions={source}'");
        case.run(&options).is_refused(&["its own initial conditions"]);
        assert_eq!(case.out().snapshot_times(), [0.0, 0.02]);
    }
}

#[test]
fn a_run_never_writes_over_the_user_s_parameter_file() {
    let (case, own) = (Case::new(ENDLESS), format!("# Mine.\n{ENDLESS}"));
    case.write("out/parameters.yaml", &own);
    let line = "out/parameters.yaml --set output.directory=out --max-steps 0";
    for option in ["--resume", "--overwrite"] {
        case.command(&format!("{line} {option}")).is_refused(&["its own parameter file"]);
    }
    assert_eq!(case.read("out/parameters.yaml"), own);
    // A run's record is another matter.
    case.run("--overwrite --max-steps 0").succeeds();
    case.command(&format!("{line} --overwrite")).succeeds();
}

#[test]
fn snapshots_from_elsewhere_are_not_resumed_over() {
    let case = Case::new(ENDLESS);
    case.write("out/snapshot_0000.hdf5", "another code's");
    case.run("--resume").is_refused(&["no run to resume"]);
    assert_eq!(case.read("out/snapshot_0000.hdf5"), "another code's");
}

#[test]
fn a_directory_that_cannot_be_made_is_refused() {
    Case::new(ENDLESS)
        .run_on(2, "--set output.directory=run.yaml/out")
        .is_refused(&["run.yaml/out: cannot write"]);
}

#[test]
fn a_second_job_is_kept_out_and_a_killed_one_blocks_nobody() {
    let case = Case::new(ENDLESS);
    let mut first = case.start(0, "");
    first.wait_until(|| case.out().has("snapshot_0000.hdf5"));
    for options in ["", "--resume", "--overwrite"] {
        case.run(options).is_refused(&["another job is running"]);
    }
    assert_eq!(first.kill().status, None);
    case.run("--resume --max-steps 2").says("stopped by max_steps");
}

#[test]
fn two_jobs_started_together_leave_one_sound_run() {
    let case = Case::new(BLAST);
    for outcome in [case.start(0, "--resume"), case.start(0, "--resume")].map(|process| process.finish()) {
        if outcome.status != Some(0) {
            outcome.is_refused(&["another job is running"]);
        }
    }
    case.out().assert_same_bits(&case.run_into("alone", 0, ""));
}
