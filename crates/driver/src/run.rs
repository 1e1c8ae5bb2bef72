//! A run inside the caller's process.

use std::num::NonZeroUsize;

use rayon::{ThreadPool, ThreadPoolBuilder};
use serde_json::Value;
use sphs_domain::World;
use sphs_parameters::{ParameterFile, Parameters};
use sphs_particles::{InitialParticle, TYPE_COUNT};

use crate::conservation::{Drifts, Totals};
use crate::error::{Error, Result};
use crate::machine::Machine;
use crate::memory::Need;
use crate::output::Datasets;
use crate::particles::Particles;
use crate::setup::Origin;
use crate::simulation::Simulation;
use crate::warnings::{self, SpeedWatch};

/// A simulation in this process, with threads of its own. It may be sent to another thread.
///
/// Its `sections` are those of a parameter file, as in `json!({"hydro": {"scheme": "sphs"}})`. There null counts as
/// absent, and `json!` makes null of a number that is not finite: pass such a one as text, and it is refused.
/// Without a number of `threads` it has one for each core.
pub struct Run {
    pool: ThreadPool,
    progress: Progress,
}

/// All of a run but its threads, which is what they borrow.
struct Progress {
    simulation: Simulation,
    parameters: Parameters,
    drifts: Drifts,
    speed_watch: SpeedWatch,
    warnings: Vec<String>,
    /// What broke off a step, and so ended the run.
    breakdown: Option<Error>,
}

impl Run {
    /// Starts from these particles, whose `thermal` is the specific internal energy. The sections have no
    /// `initial_conditions` and need no `time.end`. Space is open unless they have a `box`.
    pub fn of_particles(
        particles: &[InitialParticle],
        sections: &Value,
        threads: Option<NonZeroUsize>,
    ) -> Result<Self> {
        Self::start(&ParameterFile::for_particles(sections)?, particles, threads)
    }

    /// Starts from the file or the built-in problem that `initial_conditions` names.
    pub fn of_sections(sections: &Value, threads: Option<NonZeroUsize>) -> Result<Self> {
        Self::start(&ParameterFile::from_value(sections)?, &[], threads)
    }

    fn start(
        file: &ParameterFile,
        particles: &[InitialParticle],
        threads: Option<NonZeroUsize>,
    ) -> Result<Self> {
        let machine = Machine::survey(&World::alone(), threads.map(usize::from));
        let pool = ThreadPoolBuilder::new().num_threads(machine.threads).build().map_err(|error| {
            Error::Resources {
                message: format!("cannot start {} threads: {error}; ask for fewer", machine.threads),
            }
        })?;
        let progress = pool.install(move || Progress::start(&machine, file, particles))?;
        Ok(Self { pool, progress })
    }

    /// The time of the particles.
    pub fn time(&self) -> f64 {
        self.progress.simulation.state.clock.time()
    }

    /// Whether the sections ask for a `relaxation`, and the body is quiet.
    pub fn is_relaxed(&self) -> bool {
        self.progress.simulation.is_relaxed()
    }

    /// The number of its threads.
    pub fn threads(&self) -> usize {
        self.pool.current_num_threads()
    }

    /// Advances to exactly `time`, which may be beyond `time.end`. A `relaxation` stops where the body is quiet.
    ///
    /// The bits are those of the program, if that writes snapshots at each time advanced to and at those that
    /// `output` asks for. After an [`Error::Breakdown`] the particles can still be read, but not advanced.
    pub fn advance(&mut self, time: f64) -> Result<()> {
        let now = self.time();
        if let Some(error) = &self.progress.breakdown {
            return Err(error.clone());
        } else if !(now..f64::INFINITY).contains(&time) {
            let message = format!("cannot advance from time {now:?} to {time:?}; give a finite, later one");
            return Err(Error::Parameters { key: None, message });
        } else if self
            .progress
            .parameters
            .cosmology
            .is_some_and(|expansion| !expansion.background.reaches(time))
        {
            let message =
                format!("the universe turns round before the scale factor {time:?}; give an earlier one");
            return Err(Error::Parameters { key: None, message });
        }
        self.pool.install(|| self.progress.advance(time))
    }

    /// The particles of GADGET's type `kind`, 0 being gas. `output.diagnostics` adds datasets, as to a snapshot.
    pub fn particles(&mut self, kind: u8) -> Result<Particles> {
        if usize::from(kind) >= TYPE_COUNT {
            let message = format!("there is no type {kind}; give one from 0 to {}", TYPE_COUNT - 1);
            return Err(Error::Parameters { key: None, message });
        }
        self.pool.install(|| self.progress.particles(kind.into()))
    }

    /// The warnings that the program would have printed since the start, or since the last call.
    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.progress.warnings)
    }
}

impl Progress {
    fn start(machine: &Machine, file: &ParameterFile, particles: &[InitialParticle]) -> Result<Self> {
        let mut origin = Origin::open(&machine.world, file, particles)?;
        let parameters = file.resolve(origin.header())?;
        Need::of(origin.counts(), &parameters).check(machine)?;
        let mut warnings = warnings::of_parameters(file, &parameters, &origin);
        let beginning = origin.load(&machine.world, &parameters, |warning| warnings.push(warning))?;
        let simulation = Simulation::start(&machine.world, machine.instructions, &parameters, beginning)
            .map_err(|error| origin.blame(error))?;
        warnings.extend(warnings::of_few_neighbours(&simulation));
        let (drifts, speed_watch) = (Drifts::default(), SpeedWatch::of(&simulation));
        let mut progress = Self { simulation, parameters, drifts, speed_watch, warnings, breakdown: None };
        progress.watch();
        Ok(progress)
    }

    fn advance(&mut self, time: f64) -> Result<()> {
        self.parameters.time.end = self.parameters.time.end.max(time);
        self.simulation.set_end(self.parameters.time.end);
        while !self.simulation.state.clock.has_reached(time) && !self.simulation.is_relaxed() {
            let next_output = self.parameters.next_output_after(self.simulation.state.clock.time());
            self.simulation
                .step(next_output.min(time))
                .inspect_err(|error| self.breakdown = Some(error.clone()))?;
            if self.simulation.state.in_step {
                self.watch();
            }
        }
        Ok(())
    }

    /// For when all particles are in step.
    fn watch(&mut self) {
        let simulation = &self.simulation;
        self.warnings.extend(self.speed_watch.look(simulation));
        self.warnings.extend(self.drifts.follow(simulation, &Totals::of(simulation)).map(str::to_owned));
    }

    fn particles(&mut self, kind: usize) -> Result<Particles> {
        let (diagnostics, is_sound) = (self.parameters.output.diagnostics, self.breakdown.is_none());
        let e0_errors = (diagnostics && is_sound && kind == 0).then(|| self.simulation.e0_errors());
        let particles = Particles::of(&Datasets::new(&self.simulation, diagnostics, e0_errors), kind);
        let overflowing = particles
            .datasets
            .iter()
            .find(|(_, dataset)| !dataset.values.iter().all(|value| value.is_finite()));
        match overflowing {
            Some((name, _)) if is_sound => Err(Error::overflow(&format!("type {kind}"), name)),
            _ => Ok(particles),
        }
    }
}
