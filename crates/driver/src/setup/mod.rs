//! Initial conditions, from a file, a built-in problem or memory. Each rank reads or makes only its share.

mod columns;
mod cooling;
mod cosmological;
mod filling;
mod pieces;
mod repeats;
mod screening;
mod weighing;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use sphs_domain::World;
use sphs_formats::{Header, ParticleFiles, ParticleSet};
use sphs_hydro::{ALPHA, Thermal};
use sphs_parameters::{InitialConditions, ParameterFile, Parameters, ParticleFile, Placement, UnitChange};
use sphs_particles::{Body, Gas, InitialParticle, Space, Store, TYPE_COUNT, Vector};
use sphs_problems::{Problem, Settings};

use self::cosmological::Realisation;
use self::filling::Filling;
pub use self::pieces::pieces;
use self::screening::Screening;
use self::weighing::Weighing;
use crate::agreement::{agree, on_root};
use crate::error::{Error, Result};
use crate::simulation::{Beginning, Given};

/// Every rank holds a glass whole, so it must be a tile and not a whole run.
const LARGEST_GLASS: u64 = 1 << 22;

/// Where the particles come from.
pub enum Origin {
    /// Also particles in memory, which are read as a file is.
    File {
        files: Box<ParticleFiles>,
        keys: ParticleFile,
        /// Whether only the header's box size says that the box is periodic.
        presumed_periodic: bool,
    },
    Problem {
        problem: Problem,
        glass_paths: Vec<PathBuf>,
    },
    Cosmological(Box<Realisation>),
}

/// The gas of a snapshot of a periodic cube, scaled to the unit cube and sorted by id.
fn read_glass(path: &Path, files: &mut ParticleFiles) -> Result<Vec<Vector>> {
    let count = files.header().counts[0];
    let cube = files.header().box_sides.filter(|&[x, y, z]| x == y && y == z);
    let Some(sides) = cube.filter(|_| (1..=LARGEST_GLASS).contains(&count)) else {
        return Err(Error::initial_conditions(format!(
            "{}: a glass is a periodic cube of at most {LARGEST_GLASS} gas particles; \
             give the last snapshot of the `glass` problem",
            path.display()
        )));
    };
    let mut particles = files.read(0, 0..count).map_err(Error::initial_conditions)?;
    particles.sort_by_key(|particle| particle.id);
    Ok(particles.iter().map(|p| Space::Periodic([1.0; 3]).wrap(p.position.map(|x| x / sides[0]))).collect())
}

fn make_problem(settings: &Settings, gamma: f64) -> Result<Origin> {
    let (mut glass, mut glass_paths) = (None, Vec::new());
    if let Some(path) = settings.glass_path() {
        let mut files = ParticleFiles::open(path).map_err(Error::initial_conditions)?;
        (glass, glass_paths) = (Some(read_glass(path, &mut files)?), files.paths().to_vec());
    }
    let problem = Problem::new(settings, gamma, glass).map_err(|error| {
        Error::parameter(&format!("initial_conditions.{}.{}", settings.name(), error.key), error.message)
    })?;
    Ok(Origin::Problem { problem, glass_paths })
}

/// Only the root looks into every file of a set; thousands of ranks doing so would swamp a file system.
pub fn open_files(world: &World, path: &Path) -> Result<ParticleFiles> {
    let checked = on_root(world, || ParticleFiles::open(path).map_err(Error::initial_conditions))?;
    let counts =
        world.broadcast(0, checked.as_ref().map_or(Vec::new(), |files| files.file_counts().to_vec()));
    checked.map_or_else(|| ParticleFiles::open_known(path, counts).map_err(Error::initial_conditions), Ok)
}

/// A copy of some particles, whose ids follow `earlier_ids`.
fn placed(particles: &[InitialParticle], placement: &Placement, earlier_ids: u64) -> Vec<InitialParticle> {
    let place = |particle: &InitialParticle| InitialParticle {
        id: particle.id + earlier_ids,
        position: std::array::from_fn(|k| particle.position[k] + placement.offset[k]),
        velocity: std::array::from_fn(|k| particle.velocity[k] + placement.velocity[k]),
        ..*particle
    };
    particles.iter().map(place).collect()
}

fn record(particle: &InitialParticle) -> Body {
    let &InitialParticle { id, kind, position, velocity, mass, .. } = particle;
    Body { id, kind, position, velocity, mass, cost: 1, ..Body::default() }
}

