//! The main loop of one job: steps, with outputs and checkpoints between them.

use std::time::Instant;

use sphs_formats::Header;
use sphs_parameters::Parameters;
use sphs_particles::Gas;
use sphs_particles::math::ln;

use super::console::{Console, span};
use super::failure::{Failure, Result};
use super::plot;
use super::stop::{Decision, Reason, Signals, Watch, expected_checkpoint_seconds};
use crate::agreement::{from_root, on_root};
use crate::checkpoint::{self, Ledger, Manifest};
use crate::conservation::Totals;
use crate::error::Error;
use crate::files::{names, replace_file};
use crate::machine::Machine;
use crate::output::catalogue;
use crate::output::snapshot::{self, Occasion};
use crate::output::{Directory, PowerTables, SinkTable, Statistics, summary};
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
    directory: Directory,
    statistics: Statistics,
    sink_table: Option<SinkTable>,
    power_tables: Option<PowerTables>,
    console: Console,
    watch: Watch<'a>,
    /// The step of the newest checkpoint.
    saved_step: Option<u64>,
    /// The longest that a step of this job and its output have taken.
    longest_step_seconds: f64,
    /// The snapshots below this number may be there already, from a stretch of the run that was lost.
    stale_snapshots: u64,
    speed_watch: SpeedWatch,
    sink_watch: SinkWatch,
}

impl<'a> Job<'a> {
    /// Makes the directory ready for more output.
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
        let stale_snapshots = from_root(&machine.world, || {
            directory.remove(names::SUMMARY)?;
            directory.record(&parameters)?;
            Ok(directory.snapshots_written())
        })?;
        let bytes = state.constants.total() as f64 * size_of::<Gas>() as f64;
        let nodes = machine.world.size().div_ceil(machine.node.ranks);
        let checkpoint_seconds = expected_checkpoint_seconds(&ledger, bytes, nodes);
        ledger.nodes = nodes;
        Ok(Self {
            statistics: Statistics::open(
                &simulation,
                directory.path(),
                ledger.statistics_bytes,
                console.warner(),
            )?,
            sink_table: SinkTable::open(
                &machine.world,
                &parameters,
                directory.path(),
                ledger.sink_table_bytes,
                console.warner(),
            )?,
            power_tables: PowerTables::open(&machine.world, &parameters, console.warner()),
            watch: Watch::new(signals, parameters.checkpoint, directory.path(), started, checkpoint_seconds),
            speed_watch: SpeedWatch::of(&simulation),
            sink_watch: SinkWatch::default(),
            machine,
            simulation,
            parameters,
            header,
            ledger,
            directory,
            console,
            saved_step,
            longest_step_seconds: 0.0,
            stale_snapshots,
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
        let (mut steps, mut is_quiet) = (0, false);
        let stop = loop {
            if self.has_reached(end) || self.simulation.is_relaxed() {
                break None;
            }
            // A job takes one step at least, or too short a wall limit would requeue it for ever.
            let expected_seconds = if steps == 0 { 0.0 } else { self.ledger.longest_step_seconds };
            let decision = match max_steps.map(|most| most - steps) {
                None | Some(1..) if is_quiet => Decision::Step { checkpoint_first: false },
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
            is_quiet = self.step()?;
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
        let times = [before, self.time()];
        match &mut self.sink_table {
            Some(table) if with_snapshot || table.is_due(times) => Ok(table.add_rows(&self.simulation)?),
            _ => Ok(()),
        }
    }

    /// Writes what is due when all particles are in step.
    fn write_outputs(&mut self, with_snapshot: bool) -> Result<()> {
        let begun = Instant::now();
        self.speed_watch.look(&self.simulation).into_iter().for_each(self.console.warner());
        let totals = Totals::of(&self.simulation);
        if let Some(warning) = self.ledger.drifts.follow(&self.simulation, &totals) {
            self.console.warn(warning);
        }
        self.statistics.add_row(&self.simulation, &totals, &self.ledger.drifts)?;
        if with_snapshot {
            let index = self.ledger.next_snapshot;
            if u64::from(index) < self.stale_snapshots {
                on_root(&self.machine.world, || self.directory.remove_output(index))?;
            }
            let name = snapshot::write(&mut self.simulation, &self.parameters, Occasion::Output(index))?;
            if let Some(tables) = &self.power_tables {
                tables.write(&self.simulation, &self.parameters, index)?;
            }
            self.ledger.next_snapshot += 1;
            self.console.say(format!("wrote {name} at {}", self.moment()));
            if self.parameters.output.groups {
                let groups = catalogue::write(&self.machine.world, &self.parameters, &name, index)?.groups;
                self.console.say(format!(
                    "wrote {}: {}",
                    names::catalogue(index.into()),
                    counted(groups, "group")
                ));
            }
        }
        if self.simulation.is_relaxed() {
            on_root(&self.machine.world, || self.directory.remove_snapshot(names::RELAXED))?;
            let name = snapshot::write(&mut self.simulation, &self.parameters, Occasion::Relaxed)?;
            self.console.say(format!("the body is quiet: wrote {name} to start from"));
        }
        self.ledger.seconds.output += begun.elapsed().as_secs_f64();
        Ok(())
    }

    /// Writes the particles as an error left them, and says so in its message.
    fn dump(&mut self, error: Error) -> Failure {
        let written = on_root(&self.machine.world, || self.directory.remove_snapshot(names::DUMP))
            .and_then(|_| snapshot::write(&mut self.simulation, &self.parameters, Occasion::Dump));
        let dump = match written {
            Ok(name) => format!("The particles are in {}", self.directory.path().join(name).display()),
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
        self.ledger.statistics_bytes = self.statistics.sync(world)?;
        self.ledger.sink_table_bytes = self.sink_table.as_mut().map_or(Ok(0), |table| table.sync(world))?;
        let (header, state, ledger) =
            (self.header.as_ref(), self.simulation.state.clone(), self.ledger.clone());
        let manifest = Manifest::new(&self.parameters, header, self.machine.instructions, state, ledger);
        checkpoint::write(world, self.directory.path(), manifest, &self.simulation.store)?;
        self.saved_step = Some(step);
        self.watch.checkpoint_written(begun);
        self.ledger.seconds.output += begun.elapsed().as_secs_f64();
        Ok(())
    }

    fn close(mut self, stop: Option<Reason>) -> Result<()> {
        self.console.end_progress();
        self.save()?;
        let summary = summary::text(&self.simulation, self.machine, &self.ledger, stop.map(Reason::name));
        on_root(&self.machine.world, || {
            // A STOP that came too late for this job is left for the next.
            if matches!(stop, None | Some(Reason::StopFile)) {
                self.directory.remove(names::STOP)?;
            }
            if self.parameters.relaxation.is_some() && !self.simulation.is_relaxed() {
                // A lost stretch of the run may have got that far.
                self.directory.remove_snapshot(names::RELAXED)?;
            }
            if stop.is_none() {
                self.directory.remove_leftovers(self.ledger.next_snapshot)?;
            }
            replace_file(self.directory.path(), names::SUMMARY, &summary)
        })?;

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
        let Self { machine, simulation, directory, console, watch, .. } = self;
        if machine.world.size() > 1 && simulation.state.constants.total() > MOST_REPORTED_AMONG_RANKS {
            let path = directory.path().display();
            return console.say(format!("for the report of so large a run, use: sphs-driver plot {path}"));
        }
        drop(simulation);
        watch.end();
        if machine.world.is_root()
            && let Some(page) = plot::report_if_possible(directory.path(), &console)
        {
            console.say(format!("wrote {}", page.display()));
        }
    }
}
