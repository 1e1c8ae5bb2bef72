//! Finds the groups in a snapshot, and writes their catalogue.
//!
//! A run too reads the snapshot that it has just written, so its catalogue is the one that a later search gives.

use std::path::Path;

use sphs_domain::World;
use sphs_formats::{CatalogueInfo, CatalogueWriter, Header, ParticleFiles, SnapshotInfo, Universe};
use sphs_groups::{Linking, Members, Particle, mean_spacing};
use sphs_parameters::Parameters;
use sphs_particles::{InitialParticle, Space, TYPE_COUNT};

use crate::agreement::{agree, from_root};
use crate::error::{Error, Result};
use crate::files::names;
use crate::setup::{open_files, pieces};
use crate::version::VERSION;

/// The usual linking length, in mean spacings.
pub const LINKING_PARAMETER: f64 = 0.2;

/// The usual least number of type 1 in a group.
pub const LEAST_LINKED: u64 = 32;

/// Groups or ids that are sent and written at a time.
const PIECE: usize = 1 << 15;

/// Where the linking length comes from.
#[derive(Clone, Copy, Debug)]
pub enum Length {
    Given(f64),
    /// So many mean spacings. A periodic box has its own mean density, and open space needs that of the universe.
    Spacings {
        spacings: f64,
        mean_density: Option<f64>,
    },
}

/// How groups are sought in a snapshot.
pub struct Search {
    pub space: Space,
    pub length: Length,
    pub least: u64,
}

/// The mean comoving density of a run's universe.
pub fn mean_density(parameters: &Parameters) -> Option<f64> {
    Some(parameters.cosmology?.background.mean_density(parameters.gravity?.constant))
}

fn unfit(files: &ParticleFiles, problem: impl std::fmt::Display) -> Error {
    Error::initial_conditions(format!("{}: {problem}", files.paths()[0].display()))
}

/// This rank's share of the particles, and the largest size of any of their coordinates.
fn read(world: &World, files: &mut ParticleFiles) -> Result<(Vec<Particle>, f64)> {
    let shares = files.header().counts.map(|count| world.share_of(count));
    let mut particles = Vec::with_capacity(shares.iter().map(|share| share.clone().count()).sum());
    let mut extent: f64 = 0.0;
    for (kind, rows) in
        (0..TYPE_COUNT).flat_map(|kind| pieces(shares[kind].clone()).map(move |rows| (kind, rows)))
    {
        let piece = files.read(kind as u8, rows.clone()).map_err(Error::initial_conditions)?;
        for (particle, row) in piece.iter().zip(rows) {
            let &InitialParticle { id, position, velocity, mass, .. } = particle;
            if mass < 0.0 || !position.iter().chain(&velocity).chain([&mass]).all(|value| value.is_finite()) {
                let problem = "has a negative mass or a value that is not finite; correct or remove it";
                return Err(unfit(files, format!("particle {id} {problem}")));
            }
            extent = position.iter().fold(extent, |extent, x| extent.max(x.abs()));
            particles.push(Particle::new(particle, row));
        }
    }
    Ok((particles, extent))
}

/// Passes the items of each rank in turn to the root, which alone has a `writer`. That goes on receiving after a
/// failure, so that no rank is left waiting.
fn stream<T: bytemuck::Pod>(
    world: &World,
    mut items: impl ExactSizeIterator<Item = T>,
    mut writer: Option<sphs_formats::Result<CatalogueWriter>>,
    write: fn(&mut CatalogueWriter, &[T]) -> sphs_formats::Result<()>,
) -> Option<sphs_formats::Result<CatalogueWriter>> {
    for (rank, count) in world.gather(items.len() as u64).into_iter().enumerate() {
        for _ in 0..count.div_ceil(PIECE as u64) {
            let own = (rank == world.rank()).then(|| items.by_ref().take(PIECE).collect());
            if let Some(piece) = world.pass(rank, 0, own) {
                writer =
                    writer.map(|writer| writer.and_then(|mut open| write(&mut open, &piece).map(|()| open)));
            }
        }
    }
    writer
}