impl Origin {
    /// Opens the initial conditions that `file` names, without reading any particles.
    pub fn open(world: &World, file: &ParameterFile) -> Result<Self> {
        let origin = match file.initial_conditions() {
            InitialConditions::Problem(settings) => make_problem(settings, file.gamma()),
            InitialConditions::CosmologicalBox(keys) => {
                Realisation::new(keys, &file.resolve(None)?).map(|made| Self::Cosmological(Box::new(made)))
            }
            InitialConditions::Memory => Self::in_memory(Arc::default(), file),
            InitialConditions::File(keys) => {
                open_files(world, &keys.path).map(|files| Self::of_files(files, keys.clone(), file))
            }
        };
        let mut origin = agree(world, origin)?;
        on_root(world, || origin.check_cooling(file))?;
        origin.unless_empty()
    }

    /// These particles, whatever `file` names.
    pub fn in_memory(set: Arc<ParticleSet>, file: &ParameterFile) -> Result<Self> {
        let (files, mut keys) = (ParticleFiles::in_memory(set), ParticleFile::default());
        keys.path = files.paths()[0].clone();
        let mut origin = Self::of_files(files, keys, file);
        origin.check_cooling(file)?;
        origin.unless_empty()
    }

    fn of_files(files: ParticleFiles, keys: ParticleFile, file: &ParameterFile) -> Self {
        Self::File { presumed_periodic: file.presumes_periodic(files.header()), files: Box::new(files), keys }
    }

    fn unless_empty(self) -> Result<Self> {
        if self.counts() == [0; TYPE_COUNT] {
            return Err(Error::initial_conditions(format!(
                "{}: there are no particles; give some",
                self.name()
            )));
        }
        Ok(self)
    }

    /// What messages call it.
    pub fn name(&self) -> String {
        match self {
            Self::File { keys, .. } => keys.path.display().to_string(),
            Self::Problem { problem, .. } => problem.title(),
            Self::Cosmological(realisation) => realisation.title(),
        }
    }

    /// Puts a particle's breakdown in the first forces down to the initial conditions.
    pub fn blame(&self, error: Error) -> Error {
        match error {
            Error::Breakdown { id, message, .. } => {
                Error::Particle { id, message: format!("{}: {message}", self.name()) }
            }
            other => other,
        }
    }

    pub fn header(&self) -> Option<&Header> {
        match self {
            Self::File { files, .. } => Some(files.header()),
            Self::Problem { .. } | Self::Cosmological(_) => None,
        }
    }

    /// The files that it reads.
    pub fn paths(&self) -> &[PathBuf] {
        match self {
            Self::File { files, .. } => files.paths(),
            Self::Problem { glass_paths, .. } => glass_paths,
            Self::Cosmological(realisation) => realisation.keys.power_table.as_slice(),
        }
    }

    /// The particles of each type; for a very large problem, nearly.
    pub fn counts(&self) -> [u64; TYPE_COUNT] {
        match self {
            Self::File { files, keys, .. } => keys.counts_of_copies(files.header().counts),
            Self::Cosmological(realisation) => realisation.keys.counts(),
            Self::Problem { problem, .. } => problem.counts(),
        }
    }

    /// Hands this rank's particles to `take` in pieces. The user's are screened, and if
    /// `seeks_repeats` also compared with one another.
    fn stream(
        &mut self,
        world: &World,
        parameters: &Parameters,
        mut warn: impl FnMut(String),
        seeks_repeats: bool,
        mut take: impl FnMut(&[InitialParticle]),
    ) -> Result<()> {
        let name = self.name();
        match self {
            Self::Problem { problem, .. } => {
                for piece in pieces(world.share_of(problem.sites())) {
                    take(
                        &piece.into_par_iter().filter_map(|site| problem.particle(site)).collect::<Vec<_>>(),
                    );
                }
                Ok(())
            }
            Self::Cosmological(realisation) => {
                realisation.stream(world, take);
                Ok(())
            }
            Self::File { files, keys, presumed_periodic } => {
                let header = files.header().clone();
                let (counts, change) = (header.counts, UnitChange::of_file(keys, &header, parameters));
                let total = counts.iter().sum();
                let stated = (!files.is_in_memory()).then_some(&*keys);
                let mut screening =
                    Screening::new(&name, parameters, stated, header.thermal_is_entropy, seeks_repeats);
                let mut filling = Filling::of(parameters.space, total).filter(|_| *presumed_periodic);
                let shares =
                    (0..TYPE_COUNT).map(|kind| pieces(world.share_of(counts[kind])).map(move |p| (kind, p)));
                let read: Result<()> = shares.flatten().try_for_each(|(kind, piece)| {
                    let new_ids = 1 + counts[..kind].iter().sum::<u64>() + piece.start..;
                    let mut particles = files.read(kind as u8, piece).map_err(Error::initial_conditions)?;
                    for (particle, new_id) in particles.iter_mut().zip(new_ids) {
                        if keys.renumber || keys.copies.is_some() {
                            particle.id = new_id;
                        }
                        change.apply(particle);
                    }
                    let mut admit = |mut particles: Vec<InitialParticle>| {
                        particles.iter_mut().try_for_each(|particle| screening.admit(particle))?;
                        if let Some(filling) = &mut filling {
                            particles.iter().for_each(|particle| filling.add(particle.position));
                        }
                        take(&particles);
                        Ok(())
                    };
                    let Some(copies) = &keys.copies else { return admit(particles) };
                    copies
                        .iter()
                        .zip(0..)
                        .try_for_each(|(copy, k)| admit(placed(&particles, copy, k * total)))
                });
                agree(world, read)?;
                if let Some(misfit) = filling.and_then(|filling| filling.misfit(world)) {
                    warn(format!(
                        "{name}: the box is periodic since the header has a box size, but {misfit}; \
                         set box.periodic to false for an isolated body, or to true if this is meant"
                    ));
                }
                screening.finish(world)
            }
        }
    }

