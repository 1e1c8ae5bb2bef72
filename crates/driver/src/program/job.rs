//! The main loop of one job: steps, with outputs and checkpoints between them.

use std::time::Instant;

use sphs_formats::Header;
use sphs_parameters::Parameters;
use sphs_particles::Gas;
use sphs_particles::math::ln;

use super::console::{Console, span};
use super::failure::{Failure, Result};
use super::outputs::Outputs;
use super::plot;
use super::stop::{Decision, Reason, Signals, Watch, expected_checkpoint_seconds};
use crate::checkpoint::{self, Ledger, Manifest};
use crate::conservation::Totals;
use crate::error::Error;
use crate::machine::Machine;
use crate::output::{Directory, summary};
use crate::simulation::{Profile, Simulation};
use crate::text::{counted, moment};
use crate::warnings::{self, SinkWatch, SpeedWatch};

/// One rank draws the report. For more particles than this, the others would idle for minutes.
const MOST_REPORTED_AMONG_RANKS: u64 = 50_000_000;

/// A run that is ready for its next step.
pub struct Prepared {
    pub simulation: Simulation,
    pub parameters: Parameters,
    /// That of the initial conditions, if they are a file.
    pub header: Option<Header>,
    /// Absent if the run is at its start and has written nothing.
    pub ledger: Option<Ledger>,
    /// How long finding all forces once has taken.
    pub first_forces_seconds: f64,
}

pub struct Job<'a> {
    machine: &'a Machine,
    simulation: Simulation,
    parameters: Parameters,
    header: Option<Header>,
    ledger: Ledger,
    outputs: Outputs,
    console: Console,
    watch: Watch<'a>,
    /// The step of the newest checkpoint.
    saved_step: Option<u64>,
    /// The longest that a step of this job and its output have taken.
    longest_step_seconds: f64,
    speed_watch: SpeedWatch,
    sink_watch: SinkWatch,
}

impl<'a> Job<'a> {
    pub fn open(
        machine: &'a Machine,
        prepared: Prepared,
        directory: Directory,
        console: Console,
        signals: &'a Signals,
        started: Instant,
    ) -> Result<Self> {
        let Prepared { simulation, parameters, header, ledger, first_forces_seconds } = prepared;
        let state = &simulation.state;
        let saved_step = ledger.is_some().then_some(state.steps);
        let mut ledger =
            ledger.unwrap_or(Ledger { longest_step_seconds: first_forces_seconds, ..Ledger::default() });
        ledger.seconds.start_up += started.elapsed().as_secs_f64();
        let outputs = Outputs::open(directory, &simulation, &parameters, &ledger, &console)?;
        let bytes = state.constants.total() as f64 * size_of::<Gas>() as f64;
        let nodes = machine.world.size().div_ceil(machine.node.ranks);
        let checkpoint_seconds = expected_checkpoint_seconds(&ledger, bytes, nodes);
        ledger.nodes = nodes;
        Ok(Self {
            watch: Watch::new(signals, parameters.checkpoint, outputs.path(), started, checkpoint_seconds),
            speed_watch: SpeedWatch::of(&simulation),
            sink_watch: SinkWatch::default(),
            machine,
            simulation,
            parameters,
            header,
            ledger,
            outputs,
            console,
            saved_step,
            longest_step_seconds: 0.0,
        })
    }

    fn time(&self) -> f64 {
        self.simulation.state.clock.time()
    }

    fn moment(&self) -> String {
        moment(self.time(), &self.parameters)
    }

    /// The steps of a comoving run are nearer to even in ln a than in a.
    fn share_done(&self) -> f64 {
        let times = [self.parameters.time.start, self.time(), self.parameters.time.end];
        let [start, now, end] = if self.parameters.cosmology.is_some() { times.map(ln) } else { times };
        (now - start) / (end - start)
    }

    fn has_reached(&self, time: f64) -> bool {
        self.simulation.state.clock.has_reached(time)
    }

