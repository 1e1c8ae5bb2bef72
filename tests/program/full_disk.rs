//! A write that fails ends the run with a message, and loses nothing.

use crate::support::{Case, ENDLESS, Outcome, names_in};

/// 4,096 particles, whose snapshots take 0.3 MB and whose checkpoints 0.7 MB.
const RUN: &str = "initial_conditions: {uniform: {resolution: 16}}
time: {end: 0.04, max_step: 0.005}
hydro: {scheme: classic}
output: {interval: 0.01}
";

fn resume_with_files_up_to(case: &Case, kilobytes: u32, options: &str) -> Outcome {
    case.shell(&format!("ulimit -f {}; exec {} --resume", 2 * kilobytes, Case::line(options))).finish()
}

fn assert_whole_files_only(case: &Case) {
    let names = [names_in(&case.path("out")), case.out().checkpoints()].concat();
    assert!(!names.iter().any(|name| name.ends_with(".partial")), "{names:?}");
    assert!(case.out().snapshots().iter().all(|snapshot| snapshot.gas("Density").len() == 4096));
}

#[test]
fn a_limit_on_file_size_stops_a_snapshot_or_a_checkpoint() {
    let case = Case::new(RUN);
    resume_with_files_up_to(&case, 100, "").fails(&["snapshot_0000.hdf5"]);
    assert_whole_files_only(&case);
    case.run("--resume --max-steps 1").succeeds();
    for (kilobytes, name) in [(100, "snapshot_0001.hdf5"), (500, "part_0")] {
        resume_with_files_up_to(&case, kilobytes, "").fails(&[name]);
        assert_whole_files_only(&case);
        assert_eq!(case.out().checkpoints(), ["step_0000000001"]);
    }
    case.run("--resume").says("after 1 step");
    case.out().assert_same_bits(&case.run_into("whole", 0, ""));
}

#[test]
fn the_statistics_never_end_in_half_a_row() {
    let case = Case::new(ENDLESS);
    case.run("--max-steps 1").succeeds();
    resume_with_files_up_to(&case, 4, "").fails(&["statistics.csv", "--resume"]);
    assert!(case.out().statistics().ends_with('\n'));
}

#[test]
#[ignore = "needs the right to mount; scripts/test.sh runs it where there is that"]
fn a_disk_that_fills_up_leaves_a_run_that_resumes() {
    let case = Case::new(RUN);
    // The mount is private to the shell, and goes with it.
    let on_small_disk = |kilobytes: u32, line: &str| {
        let script = format!("mount -t tmpfs -o size={kilobytes}k tmpfs disk && cd disk && {line}");
        case.shell(&format!("mkdir -p disk; exec unshare --mount sh -c '{script}' \"$0\"")).finish()
    };
    let whole = case.run_into("whole", 0, "");
    for (kilobytes, name) in [(1500, "snapshot_0002.hdf5"), (2600, "part_")] {
        let run = Case::line("--resume");
        let line = format!(
            "cp ../run.yaml . && {run} --max-steps 1 && mpirun -n 2 {run}; \
             status=$?; rm -rf ../out; cp -r out ..; exit $status"
        );
        on_small_disk(kilobytes, &line).fails(&[name, "space"]);
        assert_whole_files_only(&case);
        case.run("--resume").says("after 1 step");
        case.out().assert_same_bits(&whole);
    }
}
