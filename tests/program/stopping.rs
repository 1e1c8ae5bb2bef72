//! Each way to stop a run ends it on all ranks with a checkpoint.

use crate::support::{Case, ENDLESS, Outcome, Process};

fn assert_stopped_and_resumes(case: &Case, outcome: &Outcome, reason: &str) {
    outcome.says(&format!("stopped by {reason}"));
    let (summary, steps) = (case.out().summary(), case.out().count("steps"));
    assert_eq!([&summary["status"], &summary["stopped_by"]], ["stopped", reason]);
    assert_eq!(case.out().checkpoints().pop(), Some(format!("step_{steps:010}")));
    case.run("--resume --max-steps 2").succeeds();
    assert_eq!(case.out().count("steps"), steps + 2);
    let whole = case.run_into("whole", 0, &format!("--max-steps {}", steps + 2));
    assert!(case.out().statistics() == whole.statistics());
}

fn stop_by(ranks: usize, reason: &str, request: impl FnOnce(&Case, &Process)) {
    let case = Case::new(ENDLESS);
    let mut process = case.start(ranks, "");
    process.wait_until(|| case.out().statistics().lines().count() > 3);
    request(&case, &process);
    assert_stopped_and_resumes(&case, &process.finish(), reason);
}

#[test]
fn signals_stop_a_run() {
    for name in ["USR1", "TERM", "INT"] {
        stop_by(0, &format!("SIG{name}"), |_, process| process.signal(name));
    }
}

#[test]
fn a_signal_passes_through_mpirun() {
    stop_by(3, "SIGUSR1", |_, process| process.signal("USR1"));
}

#[test]
fn a_signal_to_one_rank_stops_all() {
    let case = Case::new(ENDLESS);
    let mut process = case.start_with_odd_rank("echo $$ > pid", "");
    process.wait_until(|| case.out().has("snapshot_0000.hdf5"));
    case.shell("kill -TERM $(cat pid)").finish().succeeds();
    assert_stopped_and_resumes(&case, &process.finish(), "SIGTERM");
}

#[test]
fn a_stop_file_stops_one_job() {
    stop_by(3, "STOP", |case, _| case.write("out/STOP", ""));
}

#[test]
fn the_wall_limit_stops_a_run() {
    let case = Case::new(ENDLESS);
    assert_stopped_and_resumes(&case, &case.run_on(2, "--set checkpoint.wall_limit=1s"), "wall_limit");
}

#[test]
fn a_job_takes_a_step_however_short_its_wall_limit() {
    let case = Case::new(ENDLESS);
    for steps in [1, 2] {
        case.run("--resume --set checkpoint.wall_limit=0.001s").says("stopped by wall_limit");
        assert_eq!(case.out().count("steps"), steps);
    }
}

#[test]
fn a_stall_in_one_job_does_not_cut_later_jobs_short() {
    let case = Case::new(ENDLESS);
    case.run("--max-steps 1").succeeds();
    let name = "out/checkpoint/step_0000000001/manifest";
    let mut manifest: serde_json::Value =
        serde_json::from_str(case.read(name).split_once('\n').unwrap().1).unwrap();
    manifest["ledger"]["longest_step_seconds"] = 3000.0.into();
    assert!(manifest["ledger"]["checkpoint_seconds"].as_f64().unwrap() > 0.0);
    manifest["ledger"]["checkpoint_seconds"] = 3000.0.into();
    case.write_manifest(name, 1, &manifest.to_string());
    case.run("--resume --max-steps 5 --set checkpoint.wall_limit=1h").says("stopped by max_steps");
    // The remembered time made the job write one after its first step, and so learn better.
    assert_eq!(case.out().checkpoints(), ["step_0000000002", "step_0000000006"]);
}
