//! Spans of wall-clock time: `90s`, `23h30m`, or SLURM's `12:00:00` and `2-00:00:00`.

use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::excerpt;

const MINUTE: f64 = 60.0;
const HOUR: f64 = 60.0 * MINUTE;
const DAY: f64 = 24.0 * HOUR;

/// A span of wall-clock time, such as 0.3s, 90s, 23h30m, 2d or 12:00:00.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "String", into = "String")]
pub struct Span(pub Duration);

impl TryFrom<String> for Span {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let shown = excerpt(&text);
        // A bare number is minutes to SLURM and seconds to GADGET, so it is refused, as is 12:00.
        let seconds = if text.contains(':') { clock(text.trim()) } else { with_units(&text.to_lowercase()) };
        match seconds {
            None if text.contains(',') => Err(format!("`{shown}` has a decimal comma; write it like 1.5h")),
            None => {
                Err(format!("`{shown}` is not a span of time; write it like 90s, 30m, 23h30m or 12:00:00"))
            }
            // Whole microseconds survive being written as a float and read again.
            Some(seconds) if (1e-6..=1e4 * DAY).contains(&seconds) => {
                Ok(Self(Duration::from_micros((seconds * 1e6).round() as u64)))
            }
            Some(_) => Err(format!("`{shown}` is out of range; give a span above zero and up to 10000d")),
        }
    }
}

impl From<Span> for String {
    /// In the largest unit that divides it.
    fn from(Span(duration): Span) -> Self {
        let seconds = duration.as_micros() as f64 / 1e6;
        match [(HOUR, 'h'), (MINUTE, 'm')].into_iter().find(|(unit, _)| seconds % unit == 0.0) {
            Some((unit, letter)) => format!("{}{letter}", seconds / unit),
            None => format!("{seconds}s"),
        }
    }
}

fn clock(text: &str) -> Option<f64> {
    let (days, time) = text.split_once('-').unwrap_or(("0", text));
    let [hours, minutes, seconds] = time.split(':').collect::<Vec<_>>().try_into().ok()?;
    let parts = [(days, DAY), (hours, HOUR), (minutes, MINUTE), (seconds, 1.0)];
    parts.into_iter().map(|(count, unit)| Some(f64::from(count.parse::<u32>().ok()?) * unit)).sum()
}

fn with_units(text: &str) -> Option<f64> {
    let (mut rest, mut seconds) = (text.trim(), 0.0);
    while !rest.is_empty() {
        let (count, after) = rest.split_at(rest.find(|c: char| c.is_alphabetic())?);
        let (unit, after) = after.split_at(after.find(|c: char| !c.is_alphabetic()).unwrap_or(after.len()));
        let unit = match unit {
            "ms" => 1e-3,
            "s" | "sec" | "second" | "seconds" => 1.0,
            "m" | "min" | "minute" | "minutes" => MINUTE,
            "h" | "hr" | "hour" | "hours" => HOUR,
            "d" | "day" | "days" => DAY,
            _ => return None,
        };
        seconds += unit * count.trim().parse::<f64>().ok().filter(|count| *count >= 0.0)?;
        rest = after;
    }
    Some(seconds)
}
