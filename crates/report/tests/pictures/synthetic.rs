//! Snapshots whose fields are known.

use std::path::Path;

use sphs_formats::{Field, Precision, SnapshotInfo, SnapshotWriter, Units};
use sphs_particles::{Space, Vector};

#[derive(Clone, Copy, Default)]
pub struct Particle {
    pub position: Vector,
    pub velocity: Vector,
    pub mass: f64,
    pub density: f64,
    pub pressure: f64,
    pub support: f64,
}

/// A cubic lattice from the origin, with the velocity equal to the position.
pub fn lattice(counts: [usize; 3], spacing: f64, density: f64) -> Vec<Particle> {
    let particle = |index: usize| {
        let site = [index % counts[0], index / counts[0] % counts[1], index / (counts[0] * counts[1])];
        let position = site.map(|place| (place as f64 + 0.5) * spacing);
        let mass = density * spacing.powi(3);
        Particle { position, velocity: position, mass, density, pressure: 1.0, support: 4.7 * spacing }
    };
    (0..counts.iter().product()).map(particle).collect()
}

/// Writes `<stem>.hdf5`, or a set if there are several `files`. In the gas, α = 0.8 and B = 0.5.
pub fn write(stem: &Path, time: f64, space: Space, kind: u8, particles: &[Particle], files: usize) {
    let counts =
        |count: usize| std::array::from_fn(|k| if k == usize::from(kind) { count as u64 } else { 0 });
    let info = SnapshotInfo {
        cosmology: None,
        time,
        space,
        extent: 1.0,
        units: Units::default(),
        total_counts: counts(particles.len()),
        files: files as u32,
        parameters: String::new(),
        program_version: "test".into(),
        swift: None,
    };
    for (index, part) in particles.chunks(particles.len().div_ceil(files)).enumerate() {
        let path = stem.with_extension(if files == 1 { "hdf5".into() } else { format!("{index}.hdf5") });
        let mut writer = SnapshotWriter::create(&path, &info, counts(part.len())).unwrap();
        let scalars = |value: fn(&Particle) -> f64| part.iter().map(value).collect::<Vec<_>>();
        let fields = [
            (Field::Coordinates, part.iter().flat_map(|particle| particle.position).collect()),
            (Field::Velocities, part.iter().flat_map(|particle| particle.velocity).collect()),
            (Field::Masses, scalars(|particle| particle.mass)),
            (Field::Density, scalars(|particle| particle.density)),
            (Field::Pressure, scalars(|particle| particle.pressure)),
            (Field::SmoothingLength, scalars(|particle| particle.support)),
            (Field::Alpha, scalars(|_| 0.8)),
            (Field::BalsaraFactor, scalars(|_| 0.5)),
        ];
        for (field, values) in &fields[..if kind == 0 { fields.len() } else { 3 }] {
            writer.add_field(kind, *field, Precision::Double).unwrap();
            writer.write(kind, *field, 0, values).unwrap();
        }
        writer.write_ids(kind, 0, &(1..=part.len() as u64).collect::<Vec<_>>()).unwrap();
        writer.finish().unwrap().publish().unwrap();
    }
}