    pub fn run(mut self, max_steps: Option<u64>) -> Result<()> {
        let end = self.parameters.time.end;
        if self.ledger.next_snapshot == 0 {
            self.write_first_outputs()?;
        }
        // What came before the first step is start-up.
        self.simulation.profile = Profile::new();
        let (mut steps, mut is_uneventful) = (0, false);
        let stop = loop {
            if self.has_reached(end) || self.simulation.is_relaxed() {
                break None;
            }
            // A job takes one step at least, or too short a wall limit would requeue it for ever.
            let expected_seconds = if steps == 0 { 0.0 } else { self.ledger.longest_step_seconds };
            let decision = match max_steps.map(|most| most - steps) {
                None | Some(1..) if is_uneventful => Decision::Step { checkpoint_first: false },
                steps_left => self.watch.decide(&self.machine.world, steps_left, expected_seconds),
            };
            match decision {
                Decision::Stop(reason) => break Some(reason),
                Decision::TimeCheckpoint => {
                    self.save()?;
                    continue;
                }
                Decision::Step { checkpoint_first: true } => self.save()?,
                Decision::Step { checkpoint_first: false } => {}
            }
            let (done, time, step) = (self.share_done(), self.time(), self.simulation.state.steps);
            self.console.progress(done, || format!("{}, step {step}", moment(time, &self.parameters)));
            is_uneventful = self.step()?;
            steps += 1;
        };
        self.close(stop)
    }

    fn write_first_outputs(&mut self) -> Result<()> {
        warnings::of_few_neighbours(&self.simulation).into_iter().for_each(self.console.warner());
        if !self.has_reached(self.parameters.time.end) {
            // So that the first snapshot can show the first steps.
            let scheduled = self.simulation.schedule(self.parameters.next_output_after(self.time()));
            scheduled.map_err(|error| self.dump(error))?;
        }
        self.follow_sinks(self.time(), true)?;
        self.write_outputs(true)
    }

    /// Returns whether it was a small step, at whose end no rank saw a reason to stop or to write a checkpoint.
    fn step(&mut self) -> Result<bool> {
        let (begun, next_output) = (Instant::now(), self.parameters.next_output_after(self.time()));
        let before = self.time();
        let longest = || self.ledger.longest_step_seconds.max(begun.elapsed().as_secs_f64());
        let has_news = || self.watch.has_news(&self.machine.world, longest());
        let has_news =
            self.simulation.step_and_ask(next_output, has_news).map_err(|error| self.dump(error))?;
        self.ledger.seconds.steps += begun.elapsed().as_secs_f64();
        self.follow_sinks(before, self.has_reached(next_output))?;
        if self.simulation.state.in_step {
            self.write_outputs(self.has_reached(next_output) || self.simulation.is_relaxed())?;
        }
        // Earlier jobs' times count only until this one has timed a full step, or one stall of a
        // file system would cut all later jobs short.
        self.longest_step_seconds = self.longest_step_seconds.max(begun.elapsed().as_secs_f64());
        let earlier = if self.simulation.state.in_step { 0.0 } else { self.ledger.longest_step_seconds };
        self.ledger.longest_step_seconds = earlier.max(self.longest_step_seconds);
        Ok(!has_news && !self.simulation.state.in_step)
    }

    /// After a step from the time `before`.
    fn follow_sinks(&mut self, before: f64, with_snapshot: bool) -> Result<()> {
        self.sink_watch.look(&self.simulation).into_iter().for_each(self.console.warner());
        Ok(self.outputs.add_sinks(&self.simulation, before, with_snapshot)?)
    }

