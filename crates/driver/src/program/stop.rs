//! When to stop before the end, and when to write a checkpoint. All ranks decide alike.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Instant;

use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1, SIGXFSZ};
use signal_hook::flag;
use sphs_domain::World;
use sphs_parameters::{Checkpoint, Span};

use crate::checkpoint::Ledger;
use crate::files::names;

/// Until a checkpoint has been timed, a node is taken to write this many bytes a second, and the file system
/// to keep up with this many nodes.
const ASSUMED_RATE_PER_NODE: f64 = 50e6;
const ASSUMED_MOST_NODES: usize = 20;

/// A step or a write may take this many times as long as any before it.
const SAFETY_FACTOR: f64 = 2.0;

/// Why a run stops before its end. Where several apply, the later here is the one reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    WallLimit = 1,
    Usr1,
    Terminate,
    MaxSteps,
    Interrupt,
    StopFile,
}

impl Reason {
    const ALL: [Self; 6] =
        [Self::WallLimit, Self::Usr1, Self::Terminate, Self::MaxSteps, Self::Interrupt, Self::StopFile];

    fn from_code(code: u64) -> Option<Self> {
        Self::ALL.into_iter().find(|&reason| reason as u64 == code)
    }

    /// As `summary.json` gives it.
    pub fn name(self) -> &'static str {
        ["wall_limit", "SIGUSR1", "SIGTERM", "max_steps", "SIGINT", "STOP"][self as usize - 1]
    }

    /// Whether the job is about to be ended, and so has no time for a report.
    pub fn is_urgent(self) -> bool {
        !matches!(self, Self::MaxSteps | Self::StopFile)
    }
}

/// The signals that ask for a stop.
pub struct Signals {
    received: Arc<AtomicUsize>,
    /// Whether SIGINT, and whether SIGTERM, end the process at once.
    fatal: [Arc<AtomicBool>; 2],
}

impl Signals {
    /// From now on the signals are noted, and only a second SIGINT ends the process.
    pub fn catch() -> Self {
        let signals = Self { received: Arc::default(), fatal: Default::default() };
        let [interrupt, terminate] = &signals.fatal;
        let note =
            |signal, reason: Reason| flag::register_usize(signal, signals.received.clone(), reason as usize);
        let registered = [
            flag::register_conditional_default(SIGINT, interrupt.clone()),
            flag::register_conditional_default(SIGTERM, terminate.clone()),
            flag::register(SIGINT, interrupt.clone()),
            note(SIGINT, Reason::Interrupt),
            note(SIGTERM, Reason::Terminate),
            note(SIGUSR1, Reason::Usr1),
            // A limit on file size then makes a write fail, which is reported, and kills nothing.
            flag::register(SIGXFSZ, Arc::default()),
        ];
        assert!(registered.iter().all(Result::is_ok), "these signals can be caught");
        signals
    }

    /// Lets SIGINT and SIGTERM end the process again, for work that has nothing to save.
    pub fn release(&self) {
        self.fatal.iter().for_each(|fatal| fatal.store(true, Ordering::Relaxed));
    }
}

/// What to do before the next step.
pub enum Decision {
    Step {
        checkpoint_first: bool,
    },
    /// Write a checkpoint, and ask again.
    TimeCheckpoint,
    Stop(Reason),
}

/// How long `nodes` are expected to take over a checkpoint of `bytes`, going by the last job if there was one.
pub fn expected_checkpoint_seconds(ledger: &Ledger, bytes: f64, nodes: usize) -> f64 {
    match ledger.checkpoint_seconds {
        // Fewer nodes may be slower, but more need not be faster.
        Some(measured) => measured * (ledger.nodes as f64 / nodes as f64).max(1.0),
        None => bytes / (ASSUMED_RATE_PER_NODE * nodes.min(ASSUMED_MOST_NODES) as f64),
    }
}

/// Watches the wall clock, the signals and the stop file.
pub struct Watch<'a> {
    signals: &'a Signals,
    settings: Checkpoint,
    stop_file: PathBuf,
    started: Instant,
    last_checkpoint: Instant,
    checkpoint_seconds: f64,
    /// Whether this job has measured that.
    checkpoint_is_timed: bool,
}

impl<'a> Watch<'a> {
    /// For a job that began at `started`, and expects a checkpoint to take `checkpoint_seconds`.
    pub fn new(
        signals: &'a Signals,
        settings: Checkpoint,
        directory: &Path,
        started: Instant,
        checkpoint_seconds: f64,
    ) -> Self {
        let (stop_file, last_checkpoint) = (directory.join(names::STOP), Instant::now());
        Self {
            signals,
            settings,
            stop_file,
            started,
            last_checkpoint,
            checkpoint_seconds,
            checkpoint_is_timed: false,
        }
    }

    /// All is saved, so signals may end the process again.
    pub fn end(self) {
        self.signals.release();
    }

    /// Takes note of a checkpoint that was begun at `begun` and is now written.
    pub fn checkpoint_written(&mut self, begun: Instant) {
        (self.last_checkpoint, self.checkpoint_seconds) = (Instant::now(), begun.elapsed().as_secs_f64());
        self.checkpoint_is_timed = true;
    }

    /// The code of this rank's reason to stop, and whether it finds a checkpoint due.
    fn look(&self, world: &World, steps_left: Option<u64>, next_step_seconds: f64) -> [u64; 2] {
        let needed = SAFETY_FACTOR * (next_step_seconds + self.checkpoint_seconds);
        let too_late = |Span(limit)| self.started.elapsed().as_secs_f64() + needed > limit.as_secs_f64();
        let reasons = [
            (next_step_seconds > 0.0 && self.settings.wall_limit.is_some_and(too_late), Reason::WallLimit),
            (steps_left == Some(0), Reason::MaxSteps),
            (world.is_root() && self.stop_file.exists(), Reason::StopFile),
        ];
        let codes = reasons.into_iter().filter(|(applies, _)| *applies).map(|(_, reason)| reason as u64);
        let code = codes.fold(self.signals.received.load(Ordering::Relaxed) as u64, u64::max);
        [code, u64::from(self.last_checkpoint.elapsed() >= self.settings.interval.0)]
    }

    /// Whether this rank alone would decide on anything but a step.
    pub fn has_news(&self, world: &World, next_step_seconds: f64) -> bool {
        self.look(world, None, next_step_seconds) != [0; 2]
    }

    /// `steps_left` is what `--max-steps` still allows, and `next_step_seconds` the longest that the next
    /// step and its output are expected to take, or 0 if there must be one whatever the time.
    pub fn decide(&self, world: &World, steps_left: Option<u64>, next_step_seconds: f64) -> Decision {
        let [code, due] = world.max(self.look(world, steps_left, next_step_seconds));
        match Reason::from_code(code) {
            // An estimate never ends a job. The checkpoint is written, and its time then decides.
            Some(Reason::WallLimit) if !self.checkpoint_is_timed => Decision::TimeCheckpoint,
            Some(reason) => Decision::Stop(reason),
            None => Decision::Step { checkpoint_first: due == 1 },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_measured_checkpoint_replaces_the_guess() {
        let guess = |nodes| expected_checkpoint_seconds(&Ledger::default(), 180e9, nodes);
        assert_eq!([1, 10, 500].map(guess), [3600.0, 360.0, 180.0]);
        let ledger = Ledger { checkpoint_seconds: Some(40.0), nodes: 64, ..Ledger::default() };
        assert_eq!(
            [32, 64, 128].map(|nodes| expected_checkpoint_seconds(&ledger, 180e9, nodes)),
            [80.0, 40.0, 40.0]
        );
    }
}
