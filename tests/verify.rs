//! `sphs-driver verify` passes on the right equations, fails on wrong ones, and tidies up.

use std::fs;
use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::time::Duration;

use tempfile::tempdir;

const DRIVER: &str = env!("CARGO_BIN_EXE_sphs-driver");

fn verify(directory: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(DRIVER);
    command.current_dir(directory).arg("verify").args(arguments);
    command
}

fn verify_on_two_ranks(directory: &Path, arguments: &[&str]) -> Command {
    let mut mpirun = Command::new("mpirun");
    mpirun.current_dir(directory).args(["-n", "2", DRIVER, "verify", "--threads", "1"]);
    mpirun.args(arguments);
    // Open MPI's leave to run in a container and on one core. Other libraries ignore it.
    mpirun.envs([
        ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
        ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
        ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
        ("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe"),
        ("OMPI_MCA_mpi_yield_when_idle", "1"),
    ]);
    mpirun
}

/// The exit status, and all that was printed.
fn ending(output: Output) -> (Option<i32>, String) {
    (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

fn is_empty(directory: &Path) -> bool {
    fs::read_dir(directory).unwrap().next().is_none()
}

fn line_of<'a>(text: &'a str, measure: &str) -> &'a str {
    text.lines().find(|line| line.trim_start().starts_with(measure)).unwrap_or_else(|| panic!("{text}"))
}

#[test]
fn every_problem_passes_and_nothing_is_left() {
    let directory = tempdir().unwrap();
    let (status, text) = ending(verify(directory.path(), &[]).output().unwrap());
    assert_eq!(status, Some(0), "{text}");
    for measure in
        ["l1_vx", "l1_vphi", "r_peak", "mixed", "cloud_mass", "e0_mean", "kinetic_ratio", "r50", "plateau"]
    {
        assert!(line_of(&text, measure).ends_with("ok"), "{text}");
    }
    assert!(is_empty(directory.path()));
}

#[test]
fn a_shock_without_viscosity_fails_and_is_kept() {
    let directory = tempdir().unwrap();
    let arguments = ["sod", "plummer", "--set", "hydro.alpha_viscosity=0"];
    let (status, text) = ending(verify(directory.path(), &arguments).output().unwrap());
    assert_eq!(status, Some(1), "{text}");
    assert!(line_of(&text, "l1_vx").ends_with("FAILED"), "{text}");
    assert!(line_of(&text, "kinetic_ratio").ends_with("ok"), "{text}");
    assert!(text.contains("1 problem failed: sod."), "{text}");
    assert!(directory.path().join("sphs-verify-1/sod/report.html").exists());
}

#[test]
fn a_missing_measure_fails_on_all_ranks_and_is_said_once() {
    let directory = tempdir().unwrap();
    let mut mpirun = verify_on_two_ranks(directory.path(), &["glass", "--set", "output.diagnostics=false"]);
    let (status, text) = ending(mpirun.output().unwrap());
    assert_eq!(status, Some(1), "{text}");
    assert!(text.contains("2 ranks") && line_of(&text, "density_95").ends_with("ok"), "{text}");
    assert!(line_of(&text, "e0_mean").contains("missing"), "{text}");
    assert_eq!(text.matches("failed: glass").count(), 1, "{text}");
}

#[test]
fn mistakes_are_refused_before_anything_runs() {
    let directory = tempdir().unwrap();
    for (arguments, hint) in [(&["sdo"][..], "sod_multimass"), (&["--set", "hydro.kernal=ct"], "kernel")] {
        let (status, text) = ending(verify(directory.path(), arguments).output().unwrap());
        assert_eq!(status, Some(2), "{text}");
        assert!(text.contains(hint) && is_empty(directory.path()), "{text}");
    }
}

/// Sends a signal to `command` once the run of `problem` has begun, in a directory that has an earlier scratch.
fn assert_ends_tidily(command: impl Fn(&Path) -> Command, problem: &str, signal: &str) {
    let directory = tempdir().unwrap();
    let [earlier, scratch] = ["sphs-verify-1", "sphs-verify-2"].map(|name| directory.path().join(name));
    fs::create_dir(&earlier).unwrap();
    let mut child = command(directory.path()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    while !scratch.join(problem).exists() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(10));
    }
    Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap();
    let (status, text) = ending(child.wait_with_output().unwrap());
    assert_eq!(status, Some(1), "{text}");
    assert_eq!(text.matches(&format!("stopped by SIG{signal}")).count(), 1, "{text}");
    assert!(!text.contains("all passed") && earlier.exists() && !scratch.exists(), "{text}");
}

#[test]
fn each_signal_ends_it_and_spares_an_earlier_directory() {
    for signal in ["INT", "TERM", "USR1"] {
        assert_ends_tidily(|directory| verify(directory, &[]), "sod", signal);
    }
}

#[test]
fn a_signal_is_still_heeded_after_a_problem_has_finished() {
    assert_ends_tidily(|directory| verify(directory, &[]), "sod_multimass", "TERM");
}

#[test]
fn a_signal_to_the_launcher_ends_all_ranks() {
    assert_ends_tidily(|directory| verify_on_two_ranks(directory, &[]), "sod", "USR1");
}
