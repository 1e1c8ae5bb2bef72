//! `sphs-driver groups`: the catalogue of a snapshot that is there already.

use std::path::{Path, PathBuf};

use clap::Args;
use sphs_domain::World;
use sphs_formats::{Conventions, Header, read_group_masses, recorded_parameters};
use sphs_parameters::ParameterFile;
use sphs_particles::Space;

use super::console::print;
use super::failure::{Failure, Result};
use super::launch::check_same_options;
use super::machine::MachineArguments;
use crate::agreement::{agree, from_root};
use crate::files::names;
use crate::output::catalogue::{LEAST_LINKED, LINKING_PARAMETER, Length, Search, mean_density};
use crate::setup::open_files;
use crate::text::{counted, number};

fn positive(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse().ok().filter(|value: &f64| value.is_normal() && *value > 0.0).ok_or("give a number above 0")
}

#[derive(Args)]
pub struct GroupsArguments {
    /// A snapshot, or any file of a set
    snapshot: PathBuf,
    /// Link particles of type 1 up to this many mean spacings apart
    #[arg(long, value_name = "B", value_parser = positive, default_value_t = LINKING_PARAMETER)]
    spacings: f64,
    /// Link them up to this distance, in the snapshot's units
    #[arg(long, value_name = "L", value_parser = positive, conflicts_with = "spacings")]
    linking_length: Option<f64>,
    /// The fewest of them that make a group
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), default_value_t = LEAST_LINKED)]
    least: u64,
    /// Take space to be open, although the header has a box
    #[arg(long)]
    open: bool,
    /// The catalogue to write [default: groups_NNNN.hdf5 beside snapshot_NNNN, or else STEM_groups.hdf5]
    #[arg(long, value_name = "FILE.hdf5")]
    output: Option<PathBuf>,
    #[command(flatten)]
    machine: MachineArguments,
}

/// Where the catalogue goes, given the first of a snapshot's files.
fn beside(files: &[PathBuf]) -> PathBuf {
    let name = files[0].file_name().unwrap_or_default().to_string_lossy();
    let stem = name.strip_suffix(".hdf5").unwrap_or(&name);
    let stem = stem.strip_suffix(".0").filter(|_| files.len() > 1).unwrap_or(stem);
    let name = names::snapshot_number(&name).map_or_else(|| format!("{stem}_groups.hdf5"), names::catalogue);
    files[0].with_file_name(name)
}

/// The mean density of the run that recorded these `parameters`.
fn recorded_density(parameters: &str, header: &Header) -> Option<f64> {
    let file = ParameterFile::from_bytes(Path::new(names::PARAMETERS), parameters.as_bytes(), &[]).ok()?;
    mean_density(&file.resolve(Some(header)).ok()?)
}

impl GroupsArguments {
    pub fn execute(self, world: &World) -> Result<()> {
        let Self { snapshot, spacings, linking_length, least, open, output, machine } = self;
        check_same_options(world, (&snapshot, spacings, linking_length, least, open, &output))?;
        machine.prepare(world)?;
        let mut files = agree(world, open_files(world, &snapshot))?.in_gadget_conventions();
        let output = output.unwrap_or_else(|| beside(files.paths()));
        // So that a slip of the hand cannot replace a snapshot.
        if from_root(world, || Ok(output.exists() && read_group_masses(&output).is_err()))? {
            let problem = "is there already, and is no catalogue; choose another --output";
            return Err(Failure::bad_input(format!("{}: {problem}", output.display())));
        }

        let parameters = from_root(world, || Ok(recorded_parameters(&files.paths()[0]).unwrap_or_default()))?;
        let header = files.header();
        if header.comoving && header.conventions != Conventions::Gadget {
            return Err(Failure::bad_input(format!(
                "{}: is SWIFT's, but lacks the attributes that give its factors of a and h; start a run from it that \
                 ends at once, with output.groups",
                snapshot.display()
            )));
        }
        let sides = header.box_sides.filter(|_| header.periodic != Some(false) && !open);
        let in_spacings =
            || Length::Spacings { spacings, mean_density: recorded_density(&parameters, header) };
        let length = linking_length.map_or_else(in_spacings, Length::Given);
        let search = Search { space: sides.map_or(Space::Open, Space::Periodic), length, least };
        let info = search.write(world, &mut files, parameters, &output)?;
        if world.is_root() {
            let space = if sides.is_some() { "a periodic box" } else { "open space" };
            let (groups, length) = (counted(info.groups, "group"), number(info.linking_length));
            print(format!("wrote {}: {groups}, linked at {length} in {space}", output.display()));
        }
        Ok(())
    }
}
