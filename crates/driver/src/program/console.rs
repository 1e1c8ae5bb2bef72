//! What the root rank prints. A closed pipe or a full log never ends a run.

use std::fmt::Display;
use std::io::{IsTerminal, Write, stderr, stdout};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use sphs_domain::World;

const BAR_LENGTH: u64 = 1000;

/// Progress lines in a log start this close together, and thin out to the second span.
const LINE_INTERVALS: (Duration, Duration) = (Duration::from_secs(5), Duration::from_secs(120));

/// Prints a line to standard output.
pub fn print(text: impl Display) {
    let _ = writeln!(stdout(), "{text}");
}

/// Prints a line to standard error, in one write so that ranks' lines do not mix.
pub fn print_error(text: impl Display) {
    let _ = stderr().write_all(format!("{text}\n").as_bytes());
}

/// A span of wall-clock time, in the two largest units.
pub fn span(seconds: f64) -> String {
    let whole = seconds as u64;
    match whole {
        0..60 => format!("{seconds:.1}s"),
        60..3600 => format!("{}m{:02}s", whole / 60, whole % 60),
        3600..86400 => format!("{}h{:02}m", whole / 3600, whole / 60 % 60),
        _ => format!("{}d{:02}h", whole / 86400, whole / 3600 % 24),
    }
}

/// The messages and the progress of one run.
pub struct Console {
    warns: bool,
    talks: bool,
    on_terminal: bool,
    bar: Option<ProgressBar>,
    /// When stepping began, and the share of the run that was done by then.
    began: Option<(Instant, f64)>,
    last_line: Instant,
}

impl Console {
    pub fn new(world: &World, quiet: bool) -> Self {
        Self {
            warns: world.is_root(),
            talks: world.is_root() && !quiet,
            // mpirun gives its ranks a terminal even when its own output goes to a file.
            on_terminal: !world.is_launched() && stderr().is_terminal(),
            bar: None,
            began: None,
            last_line: Instant::now(),
        }
    }

    fn above_the_bar(&self, write: impl FnOnce()) {
        match &self.bar {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }

    /// Prints a line, unless the run is quiet.
    pub fn say(&self, text: impl Display) {
        if self.talks {
            self.above_the_bar(|| print(text));
        }
    }

    /// Prints a warning, even in a quiet run.
    pub fn warn(&self, text: impl Display) {
        if self.warns {
            self.above_the_bar(|| print_error(format!("warning: {text}")));
        }
    }

    /// The same, for the library to call.
    pub fn warner(&self) -> impl Fn(String) {
        |text| self.warn(text)
    }

    /// Shows that the share `done` of the run is behind it.
    pub fn progress(&mut self, done: f64, state: impl FnOnce() -> String) {
        let (began, done_before) = *self.began.get_or_insert((Instant::now(), done));
        let interval = (began.elapsed() / 4).clamp(LINE_INTERVALS.0, LINE_INTERVALS.1);
        let interval = if self.on_terminal { Duration::from_millis(100) } else { interval };
        if !self.talks || done <= done_before || self.last_line.elapsed() < interval {
            return;
        }
        self.last_line = Instant::now();
        let left = began.elapsed().as_secs_f64() * (1.0 - done) / (done - done_before);
        let text = format!("{:5.1}%  {}, {} left", 100.0 * done, state(), span(left));
        if !self.on_terminal {
            return print(text);
        }
        let bar = self.bar.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{wide_bar} {msg}");
            ProgressBar::new(BAR_LENGTH).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        });
        bar.set_position((done * BAR_LENGTH as f64) as u64);
        bar.set_message(text);
    }

    /// Takes the progress bar away.
    pub fn end_progress(&mut self) {
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        self.end_progress();
    }
}