    /// Looks for bad particles, in little memory.
    pub fn check(
        &mut self,
        world: &World,
        parameters: &Parameters,
        mut warn: impl FnMut(String),
    ) -> Result<()> {
        /// The search for repeats keeps 32 bytes of each particle.
        const MOST_COMPARED_ON_A_RANK: u64 = 1 << 26;
        if matches!(self, Self::Problem { .. } | Self::Cosmological(_)) {
            return Ok(());
        }
        let seeks_repeats =
            self.counts().iter().sum::<u64>() / world.size() as u64 <= MOST_COMPARED_ON_A_RANK;
        self.read_columns(world, parameters, false)?;
        if !seeks_repeats {
            warn(
                "repeated ids and positions are left for the run to find; on more ranks, this check would"
                    .to_owned(),
            );
        }
        let mut weighing = Weighing::default();
        self.stream(world, parameters, &mut warn, seeks_repeats, |particles| weighing.add(particles))?;
        weighing.misfit(world, &self.name(), parameters).into_iter().for_each(warn);
        Ok(())
    }

    /// This rank's share of the particles.
    pub fn load(
        &mut self,
        world: &World,
        parameters: &Parameters,
        mut warn: impl FnMut(String),
    ) -> Result<Beginning> {
        let columns = self.read_columns(world, parameters, true)?;
        let shares = self.counts().map(|count| world.share_of(count).count());
        let mut store = Store::with_room(&[ALPHA], [shares[0], shares[1..].iter().sum()]);
        let mut weighing = Weighing::default();
        self.stream(world, parameters, &mut warn, true, |particles| {
            weighing.add(particles);
            for particle in particles {
                let body = Body { position: parameters.space.wrap(particle.position), ..record(particle) };
                match particle.kind {
                    0 => {
                        store.gas.push(Gas { body, thermal: particle.thermal, ..Gas::default() });
                        store.gas_table.values_mut().push(particle.alpha as f32);
                    }
                    _ => store.collisionless.push(body),
                }
            }
        })?;
        weighing.misfit(world, &self.name(), parameters).into_iter().for_each(warn);
        let (given, drag_rate) = match self {
            Self::File { files, .. } if files.header().thermal_is_entropy => (Given::Entropy, None),
            Self::File { .. } | Self::Cosmological(_) => (Given::Energy, None),
            Self::Problem { problem, .. } if problem.gives_entropy() => (Given::Entropy, None),
            // A glass holds its thermal variable fixed, so that must be uniform from the start.
            Self::Problem { problem, .. }
                if problem.drag_rate().is_some() && parameters.scheme.thermal == Thermal::Entropy =>
            {
                store
                    .gas
                    .iter_mut()
                    .for_each(|gas| gas.thermal /= parameters.scheme.ideal_gas().energy_per_entropy(1.0));
                (Given::Entropy, problem.drag_rate())
            }
            Self::Problem { problem, .. } => {
                (problem.balanced_pressure().map_or(Given::Energy, Given::Pressure), problem.drag_rate())
            }
        };
        Ok(Beginning { store, given, columns, drag_rate: drag_rate.unwrap_or(0.0) })
    }
}
