//! Initial conditions, written as a user's script would write them.

use std::path::Path;

use hdf5::{Group, H5Type};
use sphs_particles::{Random, Vector, norm};

use super::Case;

#[derive(Clone, Copy, Debug)]
pub struct Particle {
    pub id: u64,
    pub kind: usize,
    pub position: Vector,
    pub velocity: Vector,
    pub mass: f64,
    pub energy: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Initial {
    pub particles: Vec<Particle>,
    /// Of the periodic cube, or 0 for open space.
    pub side: f64,
    pub time: f64,
    pub energy_is_entropy: bool,
}

fn attribute<T: H5Type>(group: &Group, name: &str, values: &[T]) {
    group.new_attr::<T>().shape(values.len()).create(name).unwrap().write_raw(values).unwrap();
}

fn dataset<T: H5Type>(group: &Group, name: &str, shape: &[usize], values: impl Iterator<Item = T>) {
    let values: Vec<T> = values.collect();
    group.new_dataset::<T>().shape(shape).create(name).unwrap().write_raw(&values).unwrap();
}

fn cell(index: u64, across: u64) -> [u64; 3] {
    [index / across / across, index / across % across, index % across]
}

impl Initial {
    /// Gas at rest in open space, with a mass of 1 in all, u = 1, and ids from 0.
    pub fn gas(positions: impl IntoIterator<Item = Vector>) -> Self {
        let positions: Vec<Vector> = positions.into_iter().collect();
        let mass = 1.0 / positions.len() as f64;
        let particle =
            |(position, id)| Particle { id, kind: 0, position, velocity: [0.0; 3], mass, energy: 1.0 };
        Self { particles: positions.into_iter().zip(0..).map(particle).collect(), ..Self::default() }
    }

    /// A lattice in a periodic cube of this `side`.
    pub fn lattice(across: u64, side: f64) -> Self {
        let site = |index| cell(index, across).map(|k| (k as f64 + 0.5) * side / across as f64);
        Self { side, ..Self::gas((0..across.pow(3)).map(site)) }
    }

    /// A slightly disturbed one in the unit cube.
    pub fn cube(across: u64) -> Self {
        let site = |index: u64| {
            let mut random = Random::new(1, index);
            cell(index, across).map(|k| (k as f64 + 0.4 + 0.2 * random.uniform()) / across as f64)
        };
        Self { side: 1.0, ..Self::gas((0..across.pow(3)).map(site)) }
    }

    /// The same with every quantity uneven.
    pub fn rough_cube(across: u64) -> Self {
        Self::cube(across).with(|particle| {
            let [x, y, z] = particle.position.map(|x| (std::f64::consts::TAU * x).sin());
            particle.velocity = [0.3 * y + 0.2 * x, 0.3 * z, 0.3 * x];
            particle.mass *= 1.0 + 0.5 * y;
            particle.energy *= 1.0 + 0.5 * x;
        })
    }

    /// A ball of radius 1 about the origin, in open space.
    pub fn ball(across: u64) -> Self {
        let sites = Self::cube(across).particles.into_iter().map(|p| p.position.map(|x| 2.0 * x - 1.0));
        Self::gas(sites.filter(|&position| norm(position) < 1.0))
    }

    /// A cold, spinning, centrally condensed ball of gas, dark matter and stars.
    pub fn galaxy() -> Self {
        Self::ball(14).with(|particle| {
            let radius = norm(particle.position);
            particle.position = particle.position.map(|x| x * radius);
            particle.velocity = [-0.5 * particle.position[1], 0.5 * particle.position[0], 0.0];
            particle.kind = [0, 1, 0, 4, 0][particle.id as usize % 5];
            particle.energy = 0.05;
        })
    }

    /// With each particle changed.
    pub fn with(mut self, change: impl FnMut(&mut Particle)) -> Self {
        self.particles.iter_mut().for_each(change);
        self
    }

    /// With one more particle, which is like the first but for `change`.
    pub fn and(mut self, change: impl FnOnce(&mut Particle)) -> Self {
        let mut particle = Particle { id: self.particles.len() as u64, ..self.particles[0] };
        change(&mut particle);
        self.particles.push(particle);
        self
    }

    /// Adds a dataset of one type to the file that a `case` has of these particles.
    pub fn add<const N: usize>(
        &self,
        case: &Case,
        kind: usize,
        name: &str,
        values: impl Fn(&Particle) -> [f64; N],
    ) {
        let mut options = hdf5::File::with_options();
        let file =
            options.with_fapl(|access| access.file_locking(false)).open_rw(case.path("ic.hdf5")).unwrap();
        let own = self.particles.iter().filter(|particle| particle.kind == kind);
        dataset(
            &file.group(&format!("PartType{kind}")).unwrap(),
            name,
            &[own.clone().count(), N],
            own.flat_map(values),
        );
    }

    pub fn write(&self, path: &Path) {
        // A program that another test starts meanwhile would inherit the lock, and hold it.
        let file =
            hdf5::File::with_options().with_fapl(|access| access.file_locking(false)).create(path).unwrap();
        let of_kind = |kind: usize| self.particles.iter().filter(move |particle| particle.kind == kind);
        let counts: [usize; 6] = std::array::from_fn(|kind| of_kind(kind).count());
        let header = file.create_group("Header").unwrap();
        attribute(&header, "NumPart_ThisFile", &counts);
        attribute(&header, "BoxSize", &[self.side]);
        attribute(&header, "Time", &[self.time]);
        attribute(&header, "Flag_Entropy_ICs", &[i32::from(self.energy_is_entropy)]);
        for (kind, count) in counts.into_iter().enumerate().filter(|&(_, count)| count > 0) {
            let group = file.create_group(&format!("PartType{kind}")).unwrap();
            dataset(&group, "ParticleIDs", &[count], of_kind(kind).map(|p| p.id));
            dataset(&group, "Coordinates", &[count, 3], of_kind(kind).flat_map(|p| p.position));
            dataset(&group, "Velocities", &[count, 3], of_kind(kind).flat_map(|p| p.velocity));
            dataset(&group, "Masses", &[count], of_kind(kind).map(|p| p.mass));
            if kind == 0 {
                dataset(&group, "InternalEnergy", &[count], of_kind(kind).map(|p| p.energy));
            }
        }
    }
}
