//! From a parameter file to a job: afresh, from a checkpoint, or as a dry run.

use std::time::Instant;

use sphs_formats::{Conventions, Header, Universe};
use sphs_parameters::{Change, InitialConditions, ParameterFile, Parameters};

use super::console::Console;
use super::failure::Result;
use super::job::{Job, Prepared};
use super::machine::introduce;
use super::stop::Signals;
use crate::agreement::{from_root, on_root};
use crate::checkpoint::ChangedParameter;
use crate::error::Error;
use crate::files::names;
use crate::machine::Machine;
use crate::memory::{self, Need};
use crate::output::Directory;
use crate::resume::{self, Found, Resumption};
use crate::setup::Origin;
use crate::simulation::Simulation;
use crate::text::{counted, moment, number};
use crate::warnings;

/// What to do with a run that is in the output directory already.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existing {
    Keep,
    Resume,
    Overwrite,
}

/// What the command line says about one job.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub existing: Existing,
    pub max_steps: Option<u64>,
    pub quiet: bool,
    /// When the process started, from which the wall limit counts.
    pub started: Instant,
}

/// Fails if starting afresh would destroy what the user has not given up.
fn check_may_start(
    directory: &Directory,
    file: &ParameterFile,
    origin: &Origin,
    existing: Existing,
) -> std::result::Result<(), Error> {
    if let Some(file) = origin.paths().iter().find(|file| directory.would_remove(file)) {
        return Err(Error::directory(
            file,
            "the run would write over its own initial conditions; choose another output.directory",
        ));
    }
    if let Some(path) = file.path().filter(|path| directory.would_replace(path)) {
        return Err(Error::directory(
            path,
            "the run would write over its own parameter file; rename it, or choose another output.directory",
        ));
    }
    let occupied = match existing {
        Existing::Keep => directory.holds_a_run()?,
        // A run writes its parameters first, so files without them are not from a run to repeat.
        Existing::Resume => directory.holds_results() && !directory.path().join(names::PARAMETERS).exists(),
        Existing::Overwrite => false,
    };
    match (occupied, existing) {
        (false, _) => Ok(()),
        (true, Existing::Resume) => Err(Error::directory(
            directory.path(),
            "there are results here, but no run to resume; add --overwrite in place of --resume, \
             or choose another output.directory",
        )),
        (true, _) => Err(Error::directory(
            directory.path(),
            "there is a run here already; add --resume to continue it or --overwrite to replace it, \
             or choose another output.directory",
        )),
    }
}

/// The particles at the start, with what might surprise their owner.
fn describe(Simulation { world, state, store, .. }: &Simulation) -> String {
    let mut text = counted(state.constants.total(), "particle");
    let [tracers] = world.sum([store.collisionless.iter().filter(|body| body.mass == 0.0).count() as u64]);
    if tracers > 0 {
        text += &format!(", {tracers} of them massless");
    }
    if state.clock.time() != 0.0 {
        text += &format!(", at time {}", number(state.clock.time()));
    }
    text
}

/// Names the scheme, since the parameter file need not.
fn say_scheme(console: &Console, parameters: &Parameters, gas: u64) {
    if gas > 0 {
        let neighbours = number(parameters.scheme.neighbours);
        console
            .say(format!("the scheme is {}, with {neighbours} neighbours", parameters.hydro.preset_name()));
    }
}

/// Names the cosmology, since the parameter file need not, and says if the values of the file change.
fn say_cosmology(console: &Console, parameters: &Parameters, header: Option<&Header>) {
    let Some(expansion) = parameters.cosmology else { return };
    let Universe { omega_matter, omega_lambda, hubble } = expansion.universe();
    let [matter, lambda, hubble] = [omega_matter, omega_lambda, hubble].map(number);
    console.say(format!(
        "the run is comoving, with omega_matter {matter}, omega_lambda {lambda} and hubble {hubble}"
    ));
    if let (InitialConditions::File(keys), Some(header)) = (&parameters.initial_conditions, header)
        && keys.conventions(header.conventions) != Conventions::Gadget
    {
        console.say("the file is read as SWIFT's, without h; in parameters and snapshots, lengths and masses are per h");
    }
}

/// Nothing if the run has finished already.
fn start(
    machine: &Machine,
    file: &ParameterFile,
    existing: Existing,
    directory: &mut Directory,
    console: &Console,
) -> Result<Option<Prepared>> {
    let world = &machine.world;
    let mut origin = Origin::open(world, file)?;
    let header = origin.header().cloned();
    let parameters = match existing {
        Existing::Resume => resume::parameters_without_checkpoint(world, directory, file, origin.header())?,
        Existing::Keep | Existing::Overwrite => file.resolve(origin.header())?,
    };
    Need::of(origin.counts(), &parameters).check(machine)?;
    if existing != Existing::Resume {
        directory.claim(world, console.warner())?;
    } else if from_root(world, || {
        resume::has_finished_without_checkpoint(directory, &parameters, origin.header())
    })? {
        return Ok(None);
    }
    on_root(world, || check_may_start(directory, file, &origin, existing))?;

    warnings::of_parameters(file, &parameters, &origin).into_iter().for_each(console.warner());
    say_cosmology(console, &parameters, origin.header());
    let beginning = origin.load(world, &parameters, console.warner())?;
    let begun = Instant::now();
    let simulation = Simulation::start(world, machine.instructions, &parameters, beginning)
        .map_err(|error| origin.blame(error))?;
    let first_forces_seconds = begun.elapsed().as_secs_f64();
    console.say(format!("{}: {}", origin.name(), describe(&simulation)));
    // Only now that the new run is known to be sound does the old one go.
    on_root(world, || directory.clear())?;
    Ok(Some(Prepared { simulation, parameters, header, ledger: None, first_forces_seconds }))
}

