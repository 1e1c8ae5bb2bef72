//! Particles in memory: from a list, from a run, and to and from files.

use std::array::from_fn;
use std::fs;
use std::path::Path;
use std::sync::Arc;

use serde_json::{Map, Value, json};
use sphs_domain::World;
use sphs_formats::{Dataset, Field, Header, ParticleSet, Particles, Units, Universe};
use sphs_parameters::{ParameterFile, Parameters};
use sphs_particles::{InitialParticle, Space, TYPE_COUNT};

use crate::error::{Error, Result};
use crate::machine::pool_of;
use crate::output::Datasets;
use crate::setup::Origin;
use crate::warnings;

fn named((field, values): (Field, Vec<f64>)) -> (String, Dataset) {
    (field.name().to_owned(), Dataset { width: field.components(), values })
}

/// This rank's particles of the type `kind`, in the order of their ids.
pub(crate) fn of_datasets(datasets: &Datasets, kind: usize) -> Particles {
    let piece = datasets.piece(kind, 0..datasets.count(kind));
    let (ids, fields) = datasets.unpack(kind, &piece);
    let datasets = fields.into_iter().map(|(field, values)| named((field, values.to_vec()))).collect();
    let mut particles = Particles { ids: ids.to_vec(), datasets };
    particles.sort();
    particles
}

/// What a snapshot at this `time` says of a run.
pub(crate) fn header_of(parameters: &Parameters, time: f64) -> Header {
    let box_sides = match parameters.space {
        Space::Periodic(sides) => Some(sides),
        Space::Open => None,
    };
    let known = |Universe { omega_matter, omega_lambda, hubble }| Universe {
        omega_matter: Some(omega_matter),
        omega_lambda: Some(omega_lambda),
        hubble: Some(hubble),
    };
    let comoving = parameters.cosmology.is_some();
    Header {
        time,
        box_sides,
        periodic: Some(box_sides.is_some()),
        units: Some(parameters.units).filter(|units| *units != Units::default()),
        comoving,
        universe: parameters.cosmology.map(|expansion| known(expansion.universe())).unwrap_or_default(),
        ..Header::default()
    }
}

/// For particles whose `thermal` is the specific internal energy.
pub(crate) fn of_list(list: &[InitialParticle]) -> Result<ParticleSet> {
    if let Some(&InitialParticle { id, kind, .. }) = list.iter().find(|p| usize::from(p.kind) >= TYPE_COUNT) {
        let remedy = format!("give it one from 0 to {}", TYPE_COUNT - 1);
        return Err(Error::Particle {
            id,
            message: format!("particle {id} (type {kind}) has no such type; {remedy}"),
        });
    }
    let of_type = |kind: usize| {
        let own = || list.iter().filter(|particle| usize::from(particle.kind) == kind);
        let datasets = [
            (Field::Coordinates, own().flat_map(|particle| particle.position).collect()),
            (Field::Velocities, own().flat_map(|particle| particle.velocity).collect()),
            (Field::Masses, own().map(|particle| particle.mass).collect()),
            (Field::InternalEnergy, own().map(|particle| particle.thermal).collect()),
            (Field::Alpha, own().map(|particle| particle.alpha).collect()),
        ];
        Particles { ids: own().map(|particle| particle.id).collect(), datasets: datasets.map(named).into() }
    };
    ParticleSet::new(Header::default(), from_fn(of_type)).map_err(Error::initial_conditions)
}

/// Reads any file or set of files that a run can start from.
pub fn load(path: &Path, warn: impl FnMut(String)) -> Result<ParticleSet> {
    sphs_formats::read_whole(path, warn).map_err(Error::initial_conditions)
}

/// Writes initial conditions, in place of any file at `path`.
pub fn save(set: &ParticleSet, path: &Path) -> Result<()> {
    let written = sphs_formats::write_initial_conditions(path, set).and_then(|file| file.publish());
    written.map_err(|error| Error::Io { path: path.to_owned(), message: error.to_string() })
}

/// The same, and beside them a parameter file that runs them with these `sections`. It has their name, with the
/// extension `yaml`. Nothing is written unless both pass the checks of `--dry-run`.
pub fn save_run(
    set: Arc<ParticleSet>,
    path: &Path,
    sections: &Map<String, Value>,
    mut warn: impl FnMut(String) + Send,
) -> Result<()> {
    let name = path.file_name().and_then(|name| name.to_str());
    let name =
        name.ok_or_else(|| Error::directory(path, "a parameter file cannot name this; give another name"))?;
    let beside = path.with_extension("yaml");
    if beside == path {
        return Err(Error::directory(
            path,
            "the parameter file would replace the particles; give another name",
        ));
    }
    if sections.get("initial_conditions").is_some_and(|keys| !keys.is_null()) {
        return Err(Error::parameter(
            "initial_conditions",
            "the particles are given already; remove this key",
        ));
    }
    let mut all = json!({"initial_conditions": {"file": {"path": name}}});
    sections.iter().filter(|(_, keys)| !keys.is_null()).for_each(|(name, keys)| all[name] = keys.clone());
    let text = ParameterFile::text_of(&all);
    let file = ParameterFile::from_bytes(&beside, text.as_bytes(), &[])?;

    let mut origin = Origin::in_memory(Arc::clone(&set), &file)?;
    let parameters = file.resolve(origin.header())?;
    warnings::of_parameters(&file, &parameters, &origin).into_iter().for_each(&mut warn);
    pool_of(1)?.install(|| origin.check(&World::alone(), &parameters, warn))?;
    save(&set, path)?;
    fs::write(&beside, text).map_err(|error| Error::Io {
        message: format!("{}: cannot write: {error}", beside.display()),
        path: beside,
    })
}
