//! A cold cloud in a hot wind, in pc, solar masses and km/s, so that it can cool. A dye marks the cloud's gas.
//!
//! The wind blows along z. Without cooling it destroys the cloud; if mixed gas cools within the crushing time,
//! the cloud grows (Gronke & Oh 2018).

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::{InitialParticle, Space, Vector};

use super::{Setup, gas};
use crate::ball::Ball;
use crate::error::{at_least, countable, within};
use crate::immersed::ImmersedBall;
use crate::lattice::Lattice;
use crate::measure::{Mean, Tally};
use crate::{DYE, Error, Findings, Sample, View};

/// In cm, g and cm/s.
const UNITS: [f64; 3] = [3.085678e18, 1.989e33, 1e5];
/// One proton mass in a cm³, in those units.
const PROTON_DENSITY: f64 = 1.67262e-24 * UNITS[0] * UNITS[0] * UNITS[0] / UNITS[1];
/// P/(ρ T) of ionised primordial gas, whose μ is 0.588.
const GAS_CONSTANT: f64 = 0.01404;

/// The sides of the box and the place of the cloud, in its radii.
const SIDES: Vector = [10.0, 10.0, 30.0];
const CENTRE: Vector = [5.0, 5.0, 4.0];
const CRUSHING_TIMES: f64 = 8.0;

/// A cold, dyed cloud in a hot wind, in a periodic box of 10 × 10 × 30 radii. It sets the units to pc, solar masses
/// and km/s, for `cooling`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct CloudInWind {
    /// Wind particles across the short side of the box.
    pub resolution: u64,
    /// The radius of the cloud, in pc.
    pub radius: f64,
    /// The density of the cloud, in proton masses per cm³.
    pub density: f64,
    /// The density of the cloud over that of the wind.
    pub density_contrast: f64,
    /// The temperature of the wind, in K.
    pub wind_temperature: f64,
    /// The speed of the wind over its sound speed.
    pub mach: f64,
}

impl Default for CloudInWind {
    fn default() -> Self {
        Self {
            resolution: 20,
            radius: 1000.0,
            density: 0.1,
            density_contrast: 100.0,
            wind_temperature: 1e6,
            mach: 1.5,
        }
    }
}

pub(crate) struct Wind {
    settings: CloudInWind,
    gamma: f64,
    cloud: ImmersedBall,
}

impl CloudInWind {
    pub(crate) fn set_up(&self, gamma: f64) -> Result<Wind, Error> {
        let (n, radius) = (self.resolution, self.radius);
        at_least("resolution", n, 8)?;
        within("radius", radius, 1e-6, 1e6)?;
        within("density", self.density, 1e-10, 1e10)?;
        within("density_contrast", self.density_contrast, 4.0, 1e4)?;
        within("wind_temperature", self.wind_temperature, 1e2, 1e9)?;
        within("mach", self.mach, 0.01, 100.0)?;
        countable("resolution", (3.0 + 0.01 * self.density_contrast) * (n as f64).powi(3))?;

        let wind = Lattice::new([n, n, 3 * n], [SIDES[0] * radius / n as f64; 3], [0.0; 3]);
        let ball = Ball { centre: CENTRE.map(|x| x * radius), radius, dent: 0.0 };
        let cloud = ImmersedBall::new(ball, wind, Some(self.density_contrast));
        Ok(Wind { settings: self.clone(), gamma, cloud })
    }
}

impl Wind {
    fn sides(&self) -> Vector {
        SIDES.map(|side| side * self.settings.radius)
    }

    fn density(&self) -> f64 {
        PROTON_DENSITY * self.settings.density / self.settings.density_contrast
    }

    fn pressure_per_density(&self) -> f64 {
        GAS_CONSTANT * self.settings.wind_temperature
    }

    fn speed(&self) -> f64 {
        self.settings.mach * (self.gamma * self.pressure_per_density()).sqrt()
    }

    /// The time in which the wind's shock crosses the cloud's radius.
    fn crushing_time(&self) -> f64 {
        self.settings.density_contrast.sqrt() * self.settings.radius / self.speed()
    }

    fn particle_mass(&self) -> f64 {
        self.density() * self.cloud.volume_per_outer_site()
    }
}

impl Setup for Wind {
    fn title(&self) -> String {
        format!("A cold cloud of {} particles in a hot wind", self.cloud.count_inside)
    }

    fn space(&self) -> Space {
        Space::Periodic(self.sides())
    }

    fn units(&self) -> Option<[f64; 3]> {
        Some(UNITS)
    }

    fn end_time(&self) -> f64 {
        CRUSHING_TIMES * self.crushing_time()
    }

    fn sites(&self) -> u64 {
        self.cloud.sites()
    }

    fn count(&self) -> u64 {
        self.cloud.count()
    }

    fn particle(&self, site: u64) -> Option<InitialParticle> {
        let (position, is_cloud) = self.cloud.locate(site)?;
        let (mass, energy) = (self.particle_mass(), self.pressure_per_density() / (self.gamma - 1.0));
        Some(if is_cloud {
            gas(position, [0.0; 3], mass, energy / self.settings.density_contrast)
        } else {
            gas(position, [0.0, 0.0, self.speed()], mass, energy)
        })
    }

    fn scalars(&self) -> &'static [&'static str] {
        &[DYE]
    }

    fn dataset(&self, name: &str, particle: &InitialParticle) -> Option<Vec<f64>> {
        (name == DYE).then(|| vec![f64::from(self.cloud.ball.contains(particle.position))])
    }

    fn balanced_pressure(&self) -> Option<f64> {
        Some(self.density() * self.pressure_per_density())
    }

    fn view(&self) -> View {
        let sides = self.sides();
        View { axes: [2, 0], size: [sides[2], sides[0]], projection: true, ..View::middle_of(sides) }
    }

    fn tally(&self, time: f64) -> Box<dyn Tally> {
        Box::new(CloudTally {
            warmest: self.pressure_per_density() / self.settings.density_contrast.sqrt(),
            initial_mass: self.cloud.count_inside as f64 * self.particle_mass(),
            wind_speed: self.speed(),
            crushing_times: time / self.crushing_time(),
            ..CloudTally::default()
        })
    }
}

#[derive(Default)]
struct CloudTally {
    /// The P/ρ below which gas is cold: the geometric mean of the cloud's and the wind's.
    warmest: f64,
    initial_mass: f64,
    wind_speed: f64,
    crushing_times: f64,
    cold_mass: f64,
    /// Means over the gas that the cloud started with.
    dilution: Mean,
    speed: Mean,
}

impl Tally for CloudTally {
    fn add(&mut self, sample: &Sample) {
        if sample.pressure < self.warmest * sample.density {
            self.cold_mass += sample.mass;
        }
        if let Some(dye) = sample.dye {
            self.dilution.add(1.0 - dye, dye * sample.mass);
            self.speed.add(sample.velocity[2] / self.wind_speed, dye * sample.mass);
        }
    }

    fn report(&self, findings: &mut Findings) {
        let mass = self.cold_mass / self.initial_mass;
        findings.record("cloud_mass", "Mass of cold gas over the mass that the cloud was given", mass);
        if let Some((dilution, speed)) = self.dilution.value().zip(self.speed.value()) {
            findings.record("mixed_share", "Share of wind in the gas that holds the dye", dilution);
            findings.record("cloud_speed", "Speed of the dye over the wind's first speed", speed);
        }
        findings.record("crushing_times", "Time in units of the cloud's crushing time", self.crushing_times);
    }
}
