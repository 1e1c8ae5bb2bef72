//! A run inside the caller's process.

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde_json::Value;
use sphs_domain::World;
use sphs_formats::{ParticleSet, Particles};
use sphs_parameters::ParameterFile;
use sphs_particles::{InitialParticle, TYPE_COUNT};

use crate::error::{Error, Result};
use crate::machine::Machine;
use crate::progress::Progress;
use crate::setup::Origin;
use crate::threaded::Threaded;
use crate::{particles, resume};

/// A simulation in this process, with threads of its own. It may be sent to another thread.
///
/// Its `sections` are those of a parameter file, as in `json!({"hydro": {"scheme": "sphs"}})`. There null counts as
/// absent, and `json!` makes null of a number that is not finite: pass such a one as text, and it is refused.
/// Its `overrides` are the arguments of `--set`. Without a number of `threads` it has one for each core.
pub struct Run(Threaded<Progress>);

impl Run {
    /// Starts from these particles, whose `thermal` is the specific internal energy. The sections have no
    /// `initial_conditions` and need no `time.end`. Space is open unless they have a `box`.
    pub fn of_particles(
        particles: &[InitialParticle],
        sections: &Value,
        threads: Option<NonZeroUsize>,
    ) -> Result<Self> {
        Self::of_set(particles::of_list(particles)?, sections, threads)
    }

    /// The same for particles with any datasets, and with a header that counts as a file's does.
    pub fn of_set(set: ParticleSet, sections: &Value, threads: Option<NonZeroUsize>) -> Result<Self> {
        Self::start(threads, |machine| {
            let file = ParameterFile::for_particles(sections)?;
            Progress::start(machine, &file, Origin::in_memory(Arc::new(set), &file)?)
        })
    }

    /// Starts from the file or the built-in problem that `initial_conditions` names.
    pub fn of_sections(sections: &Value, threads: Option<NonZeroUsize>) -> Result<Self> {
        Self::of_parameters(|| ParameterFile::from_value(sections), threads)
    }

    /// Starts as the program does from the parameter file at `path`.
    pub fn of_file(path: &Path, overrides: &[String], threads: Option<NonZeroUsize>) -> Result<Self> {
        let read = || ParameterFile::from_bytes(path, &sphs_parameters::read_bytes(path)?, overrides);
        Self::of_parameters(read, threads)
    }

    /// Goes on from the checkpoint at `path`, or from the newest sound one of the run there, and changes no file.
    pub fn of_checkpoint(path: &Path, overrides: &[String], threads: Option<NonZeroUsize>) -> Result<Self> {
        Self::start(threads, |machine| {
            let mut warnings = Vec::new();
            let resumption = resume::open(machine, path, overrides, |warning| warnings.push(warning))?;
            Ok(Progress::take_up(machine, resumption, warnings))
        })
    }

    fn of_parameters(
        read: impl FnOnce() -> Result<ParameterFile, sphs_parameters::Error> + Send,
        threads: Option<NonZeroUsize>,
    ) -> Result<Self> {
        Self::start(threads, |machine| {
            let file = read()?;
            Progress::start(machine, &file, Origin::open(&machine.world, &file)?)
        })
    }

    fn start(
        threads: Option<NonZeroUsize>,
        begin: impl FnOnce(&Machine) -> Result<Progress> + Send,
    ) -> Result<Self> {
        let machine = Machine::survey(&World::alone(), threads.map(usize::from));
        Threaded::new(machine.threads, move || begin(&machine)).map(Self)
    }

    /// The time of the particles.
    pub fn time(&self) -> f64 {
        self.0.value.time()
    }

    /// `time.end`, or the latest time that it was to advance to.
    pub fn end(&self) -> f64 {
        self.0.value.parameters.time.end
    }

    /// The steps since the initial conditions.
    pub fn steps(&self) -> u64 {
        self.0.value.simulation.state.steps
    }

    /// Whether the sections ask for a `relaxation`, and the body is quiet.
    pub fn is_relaxed(&self) -> bool {
        self.0.value.simulation.is_relaxed()
    }

    /// The number of its threads.
    pub fn threads(&self) -> usize {
        self.0.threads()
    }

    /// Advances to exactly `time`, which may be beyond `time.end`. A `relaxation` stops where the body is quiet.
    ///
    /// The bits are those of the program, if that writes snapshots at each time advanced to and at those that
    /// `output` asks for. After an [`Error::Breakdown`] the particles can still be read, but not advanced.
    pub fn advance(&mut self, time: f64) -> Result<()> {
        self.0.work(|progress| progress.advance(time, None)).map(drop)
    }

    /// The same, but pauses at the end of the step in which `patience` runs out. Returns whether it has got there.
    ///
    /// A pause changes no bit. In it the particles and totals are those predicted from each particle's last step.
    pub fn advance_for(&mut self, time: f64, patience: Duration) -> Result<bool> {
        self.0.work(|progress| progress.advance(time, Instant::now().checked_add(patience)))
    }

    /// The particles of GADGET's type `kind`, 0 being gas, in the order of their ids. They have a snapshot's datasets,
    /// but not rounded to single precision.
    pub fn particles(&mut self, kind: u8) -> Result<Particles> {
        if usize::from(kind) >= TYPE_COUNT {
            let message = format!("there is no type {kind}; give one from 0 to {}", TYPE_COUNT - 1);
            return Err(Error::Parameters { key: None, message });
        }
        self.0.work(|progress| progress.particles(kind.into()))
    }

    /// Those of all types, with a snapshot's header.
    pub fn particle_set(&mut self) -> Result<ParticleSet> {
        let mut types: [Particles; TYPE_COUNT] = Default::default();
        for (particles, kind) in types.iter_mut().zip(0..) {
            *particles = self.particles(kind)?;
        }
        ParticleSet::new(particles::header_of(&self.0.value.parameters, self.time()), types)
            .map_err(|error| Error::Internal { message: error.to_string() })
    }

    /// The row that `statistics.csv` would have now, with the names of its columns.
    pub fn totals(&mut self) -> Result<Vec<(&'static str, f64)>> {
        self.0.work(Progress::totals)
    }

    /// The warnings that the program would have printed since the start, or since the last call.
    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.0.value.warnings)
    }
}
