//! Finds what there is to resume, and whether the parameters allow it.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use sphs_domain::World;
use sphs_formats::Header;
use sphs_parameters::{Change, Cooling, ParameterFile, Parameters};
use sphs_particles::Store;

use crate::agreement::{from_root, on_root};
use crate::checkpoint::{self, Manifest, Unreadable};
use crate::error::{Error, Result};
use crate::files::names;
use crate::machine::Machine;
use crate::memory::Need;
use crate::output::{Directory, summary};
use crate::simulation;
use crate::text::number;

/// The newest sound checkpoint, with the parameters to go on with.
pub struct Resumption {
    pub parameters: Parameters,
    pub manifest: Manifest,
    pub store: Store,
    /// The limits on the steps that are not the last job's.
    pub changes: Vec<Change>,
    /// The newer ones, which were damaged.
    damaged: Vec<PathBuf>,
}

/// What an output directory offers to `--resume`.
pub enum Found {
    /// No checkpoint: the run starts from its initial conditions.
    Nothing,
    /// The run has reached its end, and no later one is asked for.
    Finished,
    Checkpoint(Box<Resumption>),
}

fn refuse_changed_physics(directory: &Path, now: &Parameters, earlier: &Parameters) -> Result<()> {
    now.changed_physics(earlier).map_or(Ok(()), |change| {
        let message = format!(
            "{}: cannot resume with other physics: {} was {} and is now {}; \
             restore it, or start a new run from a snapshot in another output.directory",
            directory.display(),
            change.key,
            change.before,
            change.now
        );
        Err(Error::Parameters { key: Some(change.key), message })
    })
}

/// A run keeps the cooling table that it started with, so the file may be gone. But it may not say otherwise.
fn refuse_changed_table(parameters: &Parameters, manifest: &Manifest) -> Result<()> {
    match parameters.cooling.as_ref().and_then(Cooling::table) {
        Some(table) if table.path.exists() && table.read()? != manifest.state.cooling_table => {
            let message = format!(
                "{}: cannot resume with other physics: this is not the cooling table that the run started with; \
                 restore it, or start a new run from a snapshot in another output.directory",
                table.path.display()
            );
            Err(Error::Parameters { key: Some("cooling.table.path".to_owned()), message })
        }
        _ => Ok(()),
    }
}

/// Warns of a damaged checkpoint, and returns its path. Any other fault ends the search.
fn pass_over(path: PathBuf, fault: Unreadable, warn: &mut impl FnMut(String)) -> Result<PathBuf> {
    match fault {
        Unreadable::Damaged(fault) => {
            warn(format!("{} is damaged: {fault}", path.display()));
            Ok(path)
        }
        Unreadable::OutOfReach(error) => Err(error),
        Unreadable::Newer(format) => Err(Error::directory(
            &path,
            format!(
                "the checkpoint has format {format}; resume with the release that wrote it, or a later one"
            ),
        )),
    }
}

/// This rank's share, or what is wrong with the checkpoint. It fails if the machine has no room.
fn read_particles(
    machine: &Machine,
    path: &Path,
    manifest: &Manifest,
    parameters: &Parameters,
) -> Result<Result<Store, Unreadable>> {
    Need::of(manifest.state.constants.counts, parameters).check(machine)?;
    let columns = manifest.state.scalars.joined_to(simulation::columns(parameters));
    Ok(checkpoint::read_particles(&machine.world, path, manifest, &columns))
}

/// Looks through the checkpoints, newest first. The particles are read if `load`.
pub fn find(
    machine: &Machine,
    file: &ParameterFile,
    load: bool,
    mut warn: impl FnMut(String),
) -> Result<Found> {
    let (world, directory) = (&machine.world, file.output_directory());
    let look = || Ok((checkpoint::list(&directory)?, summary::finishing_time(&directory)));
    let (checkpoints, finished_at): (Vec<PathBuf>, Option<f64>) = from_root(world, look)?;
    let mut damaged = Vec::new();
    for path in checkpoints {
        let manifest = match from_root(world, || Ok(Manifest::read(&path)))? {
            Ok(manifest) => manifest,
            Err(fault) => {
                damaged.push(pass_over(path, fault, &mut warn)?);
                continue;
            }
        };
        let earlier = manifest.earlier_parameters(&path)?;
        let parameters = file.resolve_keeping(Some(&manifest.header()), Some(earlier.hydro.preset))?;
        refuse_changed_physics(&directory, &parameters, &earlier)?;
        on_root(world, || refuse_changed_table(&parameters, &manifest))?;
        let (time, end) = (manifest.state.clock.time(), parameters.time.end);
        // A run can end where it stands only if it has written a snapshot there.
        let has_snapshot =
            manifest.state.clock.is_at_end() && earlier.next_output_after(time.next_down()) == time;
        if finished_at.is_some_and(|time| end <= time) {
            return Ok(Found::Finished);
        } else if end < time || (end == time && !has_snapshot) {
            let (path, end, time) = (path.display(), number(end), number(time));
            let message =
                format!("{path}: time.end is {end}, but the run has come to {time}; give a later one");
            return Err(Error::Parameters { key: Some("time.end".to_owned()), message });
        }
        let store =
            if load { read_particles(machine, &path, &manifest, &parameters)? } else { Ok(Store::default()) };
        match store {
            Ok(store) => {
                let changes = parameters.changed_steps(&earlier);
                let resumption = Resumption { parameters, manifest, store, changes, damaged };
                return Ok(Found::Checkpoint(Box::new(resumption)));
            }
            Err(fault) => damaged.push(pass_over(path, fault, &mut warn)?),
        }
    }
    if !damaged.is_empty() {
        return Err(Error::directory(
            &directory,
            "every checkpoint is damaged; start a new run from its last snapshot, or use --overwrite",
        ));
    }
    Ok(Found::Nothing)
}

