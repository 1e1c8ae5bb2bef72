//! The blob test of Agertz et al. (2007). As in Read & Hayfield (2012), a dent seeds the break-up.
//!
//! The wind has density 1 and blows along z. Its speed is fixed, and the Mach number sets the pressure.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::{InitialParticle, Space, Vector};

use super::{Setup, gas, masses_label};
use crate::ball::Ball;
use crate::error::{at_least, countable, within};
use crate::immersed::ImmersedBall;
use crate::lattice::Lattice;
use crate::measure::Tally;
use crate::{Error, Findings, Sample, View};

const SIDES: Vector = [2000.0, 2000.0, 6000.0];
const CENTRE: Vector = [1000.0; 3];
const RADIUS: f64 = 197.0;
const WIND_SPEED: f64 = 1000.0;

/// The blob test: a cold cloud of radius 197 in a supersonic wind, in a periodic box of 2000 × 2000 × 6000.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Blob {
    /// Wind particles across the short side of the box.
    pub resolution: u64,
    /// Use one lattice, with heavier particles in the cloud, in place of equal masses.
    pub multimass: bool,
    /// The density of the cloud over that of the wind.
    pub density_contrast: f64,
    /// The speed of the wind over its sound speed.
    pub mach: f64,
    /// The depth of the dent in the cloud's windward side, as a fraction of its radius.
    pub dent: f64,
}

impl Default for Blob {
    fn default() -> Self {
        Self { resolution: 32, multimass: false, density_contrast: 10.0, mach: 2.7, dent: 0.1 }
    }
}

pub(crate) struct WindTunnel {
    settings: Blob,
    gamma: f64,
    cloud: ImmersedBall,
}

impl Blob {
    pub(crate) fn set_up(&self, gamma: f64) -> Result<WindTunnel, Error> {
        let n = self.resolution;
        at_least("resolution", n, 2)?;
        countable("resolution", 3.0 * (n as f64).powi(3))?;
        within("density_contrast", self.density_contrast, 2.0, 1000.0)?;
        within("mach", self.mach, 0.01, 1000.0)?;
        within("dent", self.dent, 0.0, 0.5)?;

        let wind = Lattice::new([n, n, 3 * n], [SIDES[0] / n as f64; 3], [0.0; 3]);
        let ball = Ball { centre: CENTRE, radius: RADIUS, dent: self.dent };
        let cloud = ImmersedBall::new(ball, wind, (!self.multimass).then_some(self.density_contrast));
        if cloud.count_inside == 0 {
            return Err(Error::new("resolution", format!("{n} leaves the cloud empty; give 16 or more")));
        }
        Ok(WindTunnel { settings: self.clone(), gamma, cloud })
    }
}

impl WindTunnel {
    fn pressure(&self) -> f64 {
        (WIND_SPEED / self.settings.mach).powi(2) / self.gamma
    }

    /// The Kelvin-Helmholtz time of the cloud: 1.6 times the time in which the wind crushes it.
    fn growth_time(&self) -> f64 {
        1.6 * 2.0 * RADIUS * self.settings.density_contrast.sqrt() / WIND_SPEED
    }

    fn wind_particle_mass(&self) -> f64 {
        self.cloud.volume_per_outer_site()
    }

    fn cloud_particle_mass(&self) -> f64 {
        self.wind_particle_mass() * if self.settings.multimass { self.settings.density_contrast } else { 1.0 }
    }
}

impl Setup for WindTunnel {
    fn title(&self) -> String {
        let masses = masses_label(self.settings.multimass);
        format!("Blob test, {} particles in the cloud, {masses}", self.cloud.count_inside)
    }

    fn space(&self) -> Space {
        Space::Periodic(SIDES)
    }

    fn end_time(&self) -> f64 {
        3.0 * self.growth_time()
    }

    fn sites(&self) -> u64 {
        self.cloud.sites()
    }

    fn count(&self) -> u64 {
        self.cloud.count()
    }

    fn particle(&self, site: u64) -> Option<InitialParticle> {
        let (position, is_cloud) = self.cloud.locate(site)?;
        let energy = self.pressure() / (self.gamma - 1.0);
        Some(if is_cloud {
            gas(position, [0.0; 3], self.cloud_particle_mass(), energy / self.settings.density_contrast)
        } else {
            gas(position, [0.0, 0.0, WIND_SPEED], self.wind_particle_mass(), energy)
        })
    }

    fn balanced_pressure(&self) -> Option<f64> {
        Some(self.pressure())
    }

    fn view(&self) -> View {
        View { axes: [2, 0], size: [SIDES[2], SIDES[0]], ..View::middle_of(SIDES) }
    }

    fn tally(&self, time: f64) -> Box<dyn Tally> {
        Box::new(CloudTally {
            least_density: 0.64 * self.settings.density_contrast,
            greatest_temperature: 0.9 * self.pressure(),
            growth_times: time / self.growth_time(),
            initial_mass: self.cloud.count_inside as f64 * self.cloud_particle_mass(),
            mass: 0.0,
        })
    }
}

/// The gas that is still dense and cold, by the criterion of Agertz et al. Temperatures are P/ρ.
struct CloudTally {
    least_density: f64,
    greatest_temperature: f64,
    growth_times: f64,
    initial_mass: f64,
    mass: f64,
}

impl Tally for CloudTally {
    fn add(&mut self, sample: &Sample) {
        if sample.density > self.least_density && sample.pressure / sample.density < self.greatest_temperature
        {
            self.mass += sample.mass;
        }
    }

    fn report(&self, findings: &mut Findings) {
        let description = "Mass of dense, cold gas over the mass that the cloud was given";
        findings.record("cloud_mass", description, self.mass / self.initial_mass);
        findings.record(
            "growth_times",
            "Time in units of the cloud's Kelvin-Helmholtz time",
            self.growth_times,
        );
    }
}
