//! Where the particles come from, and what is known of them before any is read.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use sphs_domain::World;
use sphs_formats::{Header, ParticleFiles, ParticleSet};
use sphs_parameters::{InitialConditions, ParameterFile, ParticleFile};
use sphs_particles::{Space, TYPE_COUNT, Vector};
use sphs_problems::{Problem, Settings};

use super::cooling;
use super::cosmological::Realisation;
use crate::agreement::{agree, on_root};
use crate::error::{Error, Result};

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

    fn check_cooling(&mut self, file: &ParameterFile) -> Result<()> {
        cooling::check_table(file)?;
        match self {
            Self::File { files, keys, .. } => cooling::check_units(file, files, &keys.path),
            Self::Problem { .. } | Self::Cosmological(_) => Ok(()),
        }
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
}
