//! Bad input, dry runs, and what the program prints.

use crate::support::{BLAST, Case, ENDLESS, Initial, names_in};

#[test]
fn bad_input_gets_one_error_and_writes_nothing() {
    let case = Case::new(BLAST);
    let mistakes = [
        ("--set hydro.gama=1.4", "gamma"),
        ("--set hydro.gamma=0.5", "hydro.gamma"),
        ("--set time.end=-1", "time.end"),
        ("--set 'initial_conditions={file: {path: lost.hdf5}}'", "lost.hdf5"),
        ("--set 'gravity={softening: 0.2}'", "half the periodic box"),
        ("--threads 0", "--threads"),
        ("--instruction-set mmx", "mmx"),
        ("--resume --overwrite", "--overwrite"),
        ("--restart", "--restart"),
    ];
    for (options, phrase) in mistakes {
        case.run(options).is_refused(&[phrase]);
    }
    for (options, phrase) in [mistakes[0], mistakes[3], mistakes[8]] {
        case.run_on(3, options).is_refused(&[phrase]);
    }
    case.command("lost.yaml").is_refused(&["lost.yaml"]);
    assert_eq!(names_in(&case.path("")), ["run.yaml"]);
}

#[test]
fn a_problem_too_large_for_the_memory_is_refused() {
    let case = Case::new(BLAST);
    let huge = "--set initial_conditions.sedov.resolution=20000";
    case.run_on(2, huge).is_refused(&["8000000000000 particles", "memory"]);
    case.run(&format!("{huge} --dry-run")).says(" PB").warns("would be refused");
    let limited =
        format!("ulimit -v 1000000; exec {}", Case::line("--set initial_conditions.sedov.resolution=200"));
    case.shell(&limited).finish().is_refused(&["8000000 particles", "there is 1.0 GB"]);
    assert!(!case.path("out").exists());
}

#[test]
fn a_dry_run_counts_and_checks_but_writes_nothing() {
    let case = Case::of(&Initial::cube(5).and(|p| p.kind = 3), "time: {end: 1}");
    case.run_on(2, "--dry-run").says("126 particles, 125 of them gas").says("memory needed").has_no_warning();
    case.run("--dry-run --set output.directory=run.yaml/out").warns("cannot write here");
    assert_eq!(names_in(&case.path("")), ["ic.hdf5", "run.yaml"]);
    let spoilt = Case::of(&Initial::cube(5).and(|p| p.mass = -1.0), "time: {end: 1}");
    spoilt.run("--dry-run").is_refused(&["particle 125 "]);
}

#[test]
fn a_dry_run_foresees_what_the_output_directory_allows() {
    let case = Case::new(ENDLESS);
    case.run("--max-steps 3").succeeds();
    let summary = case.read("out/summary.json");
    case.run("--dry-run").warns("there is a run here already");
    case.run("--dry-run --resume").says("would resume at time 0.06");
    case.run("--dry-run --resume --set hydro.gamma=1.4").is_refused(&["hydro.gamma"]);
    std::fs::remove_dir_all(case.path("out/checkpoint")).unwrap();
    case.run("--dry-run --resume").is_refused(&["checkpoints are gone"]);
    assert_eq!(case.read("out/summary.json"), summary);
}

#[test]
fn only_one_rank_speaks_and_a_quiet_run_is_silent() {
    let case = Case::new(ENDLESS);
    let outcome = case.run_on(3, "--set time.end=0.1");
    assert_eq!(outcome.succeeds().stdout.matches("finished at time 0.1").count(), 1);
    let quiet = case.run("--set time.end=0.1 --overwrite --quiet");
    assert_eq!([&quiet.succeeds().stdout, &quiet.stderr], ["", ""]);
}

#[test]
fn a_log_gets_lines_of_progress() {
    let case = Case::new(ENDLESS);
    let mut process = case.shell(&format!("exec {} > log", Case::line("")));
    process.wait_until(|| case.path("log").exists() && case.read("log").contains(" left\n"));
    assert!(case.read("log").contains("0.0%  time ") && !case.read("log").contains('\x1b'));
}

#[test]
fn a_full_log_does_not_end_a_run() {
    let case = Case::new(ENDLESS);
    case.run("--set time.end=0.1 > /dev/full 2>&1").succeeds();
    assert_eq!(case.out().summary()["status"], "finished");
}
