//! The turning cloud of Boss & Bodenheimer (1979), which fragments into a binary.

use std::f64::consts::PI;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::math::{atan2, cos, hypot, sin};
use sphs_particles::{InitialParticle, Space, norm};
use sphs_physics::{Barotropic, EquationOfState, cross};

use super::{Setup, gas};
use crate::ball::Ball;
use crate::error::{at_least, countable, within};
use crate::lattice::Lattice;
use crate::measure::Tally;
use crate::{Error, Findings, GravityDefaults, Sample, SinkDefaults, View};

/// All in cgs.
const GRAVITATIONAL_CONSTANT: f64 = 6.67430e-8;
const SOLAR_MASS: f64 = 1.989e33;
const ASTRONOMICAL_UNIT: f64 = 1.496e13;
const CLOUD: Ball = Ball { centre: [0.0; 3], radius: 3.2e16, dent: 0.0 };
const ANGULAR_VELOCITY: f64 = 1.6e-12;
/// At 10 K, with a molecular weight of 2.35.
const SOUND_SPEED: f64 = 1.874e4;
const CRITICAL_DENSITY: f64 = 1e-14;
const SINK_DENSITY: f64 = 5e-13;
/// Just below the Jeans length at that density.
const SINK_RADIUS: f64 = 30.0 * ASTRONOMICAL_UNIT;

/// A solar mass of molecular gas at 10 K, in cgs, that turns rigidly and has the density ρ₀ (1 + A cos 2φ).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct BossBodenheimer {
    /// Particles across the cloud, which holds about 0.52 times the cube of this number. From 30 on, the Jeans mass
    /// is resolved.
    pub resolution: u64,
    /// A, from 0 to 0.9.
    pub amplitude: f64,
}

impl Default for BossBodenheimer {
    fn default() -> Self {
        Self { resolution: 32, amplitude: 0.5 }
    }
}

pub(crate) struct Cloud {
    amplitude: f64,
    lattice: Lattice,
    count: u64,
}

impl BossBodenheimer {
    pub(crate) fn set_up(&self) -> Result<Cloud, Error> {
        let Self { resolution, amplitude } = *self;
        at_least("resolution", resolution, 2)?;
        countable("resolution", (resolution as f64).powi(3))?;
        within("amplitude", amplitude, 0.0, 0.9)?;
        let lattice =
            Lattice::new([resolution; 3], [2.0 * CLOUD.radius / resolution as f64; 3], [-CLOUD.radius; 3]);
        Ok(Cloud { amplitude, count: CLOUD.count(&lattice), lattice })
    }
}

fn free_fall_time() -> f64 {
    0.5 * PI * (CLOUD.radius.powi(3) / (2.0 * GRAVITATIONAL_CONSTANT * SOLAR_MASS)).sqrt()
}

impl Cloud {
    /// The azimuth with as much mass before it as a uniform cloud has before `even`: φ + ½ A sin 2φ = `even`.
    fn azimuth(&self, even: f64) -> f64 {
        // Each round shrinks the error by A at least.
        (0..200).fold(even, |azimuth, _| even - 0.5 * self.amplitude * sin(2.0 * azimuth))
    }
}

impl Setup for Cloud {
    fn title(&self) -> String {
        format!("Boss-Bodenheimer cloud, {} particles", self.count)
    }

    fn space(&self) -> Space {
        Space::Open
    }

    fn end_time(&self) -> f64 {
        9e11
    }

    fn gravity(&self) -> Option<GravityDefaults> {
        Some(GravityDefaults { constant: GRAVITATIONAL_CONSTANT, softening: SINK_RADIUS / 3.0 })
    }

    fn sinks(&self) -> Option<SinkDefaults> {
        Some(SinkDefaults { radius: SINK_RADIUS, density: Some(SINK_DENSITY), given: 0 })
    }

    fn equation_of_state(&self) -> Option<EquationOfState> {
        Some(EquationOfState::Barotropic(Barotropic {
            sound_speed: SOUND_SPEED,
            critical_density: CRITICAL_DENSITY,
        }))
    }

    fn sites(&self) -> u64 {
        self.lattice.sites()
    }

    fn count(&self) -> u64 {
        self.count
    }

    fn particle(&self, site: u64) -> Option<InitialParticle> {
        let [x, y, z] = Some(self.lattice.position(site)).filter(|&position| CLOUD.contains(position))?;
        let (radius, azimuth) = (hypot(x, y), self.azimuth(atan2(y, x)));
        let position = [radius * cos(azimuth), radius * sin(azimuth), z];
        let velocity = cross([0.0, 0.0, ANGULAR_VELOCITY], position);
        Some(gas(position, velocity, SOLAR_MASS / self.count as f64, 1.5 * SOUND_SPEED * SOUND_SPEED))
    }

    fn view(&self) -> View {
        View { projection: true, ..View::square(CLOUD.centre, 1.5 * CLOUD.radius) }
    }

    fn tally(&self, time: f64) -> Box<dyn Tally> {
        Box::new(CloudTally { time, sinks: Vec::new(), peak_density: 0.0 })
    }
}

struct CloudTally {
    time: f64,
    sinks: Vec<Sample>,
    peak_density: f64,
}

impl Tally for CloudTally {
    fn add(&mut self, sample: &Sample) {
        self.peak_density = self.peak_density.max(sample.density);
        self.sinks.extend((sample.density == 0.0).then_some(sample));
    }

    fn report(&self, findings: &mut Findings) {
        let mut sinks = self.sinks.clone();
        sinks.sort_by(|a, b| b.mass.total_cmp(&a.mass));
        findings.record("free_fall_times", "Time in free-fall times", self.time / free_fall_time());
        findings.record("sinks", "Number of sinks, of which there should come to be two", sinks.len() as f64);
        let in_sinks = sinks.iter().fold(0.0, |mass, sink| mass + sink.mass);
        findings.record("mass_in_sinks", "Mass in sinks, in solar masses", in_sinks / SOLAR_MASS);
        if let [first, second, ..] = sinks[..] {
            let separation = norm(Space::Open.separation(first.position, second.position));
            findings.record(
                "mass_ratio",
                "Mass of the second sink over the first's, 1 by symmetry",
                second.mass / first.mass,
            );
            findings.record("separation", "Their separation in au", separation / ASTRONOMICAL_UNIT);
        }
        findings.record("rho_max", "Highest density of the gas", self.peak_density);
    }
}
