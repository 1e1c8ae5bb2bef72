//! Tests on real MPI ranks. This program starts itself under Open MPI's `mpirun`, once for each case and
//! number of ranks. Words on the command line pick cases by name.

mod collectives;
mod endings;
mod exchanges;
mod mesh;
mod particles;

use std::env;
use std::process::{Command, ExitCode};

use sphs_domain::World;

/// Tells a process that it is a rank, and of which case.
const CASE_VARIABLE: &str = "SPHS_TEST_CASE";

const RANK_COUNTS: [usize; 2] = [2, 5];

/// After this many seconds `mpirun` ends a job that hangs.
const TIMEOUT: &str = "120";

struct Case {
    name: &'static str,
    run: fn(&World),
    /// What the job must exit with.
    status: i32,
}

macro_rules! cases {
    ($($run:path $(=> $status:expr)?,)*) => {
        &[$(Case { name: stringify!($run), run: $run, status: [$($status,)? 0][0] }),*]
    };
}

const CASES: &[Case] = cases![
    collectives::reductions_span_the_range_of_their_types,
    collectives::exact_sums_match_one_process,
    collectives::gathers_and_broadcasts_take_empty_lists,
    exchanges::long_lists_arrive_whole_in_pieces,
    exchanges::a_list_passes_between_any_two_ranks,
    particles::migration_keeps_the_global_order,
    particles::cuts_stay_only_while_they_serve,
    particles::spare_ranks_stay_empty,
    particles::ghosts_cover_every_neighbour,
    particles::gravity_matches_one_process,
    mesh::transforms_match_direct_sums,
    mesh::deposits_match_direct_sums,
    mesh::a_wave_is_interpolated_with_its_gradient,
    endings::an_abort_on_one_rank_ends_the_job => endings::STATUS,
    endings::an_abort_on_a_worker_thread_ends_the_job => endings::STATUS,
];

fn act_as_rank(name: &str, ranks: &str) {
    // Pieces so small that most messages are split.
    let world = World::join().with_piece_bytes(exchanges::PIECE_BYTES);
    std::panic::set_hook(Box::new(|panic| {
        eprintln!("{panic}");
        sphs_domain::abort(101);
    }));
    assert_eq!(world.size().to_string(), ranks, "the ranks did not find each other");
    (CASES.iter().find(|case| case.name == name).expect("a known case").run)(&world);
}

fn launch(case: &Case, ranks: usize) -> Result<(), String> {
    let ranks = ranks.to_string();
    let output = Command::new("mpirun")
        .args(["--oversubscribe", "--bind-to", "none", "--timeout", TIMEOUT, "-n", &ranks])
        .arg(env::current_exe().map_err(|error| error.to_string())?)
        .arg(&ranks)
        .envs([(CASE_VARIABLE, case.name), ("RAYON_NUM_THREADS", "2"), ("OMPI_MCA_mpi_yield_when_idle", "1")])
        // Containers run their tests as root.
        .envs([("OMPI_ALLOW_RUN_AS_ROOT", "1"), ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1")])
        .output()
        .map_err(|error| format!("cannot start mpirun, which comes with Open MPI: {error}"))?;
    if output.status.code() == Some(case.status) {
        return Ok(());
    }
    Err(format!("{}, not {}\n{}", output.status, case.status, String::from_utf8_lossy(&output.stderr)))
}

fn main() -> ExitCode {
    let arguments: Vec<String> = env::args().skip(1).collect();
    if let Ok(name) = env::var(CASE_VARIABLE) {
        act_as_rank(&name, &arguments[0]);
        return ExitCode::SUCCESS;
    }
    let words: Vec<&String> = arguments.iter().filter(|argument| !argument.starts_with('-')).collect();
    let is_picked = |case: &&Case| words.is_empty() || words.iter().any(|word| case.name.contains(*word));
    if arguments.iter().any(|argument| argument == "--list") {
        CASES.iter().filter(is_picked).for_each(|case| println!("{}: test", case.name));
        return ExitCode::SUCCESS;
    }
    let (mut passed, mut failed) = (0, 0);
    for case in CASES.iter().filter(is_picked) {
        for ranks in RANK_COUNTS {
            let outcome = launch(case, ranks);
            *(if outcome.is_ok() { &mut passed } else { &mut failed }) += 1;
            let verdict = outcome.map_or_else(|reason| format!("FAILED: {reason}"), |()| "ok".into());
            println!("test {} on {ranks} ranks ... {verdict}", case.name);
        }
    }
    println!("{passed} passed, {failed} failed");
    ExitCode::from(u8::from(failed > 0))
}
