//! What started this process; starting and aborting MPI.

use std::env;

use crate::network::{self, Network};

/// The variables in which launchers give a process its rank and, if they do, the number of ranks.
/// An `mpirun` comes before `srun`, whose variables its ranks may inherit.
const LAUNCHERS: [(&str, Option<&str>); 7] = [
    ("OMPI_COMM_WORLD_RANK", Some("OMPI_COMM_WORLD_SIZE")), // Open MPI's mpirun
    ("MPIRUN_RANK", Some("MPIRUN_NPROCS")),                 // MVAPICH
    ("PMI_RANK", Some("PMI_SIZE")),                         // Hydra (MPICH, Intel MPI), srun --mpi=pmi2, Flux
    ("PMI_ID", Some("MPI_LOCALNRANKS")),                    // Hydra, through a port
    ("PALS_RANKID", Some("PALS_LOCAL_SIZE")),               // Cray
    ("ALPS_APP_PE", None),                                  // Cray
    ("PMIX_RANK", None),                                    // srun --mpi=pmix, and all else that speaks PMIx
];

fn is_set(name: &str) -> bool {
    env::var_os(name).is_some()
}

fn number(name: &str) -> Option<usize> {
    env::var(name).ok()?.parse().ok()
}

/// Whether this process descends from the task of an `srun --pty`, and so has the variables of a task that it is not.
fn is_below_a_pty_task() -> bool {
    let under_mpirun = ["OMPI_COMM_WORLD_SIZE", "MPI_LOCALNRANKS", "MPIRUN_RANK"].into_iter().any(is_set);
    is_set("SLURM_PTY_PORT") && number("SLURM_TASK_PID") != Some(std::process::id() as usize) && !under_mpirun
}

/// Whether an interactive shell started this process: it has a terminal, and does not share the process group
/// of its session's leader. The command of a wrapper that runs as a task does not count.
fn is_typed() -> bool {
    let status = std::fs::read_to_string("/proc/self/stat").unwrap_or_default();
    let after_name: Vec<_> = status.rsplit(')').next().unwrap_or_default().split_whitespace().collect();
    matches!(after_name[..], [_state, _parent, group, session, terminal, ..] if terminal != "0" && group != session)
}

/// What the launcher says of this process.
#[derive(Clone, Copy)]
struct Place {
    rank: usize,
    /// There are at least so many processes.
    processes: usize,
}

impl Place {
    fn from_launcher() -> Option<Self> {
        // MPI would wait for ever for the step's other tasks.
        if is_below_a_pty_task() && is_typed() {
            return None;
        }
        let is_present = |(rank, size): &(&str, Option<&str>)| is_set(rank) || size.is_some_and(is_set);
        let Some((rank, size)) = LAUNCHERS.into_iter().find(is_present) else {
            // PMI needs no more than a socket.
            return is_set("PMI_FD").then_some(Self { rank: 0, processes: 1 });
        };
        let rank = number(rank).unwrap_or(0);
        Some(Self { rank, processes: size.and_then(number).unwrap_or(0).max(rank + 1) })
    }

    fn from_srun() -> Option<Self> {
        // mpirun starts its daemons with srun, and the ranks inherit that step's variables.
        let under_mpirun = is_set("OMPI_COMM_WORLD_SIZE") || is_set("MPI_LOCALNRANKS");
        let processes = number("SLURM_STEP_NUM_TASKS").filter(|_| !under_mpirun && !is_below_a_pty_task())?;
        Some(Self { rank: number("SLURM_PROCID").unwrap_or(0), processes })
    }
}

/// Whether this is a lone process, or the first that a launcher started. It does not start MPI.
pub fn is_first_process() -> bool {
    Place::from_launcher().is_none_or(|place| place.rank == 0)
}

/// One of several processes that were started together, and that MPI did not connect.
#[derive(Clone, Debug)]
pub struct Stranded {
    /// Whether this is the first of them.
    pub is_first: bool,
    /// Whether srun started them.
    pub by_srun: bool,
    /// The name and version of the MPI that the program is linked to.
    pub library: String,
}

impl Stranded {
    /// For a process that is alone as far as MPI knows.
    pub(crate) fn detect() -> Option<Self> {
        let [by_srun, by_other] = [Place::from_srun(), Place::from_launcher()]
            .map(|place| place.filter(|place| place.processes > 1));
        let place = by_srun.or(by_other)?;
        let version = network::library_version();
        Some(Self { is_first: place.rank == 0, by_srun: by_srun.is_some(), library: first_clause(&version) })
    }
}

/// A library's name and version, without the account of its build that follows them.
fn first_clause(version: &str) -> String {
    version
        .split([',', '\n', '\0'])
        .next()
        .unwrap_or_default()
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}

/// Starts MPI if a launcher started this process, or if `SPHS_MPI` is set.
///
/// A lone process does without: MPI's own start as a singleton is slow, and fails where there is no ssh.
pub(crate) fn start() -> Option<Network> {
    let launched = Place::from_launcher().is_some() || is_set("SPHS_MPI");
    launched.then(Network::start).flatten()
}

/// Ends this process and, through MPI or its launcher, all other ranks.
pub fn abort(status: i32) -> ! {
    // Only the main thread may call MPI. Elsewhere the launcher sees the exit, and ends the job.
    let on_main_thread = std::thread::current().name() == Some("main");
    if on_main_thread {
        network::abort(status);
    }
    std::process::exit(status)
}