    /// Writes what is due when all particles are in step.
    fn write_outputs(&mut self, with_snapshot: bool) -> Result<()> {
        let begun = Instant::now();
        self.speed_watch.look(&self.simulation).into_iter().for_each(self.console.warner());
        let totals = Totals::of(&self.simulation);
        if let Some(warning) = self.ledger.drifts.follow(&self.simulation, &totals) {
            self.console.warn(warning);
        }
        self.outputs.add_statistics(&self.simulation, &totals, &self.ledger.drifts)?;
        if with_snapshot {
            let number = self.ledger.next_snapshot;
            self.outputs.write_snapshot(&mut self.simulation, &self.parameters, number, &self.console)?;
            self.ledger.next_snapshot += 1;
        }
        if self.simulation.is_relaxed() {
            let name = self.outputs.write_relaxed(&mut self.simulation, &self.parameters)?;
            self.console.say(format!("the body is quiet: wrote {name} to start from"));
        }
        self.ledger.seconds.output += begun.elapsed().as_secs_f64();
        Ok(())
    }

    /// Writes the particles as an error left them, and says so in its message.
    fn dump(&mut self, error: Error) -> Failure {
        let dump = match self.outputs.write_dump(&mut self.simulation, &self.parameters) {
            Ok(path) => format!("The particles are in {}", path.display()),
            Err(error) => format!("No dump could be written ({error})"),
        };
        let kept = self.saved_step.map(|step| format!(", and the checkpoint of step {step} is kept"));
        Failure { message: format!("{error}. {dump}{}", kept.unwrap_or_default()), ..error.into() }
    }

    /// Writes a checkpoint, unless this step has one.
    fn save(&mut self) -> Result<()> {
        let (begun, world, step) = (Instant::now(), &self.machine.world, self.simulation.state.steps);
        self.simulation.tally();
        self.ledger.seconds.collect(&mut self.simulation);
        if self.saved_step == Some(step) {
            return Ok(());
        }
        self.outputs.sync(world, &mut self.ledger)?;
        let (header, state, ledger) =
            (self.header.as_ref(), self.simulation.state.clone(), self.ledger.clone());
        let manifest = Manifest::new(&self.parameters, header, self.machine.instructions, state, ledger);
        checkpoint::write(world, self.outputs.path(), manifest, &self.simulation.store)?;
        self.saved_step = Some(step);
        self.watch.checkpoint_written(begun);
        self.ledger.seconds.output += begun.elapsed().as_secs_f64();
        Ok(())
    }

    fn close(mut self, stop: Option<Reason>) -> Result<()> {
        self.console.end_progress();
        self.save()?;
        let summary = summary::text(&self.simulation, self.machine, &self.ledger, stop.map(Reason::name));
        self.outputs.close(&self.simulation, &self.parameters, &self.ledger, stop, &summary)?;

        let (state, seconds) = (&self.simulation.state, self.ledger.seconds.steps);
        let rate = if seconds > 0.0 { state.updates as f64 / seconds } else { 0.0 };
        let cost = format!("{} in {}, {rate:.2e} updates/s", counted(state.steps, "step"), span(seconds));
        self.console.say(match stop {
            None => format!("finished at {}: {cost}", self.moment()),
            Some(reason) => {
                format!("stopped by {} at {}: {cost}; --resume goes on", reason.name(), self.moment())
            }
        });

        if stop.is_none() {
            warnings::of_unrest(&self.simulation, &self.parameters)
                .into_iter()
                .for_each(self.console.warner());
        }
        if self.parameters.output.report && !stop.is_some_and(Reason::is_urgent) {
            self.report();
        }
        Ok(())
    }

    fn report(self) {
        let Self { machine, simulation, outputs, console, watch, .. } = self;
        if machine.world.size() > 1 && simulation.state.constants.total() > MOST_REPORTED_AMONG_RANKS {
            let path = outputs.path().display();
            return console.say(format!("for the report of so large a run, use: sphs-driver plot {path}"));
        }
        drop(simulation);
        watch.end();
        if machine.world.is_root()
            && let Some(page) = plot::report_if_possible(outputs.path(), &console)
        {
            console.say(format!("wrote {}", page.display()));
        }
    }
}
