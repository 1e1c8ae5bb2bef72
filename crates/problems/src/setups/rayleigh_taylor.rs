//! The Rayleigh-Taylor test of Abel (2011): heavy gas on light gas, between a floor and a ceiling of fixed particles.

use std::f64::consts::{LN_2, PI, TAU};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::math::{cos, exp, hypot, ln, sin};
use sphs_particles::{InitialParticle, Space, Vector, norm};
use sphs_physics::{ExternalField, Region, UniformField};

use super::{Setup, gas};
use crate::error::{at_least, countable_slab, divisible, within};
use crate::lattice::Lattice;
use crate::measure::{Axis, Flow, Mean, Tally};
use crate::{Error, Findings, Sample, View};

const GRAVITY: f64 = 0.5;
/// At the interface, where the light gas then has the sound speed √2 if γ = 1.4.
const PRESSURE: f64 = 10.0 / 7.0;
const WIDTH: f64 = 0.025;
const WAVENUMBER: f64 = TAU / 0.25;
/// The thickness of the floor and of the ceiling.
const WALL: f64 = 0.1;
/// The seed fades out at this distance from the interface.
const REACH_OF_SEED: f64 = 0.2;

/// The Rayleigh-Taylor instability: gas of density 2 above gas of density 1, in a slab of ½ × 1 with its own uniform
/// field and fixed particles. The particles' masses follow the density.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct RayleighTaylor {
    /// Particles along the height of the slab. An even number.
    pub resolution: u64,
    /// Lattice planes through the slab. One stands for any number.
    pub layers: u64,
    /// The greatest vertical velocity of the seed.
    pub amplitude: f64,
}

impl Default for RayleighTaylor {
    fn default() -> Self {
        Self { resolution: 128, layers: 1, amplitude: 0.025 }
    }
}

pub(crate) struct Overturn {
    gamma: f64,
    amplitude: f64,
    sides: Vector,
    lattice: Lattice,
}

impl RayleighTaylor {
    pub(crate) fn set_up(&self, gamma: f64) -> Result<Overturn, Error> {
        let Self { resolution: n, layers, amplitude } = *self;
        at_least("resolution", n, 16)?;
        countable_slab(0.5 * (n as f64).powi(2), layers)?;
        divisible("resolution", n, 2)?;
        within("amplitude", amplitude, 0.0, 1.0)?;
        let lattice = Lattice::filling([n / 2, n, layers], n, None)?;
        Ok(Overturn { gamma, amplitude, sides: [0.5, 1.0, layers as f64 / n as f64], lattice })
    }
}

impl Setup for Overturn {
    fn title(&self) -> String {
        format!("Rayleigh-Taylor instability, {} high", self.lattice.cells[1])
    }

    fn space(&self) -> Space {
        Space::Periodic(self.sides)
    }

    fn end_time(&self) -> f64 {
        4.0
    }

    fn sites(&self) -> u64 {
        self.lattice.sites()
    }

    fn particle(&self, site: u64) -> Option<InitialParticle> {
        let position @ [x, y, _] = self.lattice.position(site);
        let (height, odds) = (y - 0.5, exp((y - 0.5) / WIDTH));
        let density = 1.0 + odds / (1.0 + odds);
        // Less the weight of the gas between here and the interface.
        let pressure = PRESSURE - GRAVITY * (height + WIDTH * (ln(1.0 + odds) - LN_2));
        let envelope = 0.5 + 0.5 * cos(PI * (height / REACH_OF_SEED).clamp(-1.0, 1.0));
        let seed = self.amplitude * envelope * (0.5 + 0.5 * cos(WAVENUMBER * x));
        let mass = density * self.lattice.volume_per_site();
        Some(gas(position, [0.0, seed, 0.0], mass, pressure / ((self.gamma - 1.0) * density)))
    }

    fn external(&self) -> Vec<ExternalField> {
        vec![ExternalField::Uniform(UniformField { acceleration: [0.0, -GRAVITY, 0.0] })]
    }

    fn fixed(&self) -> Vec<Region> {
        [[0.0, WALL], [1.0 - WALL, 1.0]].map(|y| Region { y: Some(y), ..Region::default() }).to_vec()
    }

    fn view(&self) -> View {
        View::middle_of(self.sides)
    }

    fn tally(&self, _time: f64) -> Box<dyn Tally> {
        let height = Axis::linear("y", WALL, 1.0 - WALL, (self.lattice.cells[1] / 2).min(64) as usize);
        let flow = Flow::new(height, "vertical velocity");
        Box::new(OverturnTally { flow, mode: Default::default(), squared_speed: Mean::default() })
    }
}

struct OverturnTally {
    flow: Flow,
    /// Its cosine and its sine.
    mode: [Mean; 2],
    squared_speed: Mean,
}

impl Tally for OverturnTally {
    fn add(&mut self, sample: &Sample) {
        let [x, y, _] = sample.position;
        self.flow.add(y, sample.velocity[1], sample);
        // The weight falls off from the interface as the linear mode does.
        let weight = sample.mass / sample.density * exp(-WAVENUMBER * (y - 0.5).abs());
        self.mode[0].add(sample.velocity[1] * cos(WAVENUMBER * x), weight);
        self.mode[1].add(sample.velocity[1] * sin(WAVENUMBER * x), weight);
        self.squared_speed.add(norm(sample.velocity).powi(2), sample.mass);
    }

    fn report(&self, findings: &mut Findings) {
        let amplitude = self.mode[0].value().zip(self.mode[1].value()).map(|(a, b)| 2.0 * hypot(a, b));
        findings.record("mode", "Amplitude of the seeded mode in the vertical velocity", amplitude);
        findings.record("speed_rms", "Root mean square speed", self.squared_speed.value().map(f64::sqrt));
        self.flow.draw(findings);
    }
}