fn take_up(machine: &Machine, resumption: Resumption, console: &Console) -> Result<Prepared> {
    resumption.set_damaged_aside(machine)?;
    let end_of_steps = resumption.end_of_present_steps(&machine.world);
    let Resumption { parameters, mut manifest, store, changes, .. } = resumption;
    let (header, time) = (Some(manifest.header()), manifest.state.clock.time());
    console.say(format!(
        "resuming at {}, after {}",
        moment(time, &parameters),
        counted(manifest.state.steps, "step")
    ));
    if manifest.instruction_set != machine.instructions.name() {
        console.say(format!(
            "the last job used {}; docs/checkpoints.md says which sets agree to the bit",
            manifest.instruction_set
        ));
    }
    for Change { key, before, now } in changes {
        console.say(format!("{key} was {before} and is now {now}"));
        manifest.ledger.changes.push(ChangedParameter { time, key, from: before, to: now });
    }
    let simulation = Simulation::resume(
        &machine.world,
        machine.instructions,
        &parameters,
        (manifest.state, store),
        end_of_steps,
    );
    Ok(Prepared { simulation, parameters, header, ledger: Some(manifest.ledger), first_forces_seconds: 0.0 })
}

fn say_finished(console: &Console, directory: &Directory) -> Result<()> {
    console
        .say(format!("{}: the run has finished; give a later time.end to go on", directory.path().display()));
    Ok(())
}

/// Starts or resumes a run, and takes it to its end or until it is asked to stop.
pub fn run(machine: &Machine, file: &ParameterFile, options: &Options, signals: &Signals) -> Result<()> {
    let console = Console::new(&machine.world, options.quiet);
    introduce(machine, &console);
    let mut directory = Directory::at(file.output_directory());
    let found = if options.existing == Existing::Resume {
        directory.claim(&machine.world, console.warner())?;
        resume::find(machine, file, true, console.warner())?
    } else {
        Found::Nothing
    };
    let prepared = match found {
        Found::Nothing => start(machine, file, options.existing, &mut directory, &console)?,
        Found::Checkpoint(resumption) => Some(take_up(machine, *resumption, &console)?),
        Found::Finished => None,
    };
    let Some(prepared) = prepared else {
        return say_finished(&console, &directory);
    };
    say_scheme(&console, &prepared.parameters, prepared.simulation.state.constants.counts[0]);
    Job::open(machine, prepared, directory, console, signals, options.started)?.run(options.max_steps)
}

/// Checks all that needs no more memory than a login node has, and says what the run needs.
pub fn dry_run(machine: &Machine, file: &ParameterFile, options: &Options) -> Result<()> {
    let (world, console) = (&machine.world, Console::new(&machine.world, false));
    let (resuming, directory) =
        (options.existing == Existing::Resume, Directory::at(file.output_directory()));
    // These may be otherwise by the time, or on the machine, that the job runs.
    let warn_if =
        |check: std::result::Result<Option<()>, Error>| check.map_or_else(|error| console.warn(error), drop);
    warn_if(on_root(world, || directory.check_writable()));
    let found = if resuming { resume::find(machine, file, false, console.warner())? } else { Found::Nothing };
    let (counts, parameters) = match found {
        Found::Finished => return say_finished(&console, &directory),
        Found::Checkpoint(resumption) => {
            console.say(format!("would resume at time {}", number(resumption.manifest.state.clock.time())));
            (resumption.manifest.state.constants.counts, resumption.parameters)
        }
        Found::Nothing => {
            let mut origin = Origin::open(world, file)?;
            let parameters = match resuming {
                true => resume::parameters_without_checkpoint(world, &directory, file, origin.header())?,
                false => file.resolve(origin.header())?,
            };
            warnings::of_parameters(file, &parameters, &origin).into_iter().for_each(console.warner());
            say_cosmology(&console, &parameters, origin.header());
            origin.check(world, &parameters, console.warner())?;
            let finished =
                || resume::has_finished_without_checkpoint(&directory, &parameters, origin.header());
            if resuming && from_root(world, finished)? {
                return say_finished(&console, &directory);
            }
            warn_if(on_root(world, || check_may_start(&directory, file, &origin, options.existing)));
            (origin.counts(), parameters)
        }
    };
    let need = Need::of(counts, &parameters);
    let (total, bytes, ranks) =
        (counts.iter().sum::<u64>(), need.bytes(world.size()), counted(world.size(), "rank"));
    console.say(format!("{}, {} of them gas", counted(total, "particle"), counts[0]));
    say_scheme(&console, &parameters, counts[0]);
    console.say(format!("memory needed: about {} on {ranks}", memory::size(bytes)));
    if let Err(error) = need.check(machine) {
        console.warn(format!("a run on this machine would be refused: {error}"));
    }
    Ok(())
}
