//! The blast wave of Sedov (1959) and Taylor (1950), laid out as in Read & Hayfield (2012).

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::{InitialParticle, Space, Vector};

use super::{Setup, gas, pattern_label};
use crate::ball::Ball;
use crate::error::{at_least, countable, positive, within};
use crate::exact::{BlastWave, State};
use crate::lattice::Lattice;
use crate::measure::{Axis, Distribution, Flow, Tally};
use crate::{Error, Findings, Sample, View};

const CENTRE: Vector = [0.5; 3];
const MEASURED: Axis = Axis::linear("radius", 0.0, 0.5, 100);

/// The Sedov-Taylor blast wave: an explosion at the centre of a periodic unit cube of density 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Sedov {
    /// Particles along each side of the cube.
    pub resolution: u64,
    /// The energy of the explosion.
    pub energy: f64,
    /// The particles within this radius share the energy equally.
    pub radius: f64,
    /// The pressure of the surrounding gas.
    pub ambient_pressure: f64,
    /// A snapshot of the `glass` problem to tile in place of the lattice, relative to the parameter file.
    /// `resolution` must be a multiple of the glass's resolution.
    #[schemars(extend("inputFile" = true))]
    pub glass: Option<PathBuf>,
}

impl Default for Sedov {
    fn default() -> Self {
        Self { resolution: 64, energy: 1.0, radius: 0.08, ambient_pressure: 0.05, glass: None }
    }
}

pub(crate) struct Explosion {
    settings: Sedov,
    gamma: f64,
    lattice: Lattice,
    hot: Ball,
    hot_count: u64,
}

impl Sedov {
    pub(crate) fn set_up(&self, gamma: f64, glass: Option<Vec<Vector>>) -> Result<Explosion, Error> {
        at_least("resolution", self.resolution, 2)?;
        countable("resolution", (self.resolution as f64).powi(3))?;
        positive("energy", self.energy)?;
        within("radius", self.radius, 1e-6, 0.5)?;
        positive("ambient_pressure", self.ambient_pressure)?;
        let sites_are_known = self.glass.is_none() || glass.is_some();
        let lattice = Lattice::filling([self.resolution; 3], self.resolution, glass)?;
        let hot = Ball { centre: CENTRE, radius: self.radius, dent: 0.0 };
        let hot_count = hot.count(&lattice);
        if hot_count == 0 && sites_are_known {
            let spacing = 1.0 / self.resolution as f64;
            let remedy = format!("raise `resolution`, or give a radius above the spacing, {spacing:.3}");
            return Err(Error::new("radius", format!("no particle lies within {}; {remedy}", self.radius)));
        }
        Ok(Explosion { settings: self.clone(), gamma, lattice, hot, hot_count })
    }
}

impl Setup for Explosion {
    fn title(&self) -> String {
        let pattern = pattern_label(self.settings.glass.is_some());
        format!("Sedov-Taylor blast wave, {} across, {pattern}", self.settings.resolution)
    }

    fn space(&self) -> Space {
        Space::Periodic([1.0; 3])
    }

    /// The shock then has the same radius for any energy.
    fn end_time(&self) -> f64 {
        0.05 / self.settings.energy.sqrt()
    }

    fn sites(&self) -> u64 {
        self.lattice.sites()
    }

    fn particle(&self, site: u64) -> Option<InitialParticle> {
        let (position, mass) = (self.lattice.position(site), self.lattice.volume_per_site());
        let thermal = if self.hot.contains(position) {
            self.settings.energy / (mass * self.hot_count as f64)
        } else {
            self.settings.ambient_pressure / (self.gamma - 1.0)
        };
        Some(gas(position, [0.0; 3], mass, thermal))
    }

    fn view(&self) -> View {
        View::square(CENTRE, 1.0)
    }

    fn tally(&self, time: f64) -> Box<dyn Tally> {
        let (blast, energy) = (BlastWave::new(self.gamma), self.settings.energy);
        // The solution needs a shock that has set out and has not met its periodic images.
        let shock_radius =
            Some(blast.shock_radius(energy, time)).filter(|&r| time > 0.0 && r <= MEASURED.high);
        let mut flow = Flow::new(MEASURED, "radial velocity");
        if shock_radius.is_some() {
            let ambient = State { density: 1.0, velocity: 0.0, pressure: self.settings.ambient_pressure };
            flow.compare_with(move |radius| blast.state(energy, radius, time).unwrap_or(ambient));
        }
        Box::new(ExplosionTally { flow, shock_radius, densities: Distribution::default(), peak_density: 0.0 })
    }
}

struct ExplosionTally {
    flow: Flow,
    shock_radius: Option<f64>,
    densities: Distribution,
    peak_density: f64,
}

impl Tally for ExplosionTally {
    fn add(&mut self, sample: &Sample) {
        let (radius, outward) = sample.radial(CENTRE);
        self.flow.add(radius, outward, sample);
        self.densities.add(sample.density, 1.0, radius);
        self.peak_density = self.peak_density.max(sample.density);
    }

    fn report(&self, findings: &mut Findings) {
        let peak_radius = self.densities.carried_by_top(0.01);
        findings.record("rho_max", "Highest density", self.peak_density);
        findings.record("r_peak", "Mean radius of the densest 1% of the particles", peak_radius);
        findings.record("r_analytic", "Radius of the shock in the similarity solution", self.shock_radius);
        findings.record("l1_rho", "L1 error of the density", self.flow.density_l1());
        self.flow.draw(findings);
    }
}
