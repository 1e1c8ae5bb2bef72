//! What the run cost and how it stepped, from `summary.json`.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;

use super::files::{Picture, read_if_present};
use super::page::{Figure, Section};
use crate::Error;
use crate::draw::{Chart, SERIES_COLOURS, Series, Style, horizontal_bars, number};

const MOST_PHASES: usize = 24;

/// What the report shows of the summary. Any key may be absent.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Summary {
    pub status: Option<String>,
    pub time: Option<f64>,
    pub particles: Option<u64>,
    steps: Option<u64>,
    particle_updates: Option<u64>,
    step_seconds: Option<f64>,
    ranks: Option<u64>,
    threads: Option<u64>,
    most_particles_on_a_rank: Option<u64>,
    instruction_set: Option<String>,
    imbalance: Option<f64>,
    phase_seconds: BTreeMap<String, f64>,
    updates_by_step: Vec<Octave>,
    drift_warning: Option<String>,
    /// Null for what the equations of the run do not conserve.
    drifts: BTreeMap<String, Option<Drift>>,
    changed_parameters: Vec<ChangedParameter>,
}

#[derive(Deserialize)]
struct Drift {
    largest: f64,
}

#[derive(Deserialize)]
struct ChangedParameter {
    time: f64,
    key: String,
    from: String,
    to: String,
}

/// The updates made with steps from `step` to twice that.
#[derive(Deserialize)]
struct Octave {
    step: f64,
    updates: u64,
}

impl Summary {
    pub fn read(path: &Path) -> Result<Self, Error> {
        let Some(text) = read_if_present(path)? else { return Ok(Self::default()) };
        serde_json::from_str(&text).map_err(|cause| {
            Error::input(path, format!("{cause}; move the file away to get a report without it"))
        })
    }

    /// The figures for the head of the page.
    pub fn facts(&self) -> [(&'static str, Option<String>); 2] {
        [("Steps", self.steps.map(count)), ("Time stepping", self.step_seconds.map(duration))]
    }

    /// Whether the equations of the run conserve this total, if the summary says.
    pub fn conserves(&self, total: &str) -> Option<bool> {
        self.drifts.get(total).map(Option::is_some)
    }

    /// The run's warning of a drift, with how far the drifts went afterwards.
    pub fn warning(&self) -> Option<String> {
        let largest = |(name, drift): (&String, &Option<Drift>)| {
            Some(format!("{name} {}", percent(drift.as_ref()?.largest)))
        };
        let drifts: Vec<_> = self.drifts.iter().filter_map(largest).collect();
        Some(format!("Warning: {}. The largest drifts: {}.", self.drift_warning.as_ref()?, drifts.join(", ")))
    }

    /// A table of the parameters that were changed on the way, which is empty if none was.
    pub fn changes(&self) -> Vec<Vec<String>> {
        let row = |ChangedParameter { time, key, from, to }: &ChangedParameter| {
            vec![key.clone(), number(*time), from.clone(), to.clone()]
        };
        let headings = ["Changed on resuming", "At time", "From", "To"].map(String::from).to_vec();
        let headings = (!self.changed_parameters.is_empty()).then_some(headings);
        headings.into_iter().chain(self.changed_parameters.iter().map(row)).collect()
    }

    pub fn section(&self) -> Option<Section> {
        let updates = self.particle_updates.map(|updates| updates as f64);
        let rate = updates.zip(self.step_seconds).map(|(updates, seconds)| updates / seconds);
        let active = updates.zip(self.steps.zip(self.particles));
        let active = active.map(|(updates, (steps, particles))| updates / steps as f64 / particles as f64);
        let rows = [
            ("Ranks", self.ranks.map(count)),
            ("Threads on each rank", self.threads.map(count)),
            ("Instruction set", self.instruction_set.clone()),
            ("Particle updates", self.particle_updates.map(count)),
            ("Updates a second", rate.filter(|rate| rate.is_finite()).map(number)),
            ("Particles active in the mean step", active.filter(|share| share.is_finite()).map(percent)),
            ("Most particles on a rank", self.most_particles_on_a_rank.map(count)),
            ("Imbalance: busiest rank over the mean", self.imbalance.map(percent)),
        ];
        let mut table: Vec<_> =
            rows.into_iter().filter_map(|(name, value)| Some(vec![name.into(), value?])).collect();
        if !table.is_empty() {
            table.insert(0, vec!["Figure".into(), "Value".into()]);
        }
        let figures: Vec<_> = self.time_steps().into_iter().chain(self.phases()).collect();
        let any = !table.is_empty() || !figures.is_empty();
        any.then(|| Section { title: "Time steps and cost", table, figures, ..Section::default() })
    }

    fn time_steps(&self) -> Option<Figure> {
        let octaves = self.updates_by_step.iter().filter(|octave| octave.step > 0.0 && octave.updates > 0);
        let total: f64 = octaves.clone().map(|octave| octave.updates as f64).sum();
        let edges = octaves.flat_map(|octave| {
            [octave.step, 2.0 * octave.step].map(|step| [step, 100.0 * octave.updates as f64 / total])
        });
        let chart = Chart {
            title: "Spread of time steps".into(),
            labels: ["time step".into(), "share of the updates (%)".into()],
            log: [true, false],
            series: vec![Series::new("", Style::Columns, SERIES_COLOURS[0], edges)],
        };
        let caption = "The particle updates of the whole run, by the length of their step in octaves.";
        (total > 0.0).then(|| Figure::new(Picture::TimeSteps, &chart.draw(), caption))
    }

    fn phases(&self) -> Option<Figure> {
        let mut phases: Vec<_> = self.phase_seconds.iter().filter(|(_, seconds)| **seconds > 0.0).collect();
        phases.sort_by(|a, b| b.1.total_cmp(a.1));
        let total: f64 = phases.iter().map(|(_, seconds)| **seconds).sum();
        let bar = |(name, &seconds): (&String, &f64)| {
            (name.replace('_', " "), seconds, format!("{} · {}", percent(seconds / total), duration(seconds)))
        };
        let bars: Vec<_> = phases.into_iter().take(MOST_PHASES).map(bar).collect();
        let caption = "Wall-clock time in each phase.";
        (total > 0.0)
            .then(|| Figure::new(Picture::Phases, &horizontal_bars("Where the time went", &bars), caption))
    }
}

/// In groups of three digits.
pub fn count(value: u64) -> String {
    if value < 1000 { value.to_string() } else { format!("{},{:03}", count(value / 1000), value % 1000) }
}

fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}

fn duration(seconds: f64) -> String {
    match seconds {
        ..1.0 => format!("{:.0} ms", 1e3 * seconds),
        ..120.0 => format!("{seconds:.1} s"),
        ..7200.0 => format!("{:.1} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}
