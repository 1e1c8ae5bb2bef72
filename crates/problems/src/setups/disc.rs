//! A locally isothermal disc around a star, with a planet.

use std::f64::consts::{PI, TAU};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::math::{atan2, cos, exp, hypot, ln, sin};
use sphs_particles::{InitialParticle, SINK_TYPE, Space, Vector};
use sphs_physics::{EquationOfState, LocallyIsothermal};

use super::{Setup, gas};
use crate::error::{mirrored_pairs, within};
use crate::measure::{Axis, Tally};
use crate::{Bin, Error, Findings, GravityDefaults, Profile, Sample, SinkDefaults, View};

/// Σ is 1/R times exp(−(R_in/R)⁶ − (R/R_out)⁶), whose edges are soft enough for a kernel.
const EDGES: [f64; 2] = [0.45, 2.1];
const TAPER: i32 = 6;
/// Holds all but 1e-8 of the mass.
const RADII: Axis = Axis::linear("radius", 0.25, 3.4, 2048);
/// Where the profile is compared with the first.
const MEASURED: Axis = Axis::linear("radius", 0.2, 3.0, 28);
const BODY_OF_DISC: [f64; 2] = [0.7, 1.8];
/// The radii at which the planet's outer wake is measured. Further out a shock runs well ahead of linear theory.
const WAKE: [f64; 2] = [1.1, 1.3];
const WAKE_BINS: usize = 30;

/// The sinks have the first sites, and so these ids.
const STAR_ID: u64 = 1;
const PLANET_ID: u64 = 2;
const STAR_RADIUS: f64 = 0.2;
const PLANET_RADIUS: f64 = 0.02;

/// Multiples of these fill the unit square evenly: they are 1/g and 1/g², where g³ = g + 1.
const EVEN_STEPS: [f64; 2] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_2];

/// A disc in equilibrium around a star with G = M = 1, and a planet on a circle of radius 1. An orbit there takes 2π.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Disc {
    /// Gas particles, an even number.
    pub particles: u64,
    /// H/R, which is the same at all radii. From 0.01 to 0.1.
    pub aspect_ratio: f64,
    /// The mass of the disc, up to 0.01. The equilibrium does not allow for its gravity.
    pub mass: f64,
    /// The mass of the planet, up to 0.01; 0 leaves it out.
    pub planet_mass: f64,
}

impl Default for Disc {
    fn default() -> Self {
        Self { particles: 40_000, aspect_ratio: 0.07, mass: 1e-3, planet_mass: 1e-3 }
    }
}

#[derive(Clone)]
pub(crate) struct Model {
    settings: Disc,
    /// The integral of 2π R Σ up to each edge of [`RADII`], before Σ is scaled.
    enclosed: Vec<f64>,
}

impl Disc {
    pub(crate) fn set_up(&self) -> Result<Model, Error> {
        mirrored_pairs(self.particles)?;
        within("aspect_ratio", self.aspect_ratio, 0.01, 0.1)?;
        within("mass", self.mass, 1e-12, 0.01)?;
        within("planet_mass", self.planet_mass, 0.0, 0.01)?;
        let width = (RADII.high - RADII.low) / RADII.bins as f64;
        let mut enclosed = vec![0.0];
        for ring in 0..RADII.bins {
            enclosed.push(enclosed[ring] + TAU * width * taper(RADII.low + (ring as f64 + 0.5) * width));
        }
        Ok(Model { settings: self.clone(), enclosed })
    }
}

fn edge_terms(radius: f64) -> [f64; 2] {
    [(EDGES[0] / radius).powi(TAPER), (radius / EDGES[1]).powi(TAPER)]
}

fn taper(radius: f64) -> f64 {
    exp(-edge_terms(radius).iter().sum::<f64>())
}

/// The x below which a standard normal distribution has this `share`, to 5e-4 (Abramowitz & Stegun 26.2.23).
fn normal_quantile(share: f64) -> f64 {
    let t = (-2.0 * ln(share.min(1.0 - share).max(1e-12))).sqrt();
    let tail = (2.515_517 + t * (0.802_853 + t * 0.010_328))
        / (1.0 + t * (1.432_788 + t * (0.189_269 + t * 0.001_308)));
    (t - tail).copysign(share - 0.5)
}

impl Model {
    fn sink_count(&self) -> u64 {
        1 + u64::from(self.settings.planet_mass > 0.0)
    }