/// The checkpoint at `path`, or the newest sound one of the run there, with the parameters that it records and each
/// `KEY=VALUE` of `overrides`. For a process that is alone.
pub fn open(
    machine: &Machine,
    path: &Path,
    overrides: &[String],
    mut warn: impl FnMut(String),
) -> Result<Resumption> {
    let checkpoints = if checkpoint::is_one(path) { vec![path.to_owned()] } else { checkpoint::list(path)? };
    let mut problem = "there is no checkpoint here; give the output directory of a run".to_owned();
    for path in checkpoints {
        let fault = match Manifest::read(&path) {
            Ok(manifest) => {
                let earlier = manifest.earlier_parameters(&path)?;
                let file = manifest.parameter_file(&path, overrides)?;
                let parameters =
                    file.resolve_keeping(Some(&manifest.header()), Some(earlier.hydro.preset))?;
                refuse_changed_physics(&path, &parameters, &earlier)?;
                let changes = parameters.changed_steps(&earlier);
                match read_particles(machine, &path, &manifest, &parameters)? {
                    Ok(store) => {
                        return Ok(Resumption { parameters, manifest, store, changes, damaged: Vec::new() });
                    }
                    Err(fault) => fault,
                }
            }
            Err(fault) => fault,
        };
        pass_over(path, fault, &mut |warning| {
            problem = format!("there is no sound checkpoint ({warning}); start from a snapshot");
            warn(warning);
        })?;
    }
    Err(Error::directory(path, problem))
}

impl Resumption {
    /// The time that no step under way may pass. If the limits have changed that is very soon, so that sleeping
    /// particles too choose their steps anew.
    pub fn end_of_present_steps(&self, world: &World) -> f64 {
        /// The steps end within this share of the shortest.
        const SOON: f64 = 1.0 / 8.0;
        let (state, time) = (&self.manifest.state, self.manifest.state.clock.time());
        let next_output = self.parameters.next_output_after(time);
        if self.changes.is_empty() || state.in_step {
            return next_output;
        }
        let [rung] = world.max([self.store.bodies().map(|body| body.rung.into()).max().unwrap_or(0)]);
        let step = state.clock.as_step(SOON * state.clock.step_on(rung as u8));
        let step = step.min(self.parameters.time.max_step.unwrap_or(f64::MAX));
        state.clock.after_step(step).max(time.next_up()).min(next_output)
    }

    /// Takes the damaged checkpoints out of the way of new ones.
    pub fn set_damaged_aside(&self, machine: &Machine) -> Result<()> {
        on_root(&machine.world, || self.damaged.iter().try_for_each(|path| checkpoint::mark_damaged(path)))
            .map(drop)
    }
}

/// The parameters of the run in a directory without checkpoints, if it has got as far as a result.
fn recorded_parameters(directory: &Directory, header: Option<&Header>) -> Result<Option<Parameters>> {
    let path = directory.path().join(names::PARAMETERS);
    if !(path.exists() && directory.holds_results()) {
        return Ok(None);
    }
    Ok(Some(ParameterFile::from_bytes(&path, &sphs_parameters::read_bytes(&path)?, &[])?.resolve(header)?))
}

/// The parameters with which such a run starts again, which keep its scheme.
pub fn parameters_without_checkpoint(
    world: &World,
    directory: &Directory,
    file: &ParameterFile,
    header: Option<&Header>,
) -> Result<Parameters> {
    let kept = from_root(world, || Ok(recorded_parameters(directory, header)?.map(|run| run.hydro.preset)))?;
    Ok(file.resolve_keeping(header, kept)?)
}

/// For a directory without checkpoints: whether its run, if any, has finished. One that was killed
/// before its first checkpoint may start again, as the same run.
pub fn has_finished_without_checkpoint(
    directory: &Directory,
    parameters: &Parameters,
    header: Option<&Header>,
) -> Result<bool> {
    let (earlier, directory) = (recorded_parameters(directory, header)?, directory.path());
    earlier.map_or(Ok(()), |earlier| refuse_changed_physics(directory, parameters, &earlier))?;
    match summary::finishing_time(directory) {
        Some(time) if parameters.time.end <= time => Ok(true),
        None if !directory.join(names::SUMMARY).exists() => Ok(false),
        _ => Err(Error::directory(
            directory,
            "the run's checkpoints are gone; start a new run from its last snapshot, or use --overwrite",
        )),
    }
}
