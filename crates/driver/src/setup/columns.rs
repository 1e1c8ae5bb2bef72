//! Reads the datasets that a run asks of its initial conditions by name.

use sphs_domain::World;
use sphs_formats::ParticleFiles;
use sphs_parameters::{Parameters, UnitChange};
use sphs_particles::{Column, Written};
use sphs_problems::Problem;

use super::origin::Origin;
use super::pieces::pieces;
use crate::agreement::{agree, from_root};
use crate::error::{Error, Result};
use crate::simulation::{InitialColumn, Input, columns, inputs};

/// No value may be larger, so that its unit is a normal number.
const LARGEST: f64 = 1e300;

/// The numbers that each particle has of an input in the file called `name`, or nothing if it may be and is absent.
fn width_in(files: &ParticleFiles, name: &str, input: Input) -> Result<Option<usize>> {
    let Input { column: Column { name: dataset, width, .. }, kind, is_needed, .. } = input;
    let stored = files.fields(kind);
    let fault = match stored.iter().find(|(stored, _)| stored == dataset) {
        Some(&(_, found)) if width == 0 || width == found => return Ok(Some(found)),
        Some((_, found)) => {
            format!("PartType{kind}/{dataset} has {found} number(s) for each particle; give it {width}")
        }
        None if !is_needed || files.header().counts[usize::from(kind)] == 0 => return Ok(None),
        None if stored.is_empty() => {
            format!(
                "is a binary file, which cannot hold the dataset {dataset}; convert it to HDF5, and add that"
            )
        }
        None => format!(
            "has no dataset PartType{kind}/{dataset} with numbers for each particle; add it, or name one of {}",
            stored.into_iter().map(|(name, _)| name).collect::<Vec<_>>().join(", ")
        ),
    };
    Err(Error::initial_conditions(format!("{name}: {fault}")))
}

/// Refuses the first unfit one of the values that start in the row `first`.
fn screen(name: &str, input: Input, first: u64, values: &[f64]) -> Result<()> {
    let Input { column: Column { name: dataset, width, .. }, kind, is_signed, .. } = input;
    let (least, words) = if is_signed { (-LARGEST, "") } else { (0.0, " of 0 or more") };
    values.iter().position(|value| !(least..=LARGEST).contains(value)).map_or(Ok(()), |place| {
        let (row, value) = (first + (place / width) as u64, values[place]);
        Err(Error::initial_conditions(format!(
            "{name}: row {row} of PartType{kind}/{dataset} holds {value:?}; give it a finite number{words}"
        )))
    })
}

/// This rank's values of an input, unless the problem has none for any particle.
fn made_by(problem: &Problem, world: &World, input: Input) -> Option<InitialColumn> {
    let (column, mut values) = (Column { width: input.column.width.max(1), ..input.column }, Vec::new());
    let particles = world.share_of(problem.sites()).filter_map(|site| problem.particle(site));
    let mut is_made = false;
    for particle in particles.filter(|particle| particle.kind == input.kind) {
        let own = problem.dataset(column.name, &particle);
        is_made |= own.is_some();
        values.extend(own.into_iter().flatten().chain(std::iter::repeat(0.0)).take(column.width));
    }
    let is_made = world.max([u64::from(is_made)]) == [1];
    (is_made || input.is_needed).then_some(InitialColumn { input: Input { column, ..input }, values })
}

/// Refuses a scalar that would be written under the name of one of the run's columns.
fn check_names(parameters: &Parameters) -> Result<()> {
    let mut written = columns(parameters).into_iter().filter(|column| column.written != Written::Never);
    written.find(|column| parameters.hydro.scalars().iter().any(|name| name == column.name)).map_or(
        Ok(()),
        |column| {
            let message =
                format!("the run writes a dataset {} of its own; give yours another name", column.name);
            Err(Error::parameter("hydro.scalars", message))
        },
    )
}

impl Origin {
    /// This rank's share of the run's inputs, in the order in which its particles are streamed. The values are
    /// screened, and dropped unless it `keeps` them.
    pub(super) fn read_columns(
        &mut self,
        world: &World,
        parameters: &Parameters,
        keeps: bool,
    ) -> Result<Vec<InitialColumn>> {
        check_names(parameters)?;
        let (name, inputs) = (self.name(), inputs(parameters));
        let (files, keys) = match self {
            Self::File { files, keys, .. } => (files, keys),
            Self::Problem { problem, .. } => {
                return Ok(inputs.into_iter().filter_map(|input| made_by(problem, world, input)).collect());
            }
            _ => {
                return inputs.iter().find(|input| input.is_needed).map_or(Ok(Vec::new()), |input| {
                    let message = format!(
                        "{name}: there is no dataset {}; start from a file that has it",
                        input.column.name
                    );
                    Err(Error::initial_conditions(message))
                });
            }
        };
        let change = UnitChange::of_file(keys, files.header(), parameters);
        let copies = if keeps { keys.copies.as_ref().map_or(1, Vec::len) } else { 0 };
        let mut columns = Vec::new();
        for input in inputs {
            // Only the root has looked into every file of a set.
            let Some(width) = from_root(world, || width_in(files, &name, input))? else { continue };
            let input @ Input { column, kind, .. } =
                Input { column: Column { width, ..input.column }, ..input };
            let (factor, mut values) = (change.factor(column.dimensions), Vec::new());
            let read =
                pieces(world.share_of(files.header().counts[usize::from(kind)])).try_for_each(|rows| {
                    let mut piece = files
                        .read_field(kind, column.name, rows.clone())
                        .map_err(Error::initial_conditions)?;
                    piece.iter_mut().for_each(|value| *value *= factor);
                    (0..copies).for_each(|_| values.extend(&piece));
                    screen(&name, input, rows.start, &piece)
                });
            agree(world, read)?;
            columns.push(InitialColumn { input, values });
        }
        Ok(columns)
    }
}
