//! The `sinks` section.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::{SINK_TYPE, Space};
use sphs_physics::EquationOfState;

use super::{Gravity, Parameters};
use crate::defaults::Defaults;
use crate::error::Fault;
use crate::form::Form;
use crate::marks::{AtMost, DefaultIs, OnResume, Positive};

/// Every rank knows of every sink, and their step takes all their pairs.
const MOST_GIVEN: u64 = 100_000;

/// Point masses that take up gas.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Sinks {
    /// A sink takes gas within this distance, and merges with another sink there. One in the initial conditions may
    /// have a larger `SinkRadius` of its own.
    #[serde(rename = "radius")]
    #[schemars(transform = Positive, transform = DefaultIs("the problem's; else required"))]
    radius_key: Option<f64>,
    /// Collapsing gas above this density makes a sink. Without it there are only the sinks of the initial conditions.
    #[schemars(transform = Positive, transform = DefaultIs("the problem's"))]
    pub density: Option<f64>,
    /// The longest step of the sinks, over the time in which the nearest two change their separation. On a circular
    /// orbit that is the angle of a step.
    #[schemars(transform = Positive, transform = AtMost(1), transform = OnResume::LimitsSteps)]
    pub step_accuracy: f64,
    /// The time between the rows of `sinks.csv`.
    #[schemars(transform = Positive, transform = OnResume::Free, transform = DefaultIs("a thousandth of the run"))]
    pub table_interval: Option<f64>,

    /// In force.
    #[serde(skip)]
    pub radius: f64,
}

impl Default for Sinks {
    fn default() -> Self {
        Self { radius_key: None, density: None, step_accuracy: 0.02, table_interval: None, radius: 0.0 }
    }
}

impl Sinks {
    /// The section with the problem's values, if there are sinks.
    pub(super) fn chosen(
        given: Option<Form<bool, Self>>,
        defaults: &Defaults,
    ) -> Result<Option<Self>, Fault> {
        let Some(mut sinks) = given.unwrap_or(Form::Short(defaults.sinks.is_some())).switched_on() else {
            return Ok(None);
        };
        sinks.density = sinks.density.or(defaults.sinks.and_then(|own| own.density));
        sinks.radius_key = sinks.radius_key.or(defaults.sinks.map(|own| own.radius));
        let message = "sinks need the distance within which they take gas; give it";
        sinks.radius = sinks.radius_key.ok_or_else(|| Fault::missing("sinks.radius", message))?;
        Ok(Some(sinks))
    }

    /// The longest softening that leaves gravity exact outside the radius.
    pub fn softening(&self) -> f64 {
        self.radius / Gravity::SUPPORT_PER_SOFTENING
    }

    /// Refuses what sinks cannot work with, and what cannot work without them.
    pub(super) fn check(run: &Parameters, defaults: &Defaults) -> Result<(), Fault> {
        let Some(sinks) = run.sinks else {
            return match run.scheme.equation_of_state {
                EquationOfState::LocallyIsothermal(gas) if gas.sink.is_some() => Err(Fault::at(
                    "hydro.equation_of_state.locally_isothermal.sink",
                    "the run has no sinks; add the section `sinks`, or give a fixed `centre`",
                )),
                _ => Ok(()),
            };
        };
        let given = defaults.counts[usize::from(SINK_TYPE)];
        let (key, message) = if run.gravity.is_none() {
            ("gravity", "sinks act by gravity; remove this key, or set `sinks: false`".to_owned())
        } else if run.cosmology.is_some() {
            ("sinks", "a comoving run cannot have sinks; remove this section, or `cosmology`".to_owned())
        } else if run.relaxation.is_some() {
            ("sinks", "a sink would swallow the body that is relaxed; add this section afterwards".to_owned())
        } else if given == 0 && (sinks.density.is_none() || defaults.counts[0] == 0) {
            let message = "there would never be a sink; give sinks.density for gas to make them, or put them into \
                           the initial conditions as PartType5";
            ("sinks", message.to_owned())
        } else if given > MOST_GIVEN {
            let remedy = "give those that are not sinks another type";
            (
                "sinks",
                format!(
                    "all {given} particles of type 5 would be sinks, and the most is {MOST_GIVEN}; {remedy}"
                ),
            )
        } else if matches!(run.space, Space::Periodic(sides) if sides.iter().any(|side| 4.0 * sinks.radius > *side))
        {
            ("sinks.radius", "this is over a quarter of the periodic box; give less".to_owned())
        } else {
            return Ok(());
        };
        Err(Fault::at(key, message))
    }
}
