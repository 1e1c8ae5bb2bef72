//! The 1:8 Kelvin-Helmholtz test of Read, Hayfield & Agertz (2010) and Read & Hayfield (2012).
//!
//! The light gas has density and pressure 1. The stream fills 0.25 < y < 0.75.

use std::f64::consts::TAU;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::math::{exp, pow, sin};
use sphs_particles::{InitialParticle, Space, Vector};

use super::{Setup, gas, masses_label};
use crate::error::{at_least, countable_slab, divisible, finite};
use crate::lattice::{Lattice, locate};
use crate::measure::{Axis, Flow, Mean, Mode, Tally};
use crate::{Error, Findings, Sample, View};

const CONTRAST: f64 = 8.0;
const WAVELENGTH: f64 = 0.5;
const WAVENUMBER: f64 = TAU / WAVELENGTH;
const INTERFACES: [f64; 2] = [0.25, 0.75];

/// The speed of each layer over the sound speed of the light gas.
const MACH: f64 = 0.11;

/// The seeded velocity over the velocity difference between the layers.
const SEED: f64 = 0.125;

/// The Kelvin-Helmholtz instability: a stream eight times as dense as the gas that it shears past, in a
/// periodic slab of side 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct KelvinHelmholtz {
    /// Particles along each side of the slab at the spacing of the light gas. A multiple of 4.
    pub resolution: u64,
    /// Lattice planes through the slab in the light gas. One stands for any number.
    pub layers: u64,
    /// Use one lattice, with heavier particles in the stream, in place of equal masses.
    pub multimass: bool,
    /// A velocity along the stream that is added to all the gas.
    pub boost: f64,
}

impl Default for KelvinHelmholtz {
    fn default() -> Self {
        Self { resolution: 128, layers: 1, multimass: false, boost: 0.0 }
    }
}

pub(crate) struct Shear {
    settings: KelvinHelmholtz,
    gamma: f64,
    sides: Vector,
    /// Light gas, the stream, light gas.
    bands: [Lattice; 3],
}

impl KelvinHelmholtz {
    pub(crate) fn set_up(&self, gamma: f64) -> Result<Shear, Error> {
        let Self { resolution: n, layers, multimass, boost } = *self;
        at_least("resolution", n, 4)?;
        countable_slab((n as f64).powi(2) * if multimass { 1.0 } else { 0.5 * (1.0 + CONTRAST) }, layers)?;
        divisible("resolution", n, 4)?;
        finite("boost", boost)?;
        let band = |bottom: f64, rows: u64, refinement: u64| {
            let spacing = 1.0 / (n * refinement) as f64;
            Lattice::new([n, rows, layers].map(|count| count * refinement), [spacing; 3], [0.0, bottom, 0.0])
        };
        let stream = band(INTERFACES[0], n / 2, if multimass { 1 } else { 2 });
        let bands = [band(0.0, n / 4, 1), stream, band(INTERFACES[1], n / 4, 1)];
        Ok(Shear { settings: self.clone(), gamma, sides: [1.0, 1.0, layers as f64 / n as f64], bands })
    }
}

impl Shear {
    fn velocity_difference(&self) -> f64 {
        2.0 * MACH * self.gamma.sqrt()
    }

    /// 2π over the linear growth rate.
    fn growth_time(&self) -> f64 {
        (1.0 + CONTRAST) * WAVELENGTH / (CONTRAST.sqrt() * self.velocity_difference())
    }
}

impl Setup for Shear {
    fn title(&self) -> String {
        let masses = masses_label(self.settings.multimass);
        format!("Kelvin-Helmholtz instability, {} across, {masses}", self.settings.resolution)
    }

    fn space(&self) -> Space {
        Space::Periodic(self.sides)
    }

    fn end_time(&self) -> f64 {
        self.growth_time()
    }

    fn sites(&self) -> u64 {
        self.bands.iter().map(Lattice::sites).sum()
    }

    fn particle(&self, site: u64) -> Option<InitialParticle> {
        let (band, position @ [x, y, _]) = locate(&self.bands, site)?;
        let (density, direction) = if band == 1 { (CONTRAST, 0.5) } else { (1.0, -0.5) };
        let envelope: f64 = INTERFACES.iter().map(|interface| exp(-(10.0 * (y - interface)).powi(2))).sum();
        let across = -SEED * sin(WAVENUMBER * x) * envelope;
        let difference = self.velocity_difference();
        let velocity = [direction * difference + self.settings.boost, across * difference, 0.0];
        let mass = density * self.bands[band].volume_per_site();
        Some(gas(position, velocity, mass, 1.0 / ((self.gamma - 1.0) * density)))
    }

    fn balanced_pressure(&self) -> Option<f64> {
        Some(1.0)
    }

    fn view(&self) -> View {
        View::middle_of(self.sides)
    }

    fn tally(&self, time: f64) -> Box<dyn Tally> {
        let bins = self.settings.resolution.min(128) as usize;
        Box::new(ShearTally {
            gamma: self.gamma,
            boost: self.settings.boost,
            growth_times: time / self.growth_time(),
            flow: Flow::new(Axis::linear("y", 0.0, 1.0, bins), "velocity along the stream"),
            mode: Mode::new(WAVELENGTH),
            mixed: Mean::default(),
        })
    }
}

struct ShearTally {
    gamma: f64,
    boost: f64,
    growth_times: f64,
    flow: Flow,
    mode: Mode,
    mixed: Mean,
}

impl Tally for ShearTally {
    fn add(&mut self, sample: &Sample) {
        self.flow.add(sample.position[1], sample.velocity[0] - self.boost, sample);
        self.mode.add(sample);

        // Mixed gas is a factor of 2 away from the entropies of both layers.
        let entropy = sample.pressure / pow(sample.density, self.gamma);
        let is_mixed = entropy > 2.0 * pow(CONTRAST, -self.gamma) && entropy < 0.5;
        self.mixed.add(f64::from(is_mixed), sample.mass / sample.density);
    }

    fn report(&self, findings: &mut Findings) {
        self.mode.report(findings);
        findings.record("mixed", "Share of the volume that holds mixed gas", self.mixed.value());
        findings.record("growth_times", "Time in units of the growth time", self.growth_times);
        self.flow.draw(findings);
    }
}
