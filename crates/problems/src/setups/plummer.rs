//! The sphere of Plummer (1911), sampled from its distribution function (Aarseth, Hénon & Wielen 1974).
//!
//! Particles come in pairs with opposite positions and velocities, so the centre of mass rests at the origin.

use std::f64::consts::{PI, TAU};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::math::{cbrt, cos, hypot, pow, sin};
use sphs_particles::{InitialParticle, Random, Space, Vector, norm};

use super::Setup;
use crate::error::mirrored_pairs;
use crate::measure::{Axis, Distribution, Tally};
use crate::{Bin, Error, Findings, GravityDefaults, Profile, Sample, View};

/// The share of the model's mass that is sampled. The rest lies beyond r = 38.7.
const SAMPLED_MASS: f64 = 0.999;

const SHELLS: Axis = Axis::logarithmic("radius", 0.1, 20.0, 23);

/// A collisionless Plummer sphere in equilibrium, with G, its mass and its scale radius all 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Plummer {
    /// The number of particles, which must be even.
    pub particles: u64,
    /// Each seed gives another sample.
    pub seed: u64,
}

impl Default for Plummer {
    fn default() -> Self {
        Self { particles: 20_000, seed: 1 }
    }
}

fn density(r: f64) -> f64 {
    3.0 / (4.0 * PI) * pow(1.0 + r * r, -2.5)
}

fn radius_enclosing(mass: f64) -> f64 {
    1.0 / (pow(mass, -2.0 / 3.0) - 1.0).sqrt()
}

/// The speed over the escape speed, drawn from q² (1 − q²)^(7/2), which is below 0.1 everywhere.
fn draw_speed_ratio(random: &mut Random) -> f64 {
    loop {
        let q = random.uniform();
        if 0.1 * random.uniform() < q * q * pow(1.0 - q * q, 3.5) {
            return q;
        }
    }
}

fn draw_direction(random: &mut Random) -> Vector {
    let z = 2.0 * random.uniform() - 1.0;
    let angle = TAU * random.uniform();
    let (sine, cosine) = (sin(angle), cos(angle));
    let across = (1.0 - z * z).sqrt();
    [across * cosine, across * sine, z]
}

pub(crate) struct Cluster(Plummer);

impl Plummer {
    pub(crate) fn set_up(&self) -> Result<Cluster, Error> {
        mirrored_pairs(self.particles)?;
        Ok(Cluster(self.clone()))
    }
}

impl Setup for Cluster {
    fn title(&self) -> String {
        format!("Plummer sphere, {} particles", self.0.particles)
    }

    fn space(&self) -> Space {
        Space::Open
    }

    fn end_time(&self) -> f64 {
        10.0
    }

    /// The softening is 0.6 of the spacing at the centre.
    fn gravity(&self) -> Option<GravityDefaults> {
        Some(GravityDefaults { constant: 1.0, softening: 1.0 / cbrt(self.0.particles as f64) })
    }

    fn has_gas(&self) -> bool {
        false
    }

    fn sites(&self) -> u64 {
        self.0.particles
    }

    fn particle(&self, site: u64) -> Option<InitialParticle> {
        let (pair, sign) = (site / 2, if site.is_multiple_of(2) { 1.0 } else { -1.0 });
        let mass = 1.0 / self.0.particles as f64;
        // One pair to each shell of equal mass keeps counting noise out of the radial profile.
        let radius = radius_enclosing(SAMPLED_MASS * (2 * pair + 1) as f64 * mass);
        let escape_speed = (2.0 / hypot(radius, 1.0)).sqrt();
        let mut random = Random::new(self.0.seed, pair);
        let speed = escape_speed * draw_speed_ratio(&mut random);
        let [position, velocity] =
            [radius, speed].map(|size| draw_direction(&mut random).map(|x| sign * size * x));
        Some(InitialParticle { kind: 1, position, velocity, mass, ..InitialParticle::default() })
    }

    fn view(&self) -> View {
        View { projection: true, ..View::square([0.0; 3], 8.0) }
    }

    fn tally(&self, _time: f64) -> Box<dyn Tally> {
        let shells = vec![Shell::default(); SHELLS.bins];
        Box::new(ClusterTally { radii: Distribution::default(), kinetic_energy: 0.0, shells })
    }
}

struct ClusterTally {
    radii: Distribution,
    kinetic_energy: f64,
    shells: Vec<Shell>,
}

#[derive(Clone, Copy, Default)]
struct Shell {
    count: f64,
    mass: f64,
}

impl ClusterTally {
    fn density_profile(&self) -> Profile {
        let occupied = self.shells.iter().enumerate().filter(|(_, shell)| shell.count > 0.0);
        let bins = occupied.map(|(index, shell)| {
            let [inner, centre, outer] =
                [0.0, 0.5, 1.0].map(|part| SHELLS.at((index as f64 + part) / SHELLS.bins as f64));
            let mean = shell.mass / (4.0 / 3.0 * PI * (outer.powi(3) - inner.powi(3)));
            // A mirrored pair is one draw.
            let noise = 1.0 + (2.0 / shell.count).sqrt();
            Bin { centre, mean, low: mean / noise, high: mean * noise }
        });
        Profile {
            log_y: true,
            exact: Some(SHELLS.curve(density)),
            ..SHELLS.profile("density", bins.collect())
        }
    }
}

impl Tally for ClusterTally {
    fn add(&mut self, sample: &Sample) {
        let radius = norm(sample.position);
        self.radii.add(radius, sample.mass, 0.0);
        self.kinetic_energy += 0.5 * sample.mass * norm(sample.velocity).powi(2);
        if let Some(index) = SHELLS.bin(radius) {
            self.shells[index].count += 1.0;
            self.shells[index].mass += sample.mass;
        }
    }

    fn report(&self, findings: &mut Findings) {
        let radius = |share| self.radii.quantile(share);
        findings.record(
            "half_mass_radius",
            "Radius that holds half the mass; 1.305 in the model",
            radius(0.5),
        );
        findings.record("radius_10", "Radius that holds 10% of the mass; 0.524 in the model", radius(0.1));
        findings.record("radius_90", "Radius that holds 90% of the mass; 3.707 in the model", radius(0.9));
        let kinetic_ratio = self.kinetic_energy / (3.0 * PI / 64.0);
        findings.record("kinetic_ratio", "Kinetic energy over the model's 3π/64", kinetic_ratio);
        findings.draw(self.density_profile());
    }
}
