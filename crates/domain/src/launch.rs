//! Starting and aborting MPI.

use std::env;

use mpi::Threading;
use mpi::environment::{self, Universe};
use mpi::topology::SimpleCommunicator;
use mpi::traits::Communicator;

/// One of these is set by Open MPI's mpirun, by whatever speaks PMIx or PMI (srun, Hydra, Intel MPI,
/// Flux), and by the launchers of MVAPICH and Cray.
const LAUNCHER_VARIABLES: [&str; 8] = [
    "OMPI_COMM_WORLD_SIZE",
    "PMIX_RANK",
    "PMI_RANK",
    "PMI_FD",
    "PMI_ID",
    "MPIRUN_RANK",
    "PALS_RANKID",
    "ALPS_APP_PE",
];

/// The number of tasks that srun started, if it started this one.
pub(crate) fn slurm_tasks() -> usize {
    // mpirun starts its daemons with srun, and the ranks inherit that step's variables.
    let under_mpirun =
        env::var_os("OMPI_COMM_WORLD_SIZE").is_some() || env::var_os("MPI_LOCALNRANKS").is_some();
    // So does a command typed into the shell of `srun --pty`, though it runs only once.
    let is_task = env::var("SLURM_TASK_PID") == Ok(std::process::id().to_string());
    let typed = env::var_os("SLURM_PTY_PORT").is_some() && !is_task;
    let tasks = env::var("SLURM_STEP_NUM_TASKS").ok().and_then(|tasks| tasks.parse().ok());
    tasks.filter(|_| !under_mpirun && !typed).unwrap_or(1)
}

/// Starts MPI if a launcher started this process, or if `SPHS_MPI` is set.
///
/// A lone process does without: MPI's own start as a singleton is slow, and fails where there is no ssh.
pub(crate) fn start() -> Option<Universe> {
    let launched = LAUNCHER_VARIABLES.iter().chain(&["SPHS_MPI"]).any(|name| env::var_os(name).is_some());
    // Worker threads never call MPI, so a library that grants less than this does as well.
    launched
        .then(|| mpi::initialize_with_threading(Threading::Funneled))
        .flatten()
        .map(|(universe, _)| universe)
}

/// Ends this process and, through MPI or its launcher, all other ranks.
pub fn abort(status: i32) -> ! {
    // Only the main thread may call MPI. Elsewhere the launcher sees the exit, and ends the job.
    let on_main_thread = std::thread::current().name() == Some("main");
    if on_main_thread && environment::is_initialized() && !environment::is_finalized() {
        SimpleCommunicator::world().abort(status);
    }
    std::process::exit(status)
}
