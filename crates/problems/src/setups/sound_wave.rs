//! A linear sound wave, which shows a scheme's order of convergence and its dissipation in smooth flow.

use std::f64::consts::TAU;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::math::{atan2, cos, hypot, sin};
use sphs_particles::{InitialParticle, Space, Vector};

use super::{Setup, gas};
use crate::error::{at_least, countable, within};
use crate::exact::State;
use crate::lattice::Lattice;
use crate::measure::{Axis, Flow, Mean, Tally};
use crate::{Error, Findings, Sample, View};

/// One wavelength of sound, which runs along a periodic tube of length 1 at the speed 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct SoundWave {
    /// Lattice planes along the tube.
    pub resolution: u64,
    /// Lattice planes across the tube. One stands for any number.
    pub layers: u64,
    /// Of the velocity and of the density, from 1e-5 to 0.1. The known answer is the linear one.
    pub amplitude: f64,
}

impl Default for SoundWave {
    fn default() -> Self {
        Self { resolution: 64, layers: 1, amplitude: 1e-3 }
    }
}

/// The linear solution.
#[derive(Clone, Copy)]
struct Wave {
    amplitude: f64,
    gamma: f64,
    time: f64,
}

impl Wave {
    fn phase(self, x: f64) -> f64 {
        TAU * (x - self.time)
    }

    fn state(self, x: f64) -> State {
        let excess = self.amplitude * sin(self.phase(x));
        State { density: 1.0 + excess, velocity: excess, pressure: 1.0 / self.gamma + excess }
    }
}

pub(crate) struct Pipe {
    wave: Wave,
    sides: Vector,
    lattice: Lattice,
}

impl SoundWave {
    pub(crate) fn set_up(&self, gamma: f64) -> Result<Pipe, Error> {
        let Self { resolution: n, layers, amplitude } = *self;
        at_least("resolution", n, 4)?;
        at_least("layers", layers, 1)?;
        countable("resolution", n as f64)?;
        countable("layers", n as f64 * (layers as f64).powi(2))?;
        within("amplitude", amplitude, 1e-5, 0.1_f64.min(0.5 / gamma))?;
        let (lattice, width) = (Lattice::filling([n, layers, layers], n, None)?, layers as f64 / n as f64);
        Ok(Pipe { wave: Wave { amplitude, gamma, time: 0.0 }, sides: [1.0, width, width], lattice })
    }
}

impl Setup for Pipe {
    fn title(&self) -> String {
        format!("Sound wave, {} planes", self.lattice.cells[0])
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
        let [x, y, z] = self.lattice.position(site);
        let x = x + self.wave.amplitude / TAU * cos(self.wave.phase(x));
        let State { density, velocity, pressure } = self.wave.state(x);
        let energy = pressure / ((self.wave.gamma - 1.0) * density);
        Some(gas([x, y, z], [velocity, 0.0, 0.0], self.lattice.volume_per_site(), energy))
    }

    fn view(&self) -> View {
        View { size: [1.0, 0.125], ..View::middle_of(self.sides) }
    }

    fn tally(&self, time: f64) -> Box<dyn Tally> {
        let wave = Wave { time, ..self.wave };
        let axis = Axis::linear("x", 0.0, 1.0, self.lattice.cells[0].min(128) as usize);
        let mut flow = Flow::new(axis, "velocity along the tube");
        flow.compare_with(move |x| wave.state(x));
        Box::new(PipeTally {
            wave,
            flow,
            error: Mean::default(),
            sine: Mean::default(),
            cosine: Mean::default(),
        })
    }
}

struct PipeTally {
    wave: Wave,
    flow: Flow,
    error: Mean,
    sine: Mean,
    cosine: Mean,
}

impl Tally for PipeTally {
    fn add(&mut self, sample: &Sample) {
        let (x, velocity) = (sample.position[0], sample.velocity[0]);
        self.flow.add(x, velocity, sample);
        let (phase, share) = (self.wave.phase(x), velocity / self.wave.amplitude);
        self.error.add((share - sin(phase)).abs(), 1.0);
        self.sine.add(2.0 * share * sin(phase), 1.0);
        self.cosine.add(2.0 * share * cos(phase), 1.0);
    }

    fn report(&self, findings: &mut Findings) {
        let parts = self.sine.value().zip(self.cosine.value());
        findings.record("l1", "Mean error of the velocity, over the amplitude", self.error.value());
        findings.record("amplitude", "Amplitude over the initial one", parts.map(|(a, b)| hypot(a, b)));
        findings.record(
            "lag",
            "How far the wave is behind, in wavelengths",
            parts.map(|(a, b)| atan2(b, a) / TAU),
        );
        self.flow.draw(findings);
    }
}
