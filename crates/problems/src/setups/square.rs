//! The square test of Saitoh & Makino (2013), in which a spurious surface tension rounds the corners.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::{InitialParticle, Space, Vector};

use super::{Setup, gas, masses_label};
use crate::error::{at_least, countable_slab, divisible};
use crate::exact::State;
use crate::lattice::{Lattice, locate};
use crate::measure::{Axis, Flow, Mean, Tally};
use crate::{Error, Findings, Sample, View};

const CONTRAST: f64 = 4.0;
const PRESSURE: f64 = 2.5;
const HALF_SIDE: f64 = 0.25;
const VELOCITY: Vector = [1.0, 0.5, 0.0];

/// A square four times as dense as the gas around it, in pressure balance and moving with it through a
/// periodic slab of side 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Square {
    /// Particles along each side of the slab at the spacing of the light gas. A multiple of 4.
    pub resolution: u64,
    /// Lattice planes through the slab. One stands for any number.
    pub layers: u64,
    /// Use one lattice, with heavier particles in the square, in place of equal masses.
    pub multimass: bool,
}

impl Default for Square {
    fn default() -> Self {
        Self { resolution: 48, layers: 1, multimass: false }
    }
}

#[derive(Clone)]
pub(crate) struct Inset {
    settings: Square,
    gamma: f64,
    sides: Vector,
    /// The whole slab, whose sites within the square stay empty, and the square.
    blocks: [Lattice; 2],
}

impl Square {
    pub(crate) fn set_up(&self, gamma: f64) -> Result<Inset, Error> {
        let Self { resolution: n, layers, multimass } = *self;
        at_least("resolution", n, 4)?;
        countable_slab(2.0 * (n as f64).powi(2), layers)?;
        divisible("resolution", n, 4)?;
        let (spacing, across) = (1.0 / n as f64, if multimass { n / 2 } else { n });
        let (inner, corner) = (2.0 * HALF_SIDE / across as f64, 0.5 - HALF_SIDE);
        let blocks = [
            Lattice::new([n, n, layers], [spacing; 3], [0.0; 3]),
            Lattice::new([across, across, layers], [inner, inner, spacing], [corner, corner, 0.0]),
        ];
        Ok(Inset { settings: self.clone(), gamma, sides: [1.0, 1.0, layers as f64 / n as f64], blocks })
    }
}

/// The larger of the distances from the middle of the slab along x and y.
fn off_centre([x, y, _]: Vector) -> f64 {
    (x - 0.5).abs().max((y - 0.5).abs())
}

impl Setup for Inset {
    fn title(&self) -> String {
        format!(
            "Dense square, {} across, {}",
            self.settings.resolution,
            masses_label(self.settings.multimass)
        )
    }

    fn space(&self) -> Space {
        Space::Periodic(self.sides)
    }

    /// The square is then back where it started.
    fn end_time(&self) -> f64 {
        2.0
    }

    fn sites(&self) -> u64 {
        self.blocks.iter().map(Lattice::sites).sum()
    }

    fn count(&self) -> u64 {
        self.sites() - self.blocks[0].sites() / 4
    }

    fn particle(&self, site: u64) -> Option<InitialParticle> {
        let (block, position) = locate(&self.blocks, site)?;
        let density = if block == 1 { CONTRAST } else { 1.0 };
        let mass = self.blocks[0].volume_per_site() * if self.settings.multimass { density } else { 1.0 };
        (block == 1 || off_centre(position) > HALF_SIDE)
            .then(|| gas(position, VELOCITY, mass, PRESSURE / ((self.gamma - 1.0) * density)))
    }

    fn balanced_pressure(&self) -> Option<f64> {
        Some(PRESSURE)
    }

    fn view(&self) -> View {
        View::middle_of(self.sides)
    }

    fn tally(&self, time: f64) -> Box<dyn Tally> {
        let bins = (self.settings.resolution / 2).min(100) as usize;
        let axis = Axis::linear("max(|x|, |y|) from the square's centre", 0.0, 0.5, bins);
        let mut flow = Flow::new(axis, "speed against the flow");
        flow.compare_with(|distance| {
            let density = if distance < HALF_SIDE { CONTRAST } else { 1.0 };
            State { density, velocity: 0.0, pressure: PRESSURE }
        });
        Box::new(InsetTally { inset: self.clone(), time, flow, squared_shift: Mean::default() })
    }
}

struct InsetTally {
    inset: Inset,
    time: f64,
    flow: Flow,
    squared_shift: Mean,
}

impl Tally for InsetTally {
    fn add(&mut self, sample: &Sample) {
        let carried_back = std::array::from_fn(|k| sample.position[k] - VELOCITY[k] * self.time);
        let position = self.inset.space().wrap(carried_back);
        let slip = sphs_particles::norm(std::array::from_fn(|k| sample.velocity[k] - VELOCITY[k]));
        self.flow.add(off_centre(position), slip, sample);
        if let Some((_, start)) = sample.id.checked_sub(1).and_then(|site| locate(&self.inset.blocks, site)) {
            let [x, y] = [0, 1].map(|k| position[k] - start[k]).map(|shift| shift - shift.round());
            self.squared_shift.add(x * x + y * y, 1.0);
        }
    }

    fn report(&self, findings: &mut Findings) {
        let strayed =
            self.squared_shift.value().map(|mean| mean.sqrt() * self.inset.settings.resolution as f64);
        findings.record("strayed", "How far particles have strayed, in spacings (rms)", strayed);
        findings.record("l1_rho", "L1 error of the density", self.flow.density_l1());
        self.flow.draw(findings);
    }
}
