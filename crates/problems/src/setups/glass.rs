//! The start of a glass: particles at random, with density and pressure 1.

use std::f64::consts::TAU;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::{InitialParticle, Random, Space};

use super::{Setup, gas};
use crate::error::{at_least, countable};
use crate::measure::{Tally, Uniformity};
use crate::{Error, View};

/// The length of the run, in times that sound takes from one particle to the next.
const SETTLING_TIME: f64 = 400.0;

/// The drag rate in the inverse unit. Much less leaves the gas ringing; much more slows its rearrangement.
const DRAG: f64 = 0.1;

/// A glass: random particles in a periodic unit cube, which settle under their pressure and a drag.
/// Other problems can tile the last snapshot.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Glass {
    /// The cube root of the number of particles.
    pub resolution: u64,
    /// Each seed gives another glass.
    pub seed: u64,
}

impl Default for Glass {
    fn default() -> Self {
        Self { resolution: 16, seed: 1 }
    }
}

pub(crate) struct Scatter {
    settings: Glass,
    gamma: f64,
}

impl Glass {
    pub(crate) fn set_up(&self, gamma: f64) -> Result<Scatter, Error> {
        at_least("resolution", self.resolution, 2)?;
        countable("resolution", (self.resolution as f64).powi(3))?;
        Ok(Scatter { settings: self.clone(), gamma })
    }
}

impl Scatter {
    fn sound_speed(&self) -> f64 {
        self.gamma.sqrt()
    }

    fn spacings_per_time(&self) -> f64 {
        self.sound_speed() * self.settings.resolution as f64
    }
}

impl Setup for Scatter {
    fn title(&self) -> String {
        format!("Glass, {} across", self.settings.resolution)
    }

    fn space(&self) -> Space {
        Space::Periodic([1.0; 3])
    }

    fn end_time(&self) -> f64 {
        SETTLING_TIME / self.spacings_per_time()
    }

    /// No more than damps the longest sound wave critically.
    fn drag_rate(&self) -> Option<f64> {
        Some((DRAG * self.spacings_per_time()).min(2.0 * TAU * self.sound_speed()))
    }

    fn sites(&self) -> u64 {
        self.settings.resolution.pow(3)
    }

    fn particle(&self, site: u64) -> Option<InitialParticle> {
        let mut random = Random::new(self.settings.seed, site);
        let position = std::array::from_fn(|_| random.uniform());
        Some(gas(position, [0.0; 3], 1.0 / self.sites() as f64, 1.0 / (self.gamma - 1.0)))
    }

    fn view(&self) -> View {
        View::middle_of([1.0; 3])
    }

    fn tally(&self, _time: f64) -> Box<dyn Tally> {
        Box::new(Uniformity::default())
    }
}
