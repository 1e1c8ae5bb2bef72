//! The `output` section, and the times of the snapshots.

use std::path::{Path, PathBuf};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::time::Time;
use crate::error::Fault;
use crate::marks::{DefaultIs, Positive};
use crate::text::usable_path;

pub(crate) const MAX_OUTPUTS: usize = 100_000;

/// What is written, where and when.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Output {
    /// Relative to the working directory.
    #[serde(rename = "directory")]
    #[schemars(transform = DefaultIs("output/ and the file's stem"))]
    directory_key: Option<PathBuf>,
    /// The time between snapshots, counted from the start. With `cosmology`, a difference of scale factors.
    #[schemars(transform = Positive)]
    interval: Option<f64>,
    /// A list of times, in any order. Those outside the run are ignored.
    times: Option<Vec<f64>>,
    /// With `cosmology`, a list of redshifts in place of `times`.
    redshifts: Option<Vec<f64>>,
    /// Write a catalogue of friends-of-friends groups with each snapshot.
    #[serde(skip_serializing_if = "is_off")]
    #[schemars(transform = DefaultIs("`false`"))]
    pub groups: bool,
    /// Write the power spectrum of the matter with each snapshot.
    #[serde(skip_serializing_if = "is_off")]
    #[schemars(transform = DefaultIs("`false`"))]
    pub power_spectrum: bool,
    /// Add accelerations, potentials, time steps, rates and the E0 error to the snapshots.
    pub diagnostics: bool,
    /// The layout of the snapshots.
    #[serde(skip_serializing_if = "SnapshotLayout::is_default")]
    #[schemars(transform = DefaultIs("`gadget`"))]
    pub layout: SnapshotLayout,
    /// Draw report.html when the run ends.
    pub report: bool,
    /// A snapshot of more particles than this is written as a set of files.
    #[schemars(transform = Positive)]
    pub particles_per_file: u64,

    /// Absolute, or relative to the working directory.
    #[serde(skip)]
    pub directory: PathBuf,
    /// The times that either list asks for, in rising order.
    #[serde(skip)]
    listed: Vec<f64>,
}

/// Whose names, attributes and factors of a and h a snapshot has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum SnapshotLayout {
    /// For yt and pynbody.
    #[default]
    Gadget,
    /// For swiftsimio.
    Swift,
}

impl SnapshotLayout {
    fn is_default(&self) -> bool {
        *self == Self::default()
    }
}

fn is_off(switch: &bool) -> bool {
    !switch
}

impl Default for Output {
    fn default() -> Self {
        Self {
            directory_key: None,
            interval: None,
            times: None,
            redshifts: None,
            groups: false,
            power_spectrum: false,
            diagnostics: false,
            layout: SnapshotLayout::default(),
            report: true,
            particles_per_file: 1 << 24,
            directory: PathBuf::new(),
            listed: Vec::new(),
        }
    }
}

impl Output {
    /// For a run of this name. It needs nothing of the initial conditions.
    pub(crate) fn resolve(&mut self, name: &Path) -> Result<(), Fault> {
        let directory = self.directory_key.take().unwrap_or_else(|| Path::new("output").join(name));
        self.directory = usable_path(&directory).map_err(|message| Fault::at("output.directory", message))?;
        self.directory_key = Some(self.directory.clone());
        self.times = sorted(self.times.take()).map_err(|message| Fault::at("output.times", message))?;
        self.redshifts =
            sorted(self.redshifts.take()).map_err(|message| Fault::at("output.redshifts", message))?;

        let ways = [
            ("output.interval", self.interval.is_some()),
            ("output.times", self.times.is_some()),
            ("output.redshifts", self.redshifts.is_some()),
        ];
        let mut given = ways.into_iter().filter_map(|(key, is_given)| is_given.then_some(key));
        if let Some((first, second)) = given.next().zip(given.next()) {
            return Err(Fault::at(
                second,
                format!("{first} is given too; remove one of them, or set it to null"),
            ));
        }
        if let Some(redshift) = self.redshifts.iter().flatten().find(|redshift| **redshift <= -1.0) {
            return Err(Fault::at(
                "output.redshifts",
                format!("{redshift:?} is never reached; give more than -1"),
            ));
        }
        let scale_factors = self.redshifts.iter().flatten().rev().map(|redshift| 1.0 / (1.0 + redshift));
        self.listed = self.times.iter().flatten().copied().chain(scale_factors).collect();
        Ok(())
    }

