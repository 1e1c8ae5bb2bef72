//! The command line.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use clap::{Args, Parser, Subcommand};
use sphs_domain::World;

use crate::console::{print, print_error};
use crate::failure::{Failure, Result, Status, agree, on_root};
use crate::parameters::{self, ParameterFile};
use crate::plot::PlotArguments;
use crate::run;
use crate::run::{Existing, Machine, MachineArguments, Options, Signals};
use crate::verify::VerifyArguments;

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
        let bytes = on_root(world, || Ok(parameters::read_bytes(&path)?))?;
        let file =
            ParameterFile::from_bytes(&path, &world.broadcast(0, bytes.unwrap_or_default()), &self.set);
        let file = agree(world, file.map_err(Failure::from))?;
        let existing = match (self.resume, self.overwrite) {
            (true, _) => Existing::Resume,
            (_, true) => Existing::Overwrite,
            _ => Existing::Keep,
        };
        let options = Options { existing, max_steps: self.max_steps, quiet: self.quiet };
        let machine = Machine::prepare(world, &self.machine, started)?;
        if self.dry_run {
            signals.release();
            return run::dry_run(&machine, &file, &options);
        }
        run::run(&machine, &file, &options, signals)
    }
}

impl CommandLine {
    fn execute(self, world: &World, signals: &Signals, started: Instant) -> Result<()> {
        let Some(command) = self.command else {
            return self.run.execute(world, signals, started);
        };
        let print_from_root = |text: &dyn Fn() -> Result<String>| {
            signals.release();
            on_root(world, || text().map(|text| print(text.trim_end()))).map(drop)
        };
        match command {
            Command::Plot(arguments) => {
                print_from_root(&|| Ok(format!("wrote {}", arguments.draw()?.display())))
            }
            Command::Verify(arguments) => arguments.execute(world, signals, started),
            Command::Convert { file } => print_from_root(&|| Ok(parameters::convert(&file)?)),
            Command::Schema => print_from_root(&|| Ok(parameters::schema())),
        }
    }
}

/// A rank that stopped alone would leave the others waiting for it until the allocation ran out.
fn abort_on_panic(rank: usize) {
    std::panic::set_hook(Box::new(move |panic| {
        print_error(format!("error: a fault in SPHS itself on rank {rank}; please report it: {panic}"));
        sphs_domain::abort(Status::Failed as i32);
    }));
}

/// Runs the program on the process's command line, and returns its exit status.
pub fn main() -> ExitCode {
    let (started, signals) = (Instant::now(), Signals::catch());
    let world = World::join();
    abort_on_panic(world.rank());
    let command_line = match CommandLine::try_parse() {
        Ok(command_line) => command_line,
        Err(error) => {
            if world.is_root() {
                let _ = error.print();
            }
            return ExitCode::from(error.exit_code() as u8);
        }
    };
    let Err(Failure { status, message }) = command_line.execute(&world, &signals, started) else {
        return ExitCode::SUCCESS;
    };
    if world.speaks_for_all() {
        print_error(format!("error: {message}"));
    }
    ExitCode::from(status as u8)
}
