//! The `relaxation` section.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_hydro::{Scheme, Thermal};

use crate::defaults::Defaults;
use crate::error::Fault;
use crate::marks::{AtMost, DefaultIs, Positive};

/// Damping that brings a body to rest, and ends the run when it has.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Relaxation {
    /// The body is quiet while the root mean square of its inner motion is below this share of its sound speed's.
    #[schemars(transform = Positive, transform = AtMost(1))]
    pub mach: f64,
    /// The time in which the damping slows a free particle by the factor e.
    #[schemars(transform = Positive, transform = DefaultIs("half the time that sound takes over the rms radius"))]
    pub damping_time: Option<f64>,
    /// Types that are damped along with the gas, such as `[4]` for a star's core. Leave out a halo, which its
    /// motion holds up.
    #[schemars(transform = AtMost(5))]
    pub collisionless_types: Vec<u8>,
}

impl Default for Relaxation {
    fn default() -> Self {
        Self { mach: 0.01, damping_time: None, collisionless_types: Vec::new() }
    }
}

impl Relaxation {
    /// Makes `scheme` one in which each particle keeps its mass, and its entropy once its thermal variable is held.
    pub(super) fn resolve(&self, defaults: &Defaults, scheme: &mut Scheme) -> Result<(), Fault> {
        if defaults.counts[0] == 0 {
            return Err(Fault::at("relaxation", "there is no gas to relax; remove this section"));
        }
        if let Some(kind) =
            self.collisionless_types.iter().find(|&&kind| defaults.counts[usize::from(kind)] == 0)
        {
            let message = format!("there are no particles of type {kind}; take it off the list");
            return Err(Fault::at("relaxation.collisionless_types", message));
        }
        if scheme.equation_of_state.is_ideal() {
            scheme.thermal = Thermal::Entropy;
        }
        scheme.alpha_mass = 0.0;
        Ok(())
    }
}