    pub(super) fn resolve_times(&mut self, time: &Time, is_comoving: bool) -> Result<(), Fault> {
        if self.redshifts.is_some() && !is_comoving {
            return Err(Fault::at(
                "output.redshifts",
                "this key is for comoving runs; use output.times, or add `cosmology`",
            ));
        }
        let is_redshift = |listed: &&f64| is_comoving && (**listed <= 0.0 || **listed > time.end.max(1.0));
        if let Some(listed) = self.times.iter().flatten().find(is_redshift) {
            let message = format!(
                "{listed:?} looks like a redshift, but with `cosmology` a time is a scale factor; \
                 use output.redshifts, or take it off the list"
            );
            return Err(Fault::at("output.times", message));
        }
        // The start's own redshift misses it by the digits that the header lacks.
        if self.redshifts.is_some() {
            self.listed.retain(|a| (a / time.start - 1.0).abs() > 1e-6);
        }
        self.check_interval(time)
    }

    pub(super) fn check_groups(&self, has_type_1: bool, has_mean_density: bool) -> Result<(), Fault> {
        let message = match (self.groups, has_type_1, has_mean_density) {
            (true, false, _) => "groups are made of particles of type 1, and there are none; remove this key",
            (true, _, false) => {
                "the linking length needs a periodic box, or a comoving run with gravity; remove this key, and \
                 use `sphs-driver groups --linking-length` afterwards"
            }
            _ => return Ok(()),
        };
        Err(Fault::at("output.groups", message))
    }

    fn check_interval(&self, &Time { start, end, .. }: &Time) -> Result<(), Fault> {
        let Some(interval) = self.interval else { return Ok(()) };
        let message = if (end - start) / interval > MAX_OUTPUTS as f64 + 0.5 {
            format!("{interval:?} gives over {MAX_OUTPUTS} snapshots from {start:?} to {end:?}; raise it")
        } else if interval < 1e-12 * start.abs() {
            format!("{interval:?} is lost in rounding beside the start, {start:?}; raise it")
        } else {
            return Ok(());
        };
        Err(Fault::at("output.interval", message))
    }

    pub(super) fn next_after(&self, time: f64, &Time { start, end, .. }: &Time) -> f64 {
        let (time, times) = (time.max(start), &self.listed);
        let next = match self.interval {
            None => times.get(times.partition_point(|asked| *asked <= time)).copied(),
            Some(interval) => {
                // The quotient may be rounded across a whole number.
                let passed = ((time - start) / interval).floor().max(1.0);
                (0..3).map(|more| tidy_sum(start, (passed + f64::from(more)) * interval)).find(|t| *t > time)
            }
        };
        // An interval of 0.3333333333333 is a third to whoever typed it.
        let margin = 1e-12 * (end - start) + rounding(start, end);
        next.filter(|next| *next < end - margin).unwrap_or(end)
    }
}

/// Entries outside the run are kept, for a run that is extended.
fn sorted(list: Option<Vec<f64>>) -> Result<Option<Vec<f64>>, String> {
    let mut times = list.unwrap_or_default();
    if times.len() > MAX_OUTPUTS {
        return Err(format!("{} times are too many; give at most {MAX_OUTPUTS}", times.len()));
    }
    times.sort_by(f64::total_cmp);
    // A repeat is also the only trace of the decimal commas in [0,1,0,2].
    if let Some(pair) = times.windows(2).find(|pair| pair[0] == pair[1]) {
        let remedy = "list each time once, with a point and not a decimal comma";
        return Err(format!("{:?} is listed twice; {remedy}", pair[0]));
    }
    Ok((!times.is_empty()).then_some(times))
}

/// A bound on the rounding error of a sum of numbers of these sizes.
fn rounding(a: f64, b: f64) -> f64 {
    2.0 * f64::EPSILON * a.abs().max(b.abs())
}

/// `a + b`, or the short decimal that it misses by rounding alone: 0.3 for 3 × 0.1.
pub(crate) fn tidy_sum(a: f64, b: f64) -> f64 {
    let sum = a + b;
    let short = format!("{sum:.11e}").parse().unwrap_or(sum);
    [0.0, short].into_iter().find(|tidy| (tidy - sum).abs() <= rounding(a, b)).unwrap_or(sum)
}