    fn surface_density(&self, radius: f64) -> f64 {
        self.settings.mass * taper(radius) / (radius * self.enclosed[RADII.bins])
    }

    fn radius_enclosing(&self, share: f64) -> f64 {
        let mass = share * self.enclosed[RADII.bins];
        let ring = self.enclosed.partition_point(|&within| within <= mass) - 1;
        let fraction = (mass - self.enclosed[ring]) / (self.enclosed[ring + 1] - self.enclosed[ring]);
        RADII.at((ring as f64 + fraction) / RADII.bins as f64)
    }

    /// That at which gravity balances rotation and the gradient of P = c² ρ, with c² ∝ 1/R and ρ ∝ Σ/R in the midplane.
    fn orbital_speed(&self, radius: f64, height: f64) -> f64 {
        let [inner, outer] = edge_terms(radius);
        let pressure_slope = -3.0 + f64::from(TAPER) * (inner - outer);
        let share = radius / hypot(radius, height) + self.settings.aspect_ratio.powi(2) * pressure_slope;
        (share.max(0.0) / radius).sqrt()
    }

    /// The star or the planet, about their centre of mass.
    fn sink(&self, is_planet: bool) -> InitialParticle {
        let planet = self.settings.planet_mass;
        let (mass, arm) =
            if is_planet { (planet, 1.0 / (1.0 + planet)) } else { (1.0, -planet / (1.0 + planet)) };
        let (position, velocity) = ([arm, 0.0, 0.0], [0.0, arm * (1.0 + planet).sqrt(), 0.0]);
        InitialParticle { kind: SINK_TYPE, position, velocity, mass, ..InitialParticle::default() }
    }

    /// How far the wake is ahead of the planet, in linear theory (Ogilvie & Lubow 2002).
    fn wake(&self, radius: f64) -> f64 {
        let winding =
            2.0 / (3.0 * self.settings.aspect_ratio) * (radius * radius.sqrt() - 1.5 * ln(radius) - 1.0);
        winding.copysign(1.0 - radius)
    }
}

impl Setup for Model {
    fn title(&self) -> String {
        let planet = if self.settings.planet_mass > 0.0 { " with a planet" } else { "" };
        format!("Disc{planet}, {} particles", self.settings.particles)
    }

    fn space(&self) -> Space {
        Space::Open
    }

    fn end_time(&self) -> f64 {
        3.0 * TAU
    }

    fn gravity(&self) -> Option<GravityDefaults> {
        Some(GravityDefaults { constant: 1.0, softening: 0.5 * self.settings.aspect_ratio })
    }

    fn sinks(&self) -> Option<SinkDefaults> {
        Some(SinkDefaults { radius: PLANET_RADIUS, density: None, given: self.sink_count() })
    }

    fn equation_of_state(&self) -> Option<EquationOfState> {
        Some(EquationOfState::LocallyIsothermal(LocallyIsothermal {
            sound_speed: self.settings.aspect_ratio,
            radius: 1.0,
            exponent: 0.5,
            inner_radius: Some(STAR_RADIUS),
            centre: [0.0; 3],
            sink: Some(STAR_ID),
            sides: None,
        }))
    }

    fn sites(&self) -> u64 {
        self.sink_count() + self.settings.particles
    }

    /// The gas comes in opposite pairs, which keeps its centre of mass and its momentum at zero.
    fn particle(&self, site: u64) -> Option<InitialParticle> {
        let Some(index) = site.checked_sub(self.sink_count()) else { return Some(self.sink(site == 1)) };
        let Disc { particles, aspect_ratio, mass, .. } = self.settings;
        let (pair, sign) = ((index / 2) as f64 + 0.5, if index % 2 == 0 { 1.0 } else { -1.0 });
        let [turn, layer] = EVEN_STEPS.map(|step| (pair * step).fract());
        let radius = self.radius_enclosing(2.0 * pair / particles as f64);
        let (height, [x, y]) =
            (aspect_ratio * radius * normal_quantile(layer), [cos(TAU * turn), sin(TAU * turn)]);
        let speed = self.orbital_speed(radius, height);
        let mirrored = |vector: Vector| vector.map(|component| sign * component);
        let (position, velocity) =
            (mirrored([radius * x, radius * y, height]), mirrored([-speed * y, speed * x, 0.0]));
        Some(gas(position, velocity, mass / particles as f64, 1.5 * aspect_ratio * aspect_ratio / radius))
    }

