//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::{Args, CommandFactory, Parser, Subcommand};
use sphs_domain::World;
use sphs_parameters::ParameterFile;

use super::console::{print, print_error};
use super::failure::{Failure, Result, Status};
use super::groups::GroupsArguments;
use super::launch;
use super::machine::MachineArguments;
use super::plot::PlotArguments;
use super::start::{self, Existing, Options};
use super::stop::Signals;
use super::verify::VerifyArguments;
use crate::agreement::{agree, on_root};

/// A launcher ends all its processes when one fails, so those that have nothing to say wait this long.
const TIME_TO_SPEAK: Duration = Duration::from_secs(2);

/// Smoothed particle hydrodynamics (Read & Hayfield 2012) with tree gravity. Runs with or without mpirun.
#[derive(Parser)]
#[command(
    name = "sphs-driver",
    version,
    args_conflicts_with_subcommands = true,
    arg_required_else_help = true
)]
struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    run: RunArguments,
}

#[derive(Subcommand)]
enum Command {
    /// Draw a snapshot, or write the report of an output directory
    Plot(PlotArguments),
    /// Find the friends-of-friends groups in a snapshot
    Groups(GroupsArguments),
    /// Run small test problems, and check each measure against its limit
    Verify(VerifyArguments),
    /// Print a GADGET-2 parameter file as one of ours
    Convert {
        /// The GADGET-2 parameter file
        file: PathBuf,
    },
    /// Print the JSON Schema of the parameter file, for editors
    Schema,
}

#[derive(Args)]
struct RunArguments {
    /// The parameter file
    #[arg(value_name = "PARAMS.yaml", required = true)]
    parameters: Option<PathBuf>,
    /// Override a parameter, as in --set time.end=2
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    #[command(flatten)]
    machine: MachineArguments,
    /// Continue the run in the output directory, or start it if there is none
    #[arg(long, conflicts_with = "overwrite")]
    resume: bool,
    /// Replace the run in the output directory
    #[arg(long)]
    overwrite: bool,
    /// Stop with a checkpoint after this many more steps
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// Check the parameters and initial conditions, and print the particle count and memory needed
    #[arg(long)]
    dry_run: bool,
    /// Print only warnings and errors
    #[arg(long)]
    quiet: bool,
}

impl RunArguments {
    fn execute(self, world: &World, signals: &Signals, started: Instant) -> Result<()> {
        let path = self.parameters.unwrap_or_default();
        let bytes = on_root(world, || Ok(sphs_parameters::read_bytes(&path)?))?;
        let file =
            ParameterFile::from_bytes(&path, &world.broadcast(0, bytes.unwrap_or_default()), &self.set);
        let file = agree(world, file.map_err(Failure::from))?;
        let existing = match (self.resume, self.overwrite) {
            (true, _) => Existing::Resume,
            (_, true) => Existing::Overwrite,
            _ => Existing::Keep,
        };
        let options = Options { existing, max_steps: self.max_steps, quiet: self.quiet, started };
        launch::check_same_options(world, (&self.set, existing, self.max_steps, self.dry_run))?;
        let machine = self.machine.prepare(world)?;
        if self.dry_run {
            signals.release();
            return start::dry_run(&machine, &file, &options);
        }
        start::run(&machine, &file, &options, signals)
    }
}

/// A rank that stopped alone would leave the others waiting for it until the allocation ran out.
fn abort_on_panic(rank: usize) {
    std::panic::set_hook(Box::new(move |panic| {
        print_error(format!("error: a fault in SPHS itself on rank {rank}; please report it: {panic}"));
        sphs_domain::abort(Status::Failed as i32);
    }));
}

/// Prints a failure if this process `speaks` for all, and returns the exit status.
fn conclude(outcome: Result<()>, speaks: bool) -> ExitCode {
    let Err(Failure { status, message }) = outcome else {
        return ExitCode::SUCCESS;
    };
    if speaks {
        print_error(format!("error: {message}"));
    }
    ExitCode::from(status as u8)
}

/// Prints the help, the version or a mistake, if this process `speaks` for all.
fn explain(error: &clap::Error, speaks: bool) -> ExitCode {
    if speaks {
        let _ = error.print();
    }
    ExitCode::from(error.exit_code() as u8)
}

/// Does `work` without MPI, whose start may wait for tasks that never come. A launcher's other processes just end.
fn in_one_process(signals: &Signals, work: impl FnOnce() -> ExitCode) -> ExitCode {
    signals.release();
    abort_on_panic(0);
    if sphs_domain::is_first_process() { work() } else { ExitCode::SUCCESS }
}

/// Does the `work` of all ranks, unless the command line of any has a mistake.
fn on_all_ranks(work: std::result::Result<impl FnOnce(&World) -> Result<()>, clap::Error>) -> ExitCode {
    let world = World::join();
    abort_on_panic(world.rank());
    if let Some(stranded) = world.stranded() {
        if !stranded.is_first {
            std::thread::sleep(TIME_TO_SPEAK);
        }
        return conclude(Err(launch::stranded(&stranded)), stranded.is_first);
    }
    let rank = world.rank() as u64;
    let [first_mistaken] = world.min([if work.is_err() { rank } else { u64::MAX }]);
    match work {
        Err(error) => explain(&error, rank == first_mistaken),
        Ok(_) if first_mistaken != u64::MAX => ExitCode::from(Status::BadInput as u8),
        Ok(work) => conclude(work(&world), world.is_root()),
    }
}

/// Whether a command line that could not be read was meant for all ranks.
fn was_meant_for_ranks(error: &clap::Error) -> bool {
    let is_for_ranks = |word: OsString| {
        word == "verify" || word == "groups" || CommandLine::command().find_subcommand(word).is_none()
    };
    error.use_stderr() && std::env::args_os().nth(1).is_some_and(|word| word != "help" && is_for_ranks(word))
}

/// Runs the program on the process's command line, and returns its exit status.
pub fn main() -> ExitCode {
    let (started, signals) = (Instant::now(), Signals::catch());
    let print_once = |text: &dyn Fn() -> Result<String>| {
        in_one_process(&signals, || conclude(text().map(|text| print(text.trim_end())), true))
    };
    let CommandLine { command, run } = match CommandLine::try_parse() {
        Ok(command_line) => command_line,
        Err(error) if was_meant_for_ranks(&error) => return on_all_ranks(Err::<fn(&World) -> _, _>(error)),
        Err(error) => return in_one_process(&signals, || explain(&error, true)),
    };
    match command {
        None => on_all_ranks(Ok(|world: &World| run.execute(world, &signals, started))),
        Some(Command::Verify(verify)) => {
            on_all_ranks(Ok(|world: &World| verify.execute(world, &signals, started)))
        }
        Some(Command::Groups(groups)) => {
            signals.release();
            on_all_ranks(Ok(|world: &World| groups.execute(world)))
        }
        Some(Command::Plot(plot)) => print_once(&|| Ok(format!("wrote {}", plot.draw()?.display()))),
        Some(Command::Convert { file }) => print_once(&|| Ok(sphs_parameters::convert(&file)?)),
        Some(Command::Schema) => print_once(&|| Ok(sphs_parameters::schema())),
    }
}
