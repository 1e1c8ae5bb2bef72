//! The times of the snapshots.

use super::error::Fault;
use super::keys::OutputKeys;
use super::values::given;
use super::{Parameters, Time};

pub(crate) const MAX_OUTPUTS: usize = 100_000;

/// The snapshots that are asked for besides those of the start and the end.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Schedule {
    Every(f64),
    /// In ascending order. Those outside the run are kept, for a run that is extended.
    At(Vec<f64>),
}

impl Schedule {
    pub fn new(keys: &OutputKeys) -> Result<Self, Fault> {
        let refuse = |message: String| Err(Fault::at("output.times", message));
        let mut times = match (given(keys.interval), &keys.times) {
            (Some(_), Some(_)) => {
                return refuse(
                    "output.interval is given too; remove one of them, or set it to null".to_owned(),
                );
            }
            (Some(interval), None) => return Ok(Self::Every(interval)),
            (None, times) => times.clone().unwrap_or_default(),
        };
        if times.len() > MAX_OUTPUTS {
            return refuse(format!("{} times are too many; give at most {MAX_OUTPUTS}", times.len()));
        }
        times.sort_by(f64::total_cmp);
        // A repeat is also the only trace of the decimal commas in [0,1,0,2].
        match times.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => refuse(format!(
                "{:?} is listed twice; list each time once, with a point and not a decimal comma",
                pair[0]
            )),
            None => Ok(Self::At(times)),
        }
    }

    pub fn check(&self, &Time { start, end, .. }: &Time) -> Result<(), Fault> {
        let Self::Every(interval) = *self else {
            return Ok(());
        };
        let message = if (end - start) / interval > MAX_OUTPUTS as f64 + 0.5 {
            format!("{interval:?} gives over {MAX_OUTPUTS} snapshots from {start:?} to {end:?}; raise it")
        } else if interval < 1e-12 * start.abs() {
            format!("{interval:?} is lost in rounding beside the start, {start:?}; raise it")
        } else {
            return Ok(());
        };
        Err(Fault::at("output.interval", message))
    }
}

impl Parameters {
    /// The first time after `time` at which a snapshot is due. That is the end, if no other comes before it.
    pub fn next_output_after(&self, time: f64) -> f64 {
        let Time { start, end, .. } = self.time;
        let time = time.max(start);
        let next = match self.output.schedule {
            Schedule::At(ref times) => times.get(times.partition_point(|asked| *asked <= time)).copied(),
            Schedule::Every(interval) => {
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
