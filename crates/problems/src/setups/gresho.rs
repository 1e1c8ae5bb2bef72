//! The vortex of Gresho & Chan (1990), laid out as in Read & Hayfield (2012).

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::math::{hypot, ln};
use sphs_particles::{InitialParticle, Space, Vector};

use super::{Setup, gas, pattern_label};
use crate::error::{at_least, countable_slab, within};
use crate::exact::State;
use crate::lattice::Lattice;
use crate::measure::{Axis, Binned, Flow, Mean, Tally};
use crate::{Error, Findings, Sample, View};

const PEAK: f64 = 0.2;
const EDGE: f64 = 0.4;
const MEASURED: Axis = Axis::linear("distance from the axis", 0.0, 0.5, 50);

/// The Gresho vortex: a steady rotation held by pressure, in a periodic slab of side 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Gresho {
    /// Particles along each side of the slab.
    pub resolution: u64,
    /// Particles through the slab. On a lattice, one stands for any number.
    pub layers: u64,
    /// The standard deviation of a random shift of each coordinate, in particle spacings.
    pub jitter: f64,
    /// A snapshot of the `glass` problem to tile in place of the lattice, relative to the parameter file.
    /// `resolution` and `layers` must be multiples of the glass's resolution.
    #[schemars(extend("inputFile" = true))]
    pub glass: Option<PathBuf>,
}

impl Default for Gresho {
    fn default() -> Self {
        Self { resolution: 64, layers: 1, jitter: 0.0, glass: None }
    }
}

/// The steady state at distance `r` from the axis.
fn steady(r: f64) -> State {
    let r = r.min(EDGE);
    let (velocity, pressure) = if r < PEAK {
        (5.0 * r, 5.0 + 12.5 * r * r)
    } else {
        (2.0 - 5.0 * r, 9.0 + 12.5 * r * r - 20.0 * r + 4.0 * ln(r / PEAK))
    };
    State { density: 1.0, velocity, pressure }
}

/// The distance from the axis, and the x and y of the direction of rotation.
fn about_axis(position: Vector) -> (f64, [f64; 2]) {
    let (x, y) = (position[0] - 0.5, position[1] - 0.5);
    let r = hypot(x, y);
    (r, if r > 0.0 { [-y / r, x / r] } else { [0.0; 2] })
}

pub(crate) struct Vortex {
    settings: Gresho,
    gamma: f64,
    sides: Vector,
    lattice: Lattice,
}

impl Gresho {
    pub(crate) fn set_up(&self, gamma: f64, glass: Option<Vec<Vector>>) -> Result<Vortex, Error> {
        let Self { resolution, layers, .. } = *self;
        at_least("resolution", resolution, 2)?;
        countable_slab((resolution as f64).powi(2), layers)?;
        within("jitter", self.jitter, 0.0, 1.0)?;
        let lattice = Lattice::filling([resolution, resolution, layers], resolution, glass)?;
        Ok(Vortex {
            settings: self.clone(),
            gamma,
            sides: [1.0, 1.0, layers as f64 / resolution as f64],
            lattice,
        })
    }
}

impl Setup for Vortex {
    fn title(&self) -> String {
        let pattern = pattern_label(self.settings.glass.is_some());
        format!("Gresho vortex, {} across, {pattern}", self.settings.resolution)
    }

    fn space(&self) -> Space {
        Space::Periodic(self.sides)
    }

    fn end_time(&self) -> f64 {
        1.0
    }

    fn sites(&self) -> u64 {
        self.lattice.sites()
    }

    fn particle(&self, site: u64) -> Option<InitialParticle> {
        let position = self.lattice.jittered(site, self.settings.jitter);
        let (r, around) = about_axis(position);
        let State { velocity: speed, pressure, .. } = steady(r);
        let velocity = [speed * around[0], speed * around[1], 0.0];
        Some(gas(position, velocity, self.lattice.volume_per_site(), pressure / (self.gamma - 1.0)))
    }

    fn view(&self) -> View {
        View::middle_of(self.sides)
    }

    fn tally(&self, _time: f64) -> Box<dyn Tally> {
        let mut flow = Flow::new(MEASURED, "rotation speed");
        flow.compare_with(steady);
        Box::new(VortexTally { flow, alpha: Mean::default(), e0: Binned::new(MEASURED) })
    }
}

struct VortexTally {
    flow: Flow,
    alpha: Mean,
    e0: Binned,
}

impl Tally for VortexTally {
    fn add(&mut self, sample: &Sample) {
        let (r, around) = about_axis(sample.position);
        self.flow.add(r, sample.velocity[0] * around[0] + sample.velocity[1] * around[1], sample);
        if r < EDGE {
            self.alpha.add(sample.alpha, 1.0);
        }
        if let Some(e0) = sample.e0 {
            self.e0.add(r, e0, None);
        }
    }

    fn report(&self, findings: &mut Findings) {
        findings.record("l1_vphi", "L1 error of the rotation speed", self.flow.velocity_l1());
        findings.record("alpha_mean", "Mean dissipation αB in the vortex", self.alpha.value());
        self.flow.draw(findings);
        findings.draw(self.e0.profile("E0 error"));
    }
}
