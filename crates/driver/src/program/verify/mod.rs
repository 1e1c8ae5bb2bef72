//! `sphs-driver verify`: small runs of the built-in problems, each measure beside its limit.

mod cases;
mod limit;
mod outcome;
mod scratch;

use std::path::Path;
use std::time::Instant;

use clap::Args;
use clap::builder::PossibleValuesParser;
use sphs_domain::World;
use sphs_parameters::ParameterFile;

use self::cases::{CASES, Case};
use self::outcome::Outcome;
use self::scratch::Scratch;
use super::console::{Console, span};
use super::failure::{Failure, Result, Status};
use super::machine::{MachineArguments, introduce};
use super::start::{self, Existing, Options};
use super::stop::Signals;
use super::{launch, plot};
use crate::agreement::from_root;
use crate::machine::Machine;
use crate::text::counted;

#[derive(Args)]
pub struct VerifyArguments {
    /// The problems to run [default: all]
    #[arg(value_name = "PROBLEM", value_parser = PossibleValuesParser::new(CASES.map(|case| case.name)))]
    problems: Vec<String>,
    /// Override a parameter in every problem. The limits stay the same
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    #[command(flatten)]
    machine: MachineArguments,
}

impl VerifyArguments {
    /// Fails if a run does, or if a measure is missing or outside its limit.
    pub fn execute(self, world: &World, signals: &Signals, started: Instant) -> Result<()> {
        launch::check_same_options(world, (&self.problems, &self.set))?;
        let machine = self.machine.prepare(world)?;
        let console = Console::new(world, false);
        let scratch = Scratch::create(world, &console)?;
        let failed = self
            .run_all(&machine, &scratch, &console, signals, started)
            .inspect_err(|_| scratch.remove(world, &console))?;
        if !failed.is_empty() {
            return Err(Failure::during_run(format!(
                "{} failed: {}. The runs are kept in {}",
                counted(failed.len(), "problem"),
                failed.join(", "),
                scratch.path().display()
            )));
        }
        scratch.remove(world, &console);
        console.say(format!("all passed in {}", span(started.elapsed().as_secs_f64())));
        Ok(())
    }

    /// Returns the names of the problems that failed.
    fn run_all(
        &self,
        machine: &Machine,
        scratch: &Scratch,
        console: &Console,
        signals: &Signals,
        started: Instant,
    ) -> Result<Vec<&'static str>> {
        let is_chosen =
            |case: &&Case| self.problems.is_empty() || self.problems.iter().any(|name| name == case.name);
        // All are read first, so that a mistake in --set shows at once.
        let files = CASES.iter().filter(is_chosen).map(|case| Ok((case, self.file_of(case, scratch)?)));
        let files = files.collect::<Result<Vec<_>>>()?;
        introduce(machine, console);
        let mut failed = Vec::new();
        for (case, file) in files {
            console.say(case.name);
            if !check(machine, case, &file, console, signals, started)? {
                failed.push(case.name);
            }
        }
        Ok(failed)
    }

    fn file_of(&self, case: &Case, scratch: &Scratch) -> Result<ParameterFile> {
        let directory = format!("output.directory={}", scratch.path().join(case.name).display());
        let overrides = [&["output.report=false".to_owned()], &self.set[..], &[directory]].concat();
        Ok(ParameterFile::from_bytes(Path::new(case.name), case.parameters.as_bytes(), &overrides)?)
    }
}

/// Runs one problem, prints its measures, and says whether all are within their limits.
fn check(
    machine: &Machine,
    case: &Case,
    file: &ParameterFile,
    console: &Console,
    signals: &Signals,
    started: Instant,
) -> Result<bool> {
    let (world, directory) = (&machine.world, file.output_directory());
    let options = Options { existing: Existing::Keep, max_steps: None, quiet: true, started };
    let outcome = start::run(machine, file, &options, signals)
        .and_then(|()| from_root(world, || Ok(Outcome::read(&directory)))?);
    let measures = match outcome {
        Ok(Outcome::Finished(measures)) => measures,
        Ok(Outcome::Stopped(cause)) => {
            return Err(Failure::during_run(format!("stopped by {cause} before all problems had run")));
        }
        Err(Failure { status: Status::Failed, message }) => {
            console.say(format!("  FAILED: {message}"));
            return Ok(false);
        }
        Err(bad_input) => return Err(bad_input),
    };
    let mut passed = true;
    for &(name, limit) in case.limits {
        let value = measures.get(name).copied();
        let holds = value.is_some_and(|value| limit.admits(value));
        let value = value.map_or("missing".to_owned(), limit::figure);
        console.say(format!("  {name:<18}{value:<11}{limit:<22}{}", if holds { "ok" } else { "FAILED" }));
        passed &= holds;
    }
    if !passed
        && world.is_root()
        && let Some(page) = plot::report_if_possible(&directory, console)
    {
        console.say(format!("  see {}", page.display()));
    }
    Ok(passed)
}