impl Search {
    fn linking(&self, world: &World, files: &ParticleFiles, particles: &[Particle]) -> Result<Linking> {
        let length = match (self.length, self.space) {
            (Length::Given(length), _) => length,
            (Length::Spacings { spacings, .. }, Space::Periodic([x, y, z])) => {
                spacings * mean_spacing(world, particles, |mass| mass / x / y / z)
            }
            (Length::Spacings { spacings, mean_density: Some(density) }, Space::Open) => {
                spacings * mean_spacing(world, particles, |_| density)
            }
            (Length::Spacings { mean_density: None, .. }, Space::Open) => {
                return Err(unfit(
                    files,
                    "in open space the particles have no mean spacing; give --linking-length",
                ));
            }
        };
        if !length.is_normal() {
            let remedy = "use `sphs-driver groups --linking-length`, and not output.groups";
            return Err(unfit(files, format!("particles without mass have no mean spacing; {remedy}")));
        }
        Ok(Linking { space: self.space, length, least: self.least })
    }

    /// Writes the catalogue of the snapshot in `files` to `path`. `parameters` are those of its run.
    pub fn write(
        &self,
        world: &World,
        files: &mut ParticleFiles,
        parameters: String,
        path: &Path,
    ) -> Result<CatalogueInfo> {
        let Header { counts, time, units, comoving, universe, .. } = *files.header();
        if counts[1] == 0 {
            return Err(unfit(
                files,
                "groups are made of particles of type 1, and it has none; give another snapshot",
            ));
        }
        let (particles, extent) = agree(world, read(world, files))?;
        let mut extent = [extent];
        world.max_each(&mut extent);
        let linking = self.linking(world, files, &particles)?;
        let members = Members::find(world, particles, &linking);
        let groups = members.groups(world);

        let snapshot = SnapshotInfo {
            time,
            cosmology: comoving.then_some(Universe {
                omega_matter: universe.omega_matter.unwrap_or(0.0),
                omega_lambda: universe.omega_lambda.unwrap_or(0.0),
                hubble: universe.hubble.unwrap_or(1.0),
            }),
            space: self.space,
            extent: extent[0],
            units: units.unwrap_or_default(),
            total_counts: counts,
            files: 1,
            parameters,
            program_version: VERSION.to_owned(),
            swift: None,
        };
        let totals = world.sum([groups.len(), members.ids().len()].map(|count| count as u64));
        let info = CatalogueInfo {
            snapshot,
            groups: totals[0],
            members: totals[1],
            linking_length: linking.length,
            least: linking.least,
        };
        let writer = world.is_root().then(|| CatalogueWriter::create(path, info.clone()));
        let writer = stream(world, groups.into_iter(), writer, CatalogueWriter::add_groups);
        let writer = stream(world, members.ids(), writer, CatalogueWriter::add_ids);
        let written = writer.map_or(Ok(()), |writer| writer?.finish()?.publish());
        agree(
            world,
            written.map_err(|error| Error::Io { path: path.to_owned(), message: error.to_string() }),
        )?;
        Ok(info)
    }
}

/// Writes the catalogue of a run's snapshot `number`, of which `snapshot` names a file.
pub fn write(world: &World, parameters: &Parameters, snapshot: &str, number: u32) -> Result<CatalogueInfo> {
    let directory = &parameters.output.directory;
    let length = Length::Spacings { spacings: LINKING_PARAMETER, mean_density: mean_density(parameters) };
    let search = Search { space: parameters.space, length, least: LEAST_LINKED };
    let path = directory.join(names::catalogue(number.into()));
    // Not through virtual datasets, whose members HDF5 would lock.
    let first_of_set = directory.join(names::snapshot_file(&names::snapshot_stem(number), 0, 2));
    let is_set = from_root(world, || Ok(first_of_set.exists()))?;
    let snapshot = if is_set { first_of_set } else { directory.join(snapshot) };
    let written = agree(world, open_files(world, &snapshot)).and_then(|files| {
        search.write(world, &mut files.in_gadget_conventions(), parameters.to_yaml(), &path)
    });
    // The run has started, so whatever stands in the way is not a fault of its input.
    written.map_err(|error| Error::Io { path, message: error.to_string() })
}
