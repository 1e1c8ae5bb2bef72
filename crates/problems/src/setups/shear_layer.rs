//! The Kelvin-Helmholtz test of McNally, Lyra & Passy (2012), whose smooth layers give it a converged answer.

use std::f64::consts::TAU;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::math::{exp, sin};
use sphs_particles::{InitialParticle, Space, Vector};

use super::{Setup, gas};
use crate::error::{at_least, countable_slab};
use crate::lattice::Lattice;
use crate::measure::{Axis, Flow, Mode, Tally};
use crate::{Error, Findings, Sample, View};

const PRESSURE: f64 = 2.5;
const WIDTH: f64 = 0.025;
const WAVELENGTH: f64 = 0.5;
const SEED: f64 = 0.01;

/// The mode's amplitude in their reference solution, for γ = 5/3, and its time.
const REFERENCE_MODE: f64 = 0.148;
const REFERENCE_TIME: f64 = 1.5;

/// McNally's shear layers: a stream of twice the density with smooth edges, in a periodic slab of side 1.
/// The particles' masses follow the density.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct ShearLayer {
    /// Particles along each side of the slab.
    pub resolution: u64,
    /// Lattice planes through the slab. One stands for any number.
    pub layers: u64,
}

impl Default for ShearLayer {
    fn default() -> Self {
        Self { resolution: 128, layers: 1 }
    }
}

pub(crate) struct SmoothShear {
    gamma: f64,
    sides: Vector,
    lattice: Lattice,
}

impl ShearLayer {
    pub(crate) fn set_up(&self, gamma: f64) -> Result<SmoothShear, Error> {
        let Self { resolution: n, layers } = *self;
        at_least("resolution", n, 8)?;
        countable_slab((n as f64).powi(2), layers)?;
        let lattice = Lattice::filling([n, n, layers], n, None)?;
        Ok(SmoothShear { gamma, sides: [1.0, 1.0, layers as f64 / n as f64], lattice })
    }
}

impl Setup for SmoothShear {
    fn title(&self) -> String {
        format!("Smooth shear layers, {} across", self.lattice.cells[0])
    }

    fn space(&self) -> Space {
        Space::Periodic(self.sides)
    }

    fn end_time(&self) -> f64 {
        REFERENCE_TIME
    }

    fn sites(&self) -> u64 {
        self.lattice.sites()
    }

    fn particle(&self, site: u64) -> Option<InitialParticle> {
        let position @ [x, y, _] = self.lattice.position(site);
        let outside_by = (y - 0.5).abs() - 0.25;
        let tail = 0.5 * exp(-outside_by.abs() / WIDTH);
        let share_of_stream = if outside_by < 0.0 { 1.0 - tail } else { tail };
        let velocity = [0.5 - share_of_stream, SEED * sin(TAU * x / WAVELENGTH), 0.0];
        let density = 1.0 + share_of_stream;
        let mass = density * self.lattice.volume_per_site();
        Some(gas(position, velocity, mass, PRESSURE / ((self.gamma - 1.0) * density)))
    }

    fn view(&self) -> View {
        View::middle_of(self.sides)
    }

    fn tally(&self, time: f64) -> Box<dyn Tally> {
        let across = Axis::linear("y", 0.0, 1.0, self.lattice.cells[1].min(128) as usize);
        Box::new(SmoothShearTally {
            flow: Flow::new(across, "velocity along the stream"),
            mode: Mode::new(WAVELENGTH),
            has_reference: time == REFERENCE_TIME && (self.gamma - 5.0 / 3.0).abs() < 1e-3,
        })
    }
}

struct SmoothShearTally {
    flow: Flow,
    mode: Mode,
    has_reference: bool,
}

impl Tally for SmoothShearTally {
    fn add(&mut self, sample: &Sample) {
        self.flow.add(sample.position[1], sample.velocity[0], sample);
        self.mode.add(sample);
    }

    fn report(&self, findings: &mut Findings) {
        self.mode.report(findings);
        let reference = self.has_reference.then_some(REFERENCE_MODE);
        findings.record("mode_reference", "The same in the converged solution", reference);
        self.flow.draw(findings);
    }
}