    fn dataset(&self, name: &str, particle: &InitialParticle) -> Option<Vec<f64>> {
        (name == "SinkRadius" && particle.id == STAR_ID).then(|| vec![STAR_RADIUS])
    }

    fn view(&self) -> View {
        View { projection: true, ..View::square([0.0; 3], 4.0) }
    }

    fn tally(&self, _time: f64) -> Box<dyn Tally> {
        Box::new(DiscTally {
            model: self.clone(),
            rings: vec![0.0; MEASURED.bins],
            sectors: [0.0; WAKE_BINS],
            planet: None,
        })
    }
}

struct DiscTally {
    model: Model,
    /// The gas particles in each bin of [`MEASURED`].
    rings: Vec<f64>,
    /// Those just outside the planet's orbit, by their azimuth less the wake's lead. The planet's own is known only at the end.
    sectors: [f64; WAKE_BINS],
    planet: Option<Vector>,
}

/// The bin of so many particles, each worth `unit`, with their counting noise.
fn counted(centre: f64, count: f64, unit: f64) -> Bin {
    Bin {
        centre,
        mean: count * unit,
        low: (count - count.sqrt()) * unit,
        high: (count + count.sqrt()) * unit,
    }
}

impl DiscTally {
    fn report_profile(&self, findings: &mut Findings) {
        let Disc { particles, mass, .. } = self.model.settings;
        let ring = |(index, &count): (usize, &f64)| {
            let [inner, outer] =
                [index, index + 1].map(|edge| MEASURED.at(edge as f64 / MEASURED.bins as f64));
            counted(
                inner.midpoint(outer),
                count,
                mass / particles as f64 / (PI * (outer * outer - inner * inner)),
            )
        };
        let bins: Vec<Bin> = self.rings.iter().enumerate().map(ring).collect();
        let body = bins.iter().filter(|bin| (BODY_OF_DISC[0]..BODY_OF_DISC[1]).contains(&bin.centre));
        let change = body
            .map(|bin| (bin.mean / self.model.surface_density(bin.centre) - 1.0).abs())
            .fold(0.0, f64::max);
        findings.record("profile_change", "Largest relative change of Σ, from R = 0.7 to 1.8", change);
        let exact = Some(MEASURED.curve(|radius| self.model.surface_density(radius)));
        findings.draw(Profile { exact, ..MEASURED.profile("surface density", bins) });
    }

    fn report_wake(&self, [x, y, _]: Vector, findings: &mut Findings) {
        let unit = WAKE_BINS as f64 / self.sectors.iter().sum::<f64>();
        let sector = |(index, &count): (usize, &f64)| {
            let azimuth = TAU * (index as f64 + 0.5) / WAKE_BINS as f64;
            counted((azimuth - atan2(y, x) + PI).rem_euclid(TAU) - PI, count, unit)
        };
        let mut bins: Vec<Bin> = self.sectors.iter().enumerate().map(sector).collect();
        bins.sort_by(|a, b| a.centre.total_cmp(&b.centre));
        let crest = bins.iter().max_by(|a, b| a.mean.total_cmp(&b.mean));
        findings.record(
            "wake_contrast",
            "Σ on the crest of the spiral, over the mean",
            crest.map(|bin| bin.mean),
        );
        let description = "Angle from the spiral of linear theory to the crest";
        findings.record("wake_offset", description, crest.map(|bin| bin.centre));
        findings.record("planet_radius", "Radius of the planet's orbit", hypot(x, y));
        let axis = Axis::linear("angle from the spiral of linear theory", -PI, PI, WAKE_BINS);
        findings.draw(axis.profile("Σ over its mean, outside the planet's orbit", bins));
    }
}

impl Tally for DiscTally {
    fn add(&mut self, sample: &Sample) {
        let [x, y, _] = sample.position;
        let radius = hypot(x, y);
        if sample.density == 0.0 {
            if sample.id == PLANET_ID {
                self.planet = Some(sample.position);
            }
            return;
        }
        if let Some(ring) = MEASURED.bin(radius) {
            self.rings[ring] += 1.0;
        }
        if (WAKE[0]..WAKE[1]).contains(&radius) {
            let turns = ((atan2(y, x) - self.model.wake(radius)) / TAU).rem_euclid(1.0);
            self.sectors[(turns * WAKE_BINS as f64) as usize % WAKE_BINS] += 1.0;
        }
    }

    fn report(&self, findings: &mut Findings) {
        self.report_profile(findings);
        if let Some(planet) = self.planet {
            self.report_wake(planet, findings);
        }
    }
}
