//! Launchers that do not fit, ranks that differ, and commands that need no MPI.

use crate::support::{Case, ENDLESS, Outcome, names_in};

fn with_variables(case: &Case, variables: &str, line: &str) -> Outcome {
    case.shell(&format!("exec env {variables} {line}")).finish()
}

/// Two ranks with a line each, in the working directories `a` and `b`.
fn on_two_nodes(case: &Case, line: &str) -> Outcome {
    ["a", "b"].iter().for_each(|node| case.write(&format!("{node}/run.yaml"), ENDLESS));
    case.shell(&format!("exec mpirun -n 1 --wdir \"$PWD/a\" {line} : -n 1 --wdir \"$PWD/b\" {line}")).finish()
}

#[test]
fn tasks_that_mpi_does_not_connect_are_refused() {
    let case = Case::new(ENDLESS);
    let launchers = [
        ("MPIRUN_RANK=0 MPIRUN_NPROCS=2", "own mpirun"),
        ("SLURM_STEP_NUM_TASKS=2 SLURM_PROCID=0", "--mpi=pmix"),
    ];
    for line in [&Case::line("--max-steps 1"), "\"$0\" verify sod"] {
        for (variables, remedy) in launchers {
            with_variables(&case, variables, line).is_refused(&["built for ", remedy]);
        }
    }
    let second = with_variables(&case, "MPIRUN_RANK=1", &Case::line("--max-steps 1"));
    assert_eq!((second.status, second.stderr.as_str()), (Some(2), ""));
    assert_eq!(names_in(&case.path("")), ["run.yaml"]);
}

#[test]
fn a_lone_run_in_an_allocation_is_no_mistake() {
    let case = Case::new(ENDLESS);
    let in_a_job_script = "SLURM_NTASKS=8 SLURM_PROCID=0";
    let srun_of_one = "SLURM_NTASKS=8 SLURM_STEP_NUM_TASKS=1 SLURM_PROCID=0";
    let line = Case::line("--max-steps 1 --overwrite");
    for variables in [in_a_job_script, srun_of_one] {
        with_variables(&case, variables, &line).says("on 1 rank");
    }
    with_variables(&case, "SLURM_STEP_NUM_TASKS=8", &format!("mpirun -n 1 {line}")).says("on 1 rank");
}

#[test]
fn commands_that_need_no_mpi_do_not_start_it() {
    let case = Case::new(ENDLESS);
    case.run("--set time.end=0").succeeds();
    // With these Open MPI, and MPICH, cannot start.
    let broken = "PMIX_RANK=0 OMPI_MCA_pml=none_such PMI_FD=99";
    assert_ne!(with_variables(&case, broken, &Case::line("--dry-run")).status, Some(0));
    let command = |arguments| with_variables(&case, broken, &format!("\"$0\" {arguments}"));
    for arguments in
        ["schema", "--help", "--version", "verify --help", "plot out/snapshot_0000.hdf5 --pixels 16"]
    {
        command(arguments).succeeds();
    }
    command("convert lost.param").is_refused(&["lost.param"]);
    command("plot --colour").is_refused(&["--colour"]);
}

#[test]
fn a_run_that_is_typed_into_the_shell_of_an_srun_does_not_wait_for_its_other_tasks() {
    let case = Case::new(ENDLESS);
    let task = "SLURM_PTY_PORT=1 SLURM_TASK_PID=1 SLURM_STEP_NUM_TASKS=4 PMIX_RANK=0 OMPI_MCA_pml=none_such PMI_FD=99";
    // On a terminal of its own, with the job control of an interactive shell or without it.
    let in_shell = |options: &str| {
        case.write(
            "typed.sh",
            format!("{} --max-steps 1 --overwrite; exit $?", Case::line("").replace("$0", "$1")),
        );
        with_variables(&case, task, &format!("script -qec \"exec bash {options} typed.sh '$0'\" /dev/null"))
    };
    in_shell("--norc -i").says("on 1 rank");
    assert_ne!(in_shell("").status, Some(0), "a wrapper's command is a task, and starts MPI");
}

#[test]
fn under_a_launcher_such_commands_are_done_once() {
    let case = Case::new("");
    let on_three = |arguments| case.shell(&format!("exec mpirun -n 3 \"$0\" {arguments}")).finish();
    assert_eq!(on_three("schema").succeeds().stdout, case.command("schema").stdout);
    on_three("convert lost.param").is_refused(&["lost.param"]);
}

#[test]
fn a_directory_that_ranks_do_not_share_is_found_before_any_work() {
    let case = Case::new("");
    on_two_nodes(&case, "\"$0\" verify sod").is_refused(&["rank 1 does not share", "run verify in"]);
    assert_eq!(names_in(&case.path("a")), ["run.yaml"]);
    // As an earlier job may have left it.
    case.write("b/out/.lock", "");
    on_two_nodes(&case, &Case::line("--resume --max-steps 1"))
        .is_refused(&["out: rank 1", "output.directory"]);
    assert_eq!(names_in(&case.path("a/out")), [".lock"]);
}

#[test]
fn a_mistake_on_one_rank_alone_ends_all_with_one_error() {
    let case = Case::new(ENDLESS);
    let mistakes = [
        ("--set hydro.gama=1.4", "gamma"),
        ("--restart", "--restart"),
        ("--set time.end=-1", "time.end"),
        ("--set hydro.gamma=1.4", "rank 2 was given other options"),
        ("--instruction-set mmx", "rank 2 was given other options"),
    ];
    for (options, phrase) in mistakes {
        let (sound, odd) = (Case::line("--max-steps 1"), Case::line(&format!("--max-steps 1 {options}")));
        case.shell(&format!("exec mpirun -n 2 {sound} : -n 1 {odd}")).finish().is_refused(&[phrase]);
    }
    assert_eq!(names_in(&case.path("")), ["run.yaml"]);
}
