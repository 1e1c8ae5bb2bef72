//! All of a [`Run`](crate::Run) but its threads, which is what they borrow.

use std::time::Instant;

use sphs_formats::Particles;
use sphs_parameters::{ParameterFile, Parameters};

use crate::conservation::{Drifts, Totals};
use crate::error::{Error, Result};
use crate::machine::Machine;
use crate::memory::Need;
use crate::output::{Datasets, Statistics};
use crate::particles;
use crate::resume::Resumption;
use crate::setup::Origin;
use crate::simulation::Simulation;
use crate::warnings::{self, SinkWatch, SpeedWatch};

pub struct Progress {
    pub simulation: Simulation,
    pub parameters: Parameters,
    pub warnings: Vec<String>,
    drifts: Drifts,
    speed_watch: SpeedWatch,
    sink_watch: SinkWatch,
    /// What broke off a step, and so ended the run.
    breakdown: Option<Error>,
}

impl Progress {
    pub fn start(machine: &Machine, file: &ParameterFile, mut origin: Origin) -> Result<Self> {
        let parameters = file.resolve(origin.header())?;
        Need::of(origin.counts(), &parameters).check(machine)?;
        let mut warnings = warnings::of_parameters(file, &parameters, &origin);
        let beginning = origin.load(&machine.world, &parameters, |warning| warnings.push(warning))?;
        let simulation = Simulation::start(&machine.world, machine.instructions, &parameters, beginning)
            .map_err(|error| origin.blame(error))?;
        warnings.extend(warnings::of_few_neighbours(&simulation));
        let mut progress = Self::around(simulation, parameters, Drifts::default(), warnings);
        progress.watch();
        Ok(progress)
    }

    pub fn take_up(machine: &Machine, resumption: Resumption, warnings: Vec<String>) -> Self {
        let end_of_steps = resumption.end_of_present_steps(&machine.world);
        let Resumption { parameters, manifest, store, .. } = resumption;
        let saved = (manifest.state, store);
        let simulation =
            Simulation::resume(&machine.world, machine.instructions, &parameters, saved, end_of_steps);
        Self::around(simulation, parameters, manifest.ledger.drifts, warnings)
    }

    fn around(simulation: Simulation, parameters: Parameters, drifts: Drifts, warnings: Vec<String>) -> Self {
        Self {
            speed_watch: SpeedWatch::of(&simulation),
            sink_watch: SinkWatch::default(),
            simulation,
            parameters,
            drifts,
            warnings,
            breakdown: None,
        }
    }

    pub fn time(&self) -> f64 {
        self.simulation.state.clock.time()
    }

    fn check_can_reach(&self, time: f64) -> Result<()> {
        let now = self.time();
        let message = if let Some(error) = &self.breakdown {
            return Err(error.clone());
        } else if !(now..f64::INFINITY).contains(&time) {
            format!("cannot advance from time {now:?} to {time:?}; give a finite, later one")
        } else if self.parameters.cosmology.is_some_and(|expansion| !expansion.background.reaches(time)) {
            format!("the universe turns round before the scale factor {time:?}; give an earlier one")
        } else {
            return Ok(());
        };
        Err(Error::Parameters { key: None, message })
    }

    /// Returns whether it has got there. Otherwise a step has ended after the `deadline`.
    pub fn advance(&mut self, time: f64, deadline: Option<Instant>) -> Result<bool> {
        self.check_can_reach(time)?;
        if time == self.time() {
            return Ok(true);
        }
        self.aim_at(time);
        let is_there =
            |simulation: &Simulation| simulation.state.clock.has_reached(time) || simulation.is_relaxed();
        while !is_there(&self.simulation) {
            let next_output = self.parameters.next_output_after(self.time());
            self.simulation
                .step(next_output.min(time))
                .inspect_err(|error| self.breakdown = Some(error.clone()))?;
            self.watch();
            if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                break;
            }
        }
        Ok(is_there(&self.simulation))
    }

    fn aim_at(&mut self, time: f64) {
        let Self { simulation, parameters, .. } = self;
        parameters.time.end = parameters.time.end.max(time);
        simulation.set_end(parameters.time.end);
        // The steps under way were meant for a later time. They are cut short, as in a job that resumes.
        if simulation.state.clock.passes(time) {
            simulation.tally();
            let saved = (simulation.state.clone(), std::mem::take(&mut simulation.store));
            *simulation = Simulation::resume(
                &simulation.world,
                simulation.solver.instructions,
                parameters,
                saved,
                time,
            );
        }
    }

    fn watch(&mut self) {
        let simulation = &self.simulation;
        self.warnings.extend(self.sink_watch.look(simulation));
        if !simulation.state.in_step {
            return;
        }
        self.warnings.extend(self.speed_watch.look(simulation));
        self.warnings.extend(self.drifts.follow(simulation, &Totals::of(simulation)).map(str::to_owned));
    }

    pub fn particles(&mut self, kind: usize) -> Result<Particles> {
        let (diagnostics, is_sound) = (self.parameters.output.diagnostics, self.breakdown.is_none());
        let has_e0_errors = diagnostics && is_sound && kind == 0 && self.simulation.state.in_step;
        let e0_errors = has_e0_errors.then(|| self.simulation.e0_errors());
        let particles = self
            .simulation
            .as_predicted(|now| particles::of_datasets(&Datasets::new(now, diagnostics, e0_errors), kind));
        let overflowing = particles
            .datasets
            .iter()
            .find(|(_, dataset)| !dataset.values.iter().all(|value| value.is_finite()));
        match overflowing {
            Some((name, _)) if is_sound => Err(Error::overflow(&format!("type {kind}"), name)),
            _ => Ok(particles),
        }
    }

    pub fn totals(&mut self) -> Result<Vec<(&'static str, f64)>> {
        self.breakdown.clone().map_or(Ok(()), Err)?;
        let totals = self.simulation.as_predicted(Totals::of);
        let row = Statistics::row(&self.simulation, &totals, &self.drifts);
        Ok(Statistics::names(&self.simulation).into_iter().zip(row).collect())
    }
}
