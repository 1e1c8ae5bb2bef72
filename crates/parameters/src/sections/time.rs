//! The `time` section.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_hydro::Preset;

use crate::defaults::Defaults;
use crate::error::Fault;
use crate::marks::{AtMost, DefaultIs, OnResume, Positive};

/// The longest step of a comoving run, in ln a.
const USUAL_LOG_STEP: f64 = 0.03;

const OF_REDSHIFT: &str = "with `cosmology` a time is a scale factor, so give 1/(1 + z) for a redshift z";

/// The span of the run, and the limits on its steps.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Time {
    /// When the run starts. With `cosmology`, this and all other times are scale factors.
    #[serde(rename = "start")]
    #[schemars(transform = DefaultIs("the problem's or the header's"))]
    pub(crate) start_key: Option<f64>,
    /// When the run ends. If it equals the start, only the first snapshot is written.
    #[serde(rename = "end")]
    #[schemars(transform = DefaultIs("the problem's; else required"), transform = OnResume::Free)]
    end_key: Option<f64>,
    /// No step is longer than this. With `cosmology` it is a step in ln a.
    #[schemars(transform = DefaultIs("0.03 with `cosmology`, else none"))]
    #[schemars(transform = Positive, transform = OnResume::LimitsSteps)]
    pub max_step: Option<f64>,
    /// The run ends with an error if a particle needs a shorter step. With `cosmology` it is a step in ln a.
    #[schemars(transform = Positive, transform = OnResume::Free)]
    pub min_step: Option<f64>,
    /// C in the step limit C h/v_max. Twice GADGET's `CourantFac`.
    #[serde(rename = "courant")]
    #[schemars(transform = Positive, transform = AtMost(1), transform = OnResume::LimitsSteps)]
    #[schemars(transform = DefaultIs("0.4 with `sphs-matrix`, else 0.2"))]
    courant_key: Option<f64>,
    /// η in the [step limits](physics.md#external-fields) η/ω and η L/v of external fields.
    #[schemars(transform = Positive, transform = AtMost(1), transform = OnResume::LimitsSteps)]
    #[schemars(transform = DefaultIs("0.03"))]
    pub(crate) external_accuracy: Option<f64>,
    /// Whether each particle takes its own step.
    pub stepping: Stepping,

    /// The time of the first snapshot.
    #[serde(skip)]
    pub start: f64,
    /// Not before the start.
    #[serde(skip)]
    pub end: f64,
    /// The Courant number.
    #[serde(skip)]
    pub courant: f64,
}

/// Whether each particle takes its own step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Stepping {
    /// Each particle takes its own step, in powers of two.
    Individual,
    /// All particles take the shortest step.
    Global,
}

impl Default for Time {
    fn default() -> Self {
        Self {
            start_key: None,
            end_key: None,
            max_step: None,
            min_step: None,
            courant_key: None,
            external_accuracy: None,
            stepping: Stepping::Individual,
            start: 0.0,
            end: 0.0,
            courant: 0.0,
        }
    }
}

impl Time {
    /// Checks all that does not depend on the start, and returns the end.
    pub(super) fn check(&self, default_end: Option<f64>) -> Result<f64, Fault> {
        if let Some((least, most)) = self.min_step.zip(self.max_step).filter(|(least, most)| least > most) {
            return Err(Fault::at(
                "time.min_step",
                format!("{least:?} exceeds time.max_step, {most:?}; lower it"),
            ));
        }
        let message = "this key is required when the particles come from a file; say when the run ends";
        self.end_key.or(default_end).ok_or_else(|| Fault::missing("time.end", message))
    }

    fn check_scale_factors(&self, start: f64, end: f64) -> Result<(), Fault> {
        let (key, fault) = match self.start_key {
            None if start <= 0.0 => (
                "time.start",
                format!("the initial conditions have the time {start:?}, so this key is needed"),
            ),
            Some(_) if start <= 0.0 => ("time.start", format!("{start:?} is not after the big bang")),
            Some(_) if start > end.max(1.0) => {
                ("time.start", format!("{start:?} is after time.end, {end:?}"))
            }
            _ if end <= 0.0 => ("time.end", format!("{end:?} is not after the big bang")),
            _ if end < start => ("time.end", format!("{end:?} is before the start, {start:?}")),
            _ => return Ok(()),
        };
        Err(Fault::at(key, format!("{fault}; {OF_REDSHIFT}")))
    }

    pub(super) fn resolve(
        &mut self,
        defaults: &Defaults,
        preset: Preset,
        is_comoving: bool,
    ) -> Result<(), Fault> {
        self.max_step = self.max_step.or(is_comoving.then_some(USUAL_LOG_STEP));
        let (start, end) = (self.start_key.unwrap_or(defaults.start), self.check(defaults.end)?);
        if is_comoving {
            self.check_scale_factors(start, end)?;
        } else if end < start {
            let message = match self.start_key {
                Some(_) => format!("{end:?} is before time.start, {start:?}; raise it"),
                None => format!(
                    "{end:?} is before the time of the initial conditions, {start:?}; \
                     raise it, or set the clock back with time.start"
                ),
            };
            return Err(Fault::at("time.end", message));
        }
        // The header's own time is not recorded, so that the record can start a run from a later snapshot.
        (self.start_key, self.end_key) = ((start != defaults.start).then_some(start), Some(end));
        (self.start, self.end) = (start, end);
        self.courant = *self.courant_key.get_or_insert(if preset == Preset::SphsMatrix { 0.4 } else { 0.2 });
        Ok(())
    }
}
