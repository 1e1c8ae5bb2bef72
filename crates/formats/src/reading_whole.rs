//! From a file or a set of files into memory.

use std::path::Path;

use sphs_particles::TYPE_COUNT;

use crate::error::{Error, Result};
use crate::field::{Field, IDS};
use crate::particle_files::ParticleFiles;
use crate::particle_set::{Dataset, ParticleSet, Particles};

/// All datasets, in the order of the ids and [in GADGET's conventions](ParticleFiles::in_gadget_conventions). One that
/// cannot be read, and that no run needs, is left out with a warning.
pub fn read_whole(path: &Path, mut warn: impl FnMut(String)) -> Result<ParticleSet> {
    let mut files = ParticleFiles::open(path)?.in_gadget_conventions();
    let mut types: [Particles; TYPE_COUNT] = Default::default();
    for (particles, kind) in types.iter_mut().zip(0..) {
        let count = files.header().counts[usize::from(kind)];
        if count == 0 {
            continue;
        }
        // Failing later would end the process.
        let numbers = 9 + files.fields(kind).iter().map(|(_, width)| width).sum::<usize>();
        if Vec::<f64>::new().try_reserve(numbers.saturating_mul(count as usize)).is_err() {
            return Err(Error::new(
                path,
                "has more particles than this machine has memory for; read parts with h5py",
            ));
        }
        *particles = needed_by_a_run(&mut files, kind, count)?;
        for (name, width) in files.fields(kind) {
            let is_entropy_misnamed =
                files.header().thermal_is_entropy && name == Field::InternalEnergy.name();
            if name == IDS || is_entropy_misnamed || particles.datasets.contains_key(&name) {
                continue;
            }
            match files.read_field(kind, &name, 0..count) {
                Ok(values) => drop(particles.datasets.insert(name, Dataset { width, values })),
                Err(error) => warn(format!("{name} is left out: {error}")),
            }
        }
        particles.sort();
    }
    ParticleSet::new(files.header().clone(), types)
}

/// What files of all formats give.
fn needed_by_a_run(files: &mut ParticleFiles, kind: u8, count: u64) -> Result<Particles> {
    let all = files.read(kind, 0..count)?;
    let mut datasets = vec![
        (Field::Coordinates, all.iter().flat_map(|particle| particle.position).collect()),
        (Field::Velocities, all.iter().flat_map(|particle| particle.velocity).collect()),
        (Field::Masses, all.iter().map(|particle| particle.mass).collect()),
    ];
    if all.iter().any(|particle| particle.thermal != 0.0) {
        let field = if files.header().thermal_is_entropy { Field::Entropy } else { Field::InternalEnergy };
        datasets.push((field, all.iter().map(|particle| particle.thermal).collect()));
    }
    let named = |(field, values): (Field, _)| {
        (field.name().to_owned(), Dataset { width: field.components(), values })
    };
    Ok(Particles {
        ids: all.iter().map(|particle| particle.id).collect(),
        datasets: datasets.into_iter().map(named).collect(),
    })
}
