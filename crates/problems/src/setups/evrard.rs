//! The adiabatic collapse of Evrard (1988): a sphere at rest with the density 1/(2πr).

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::{InitialParticle, Space, norm};

use super::{Setup, gas};
use crate::ball::Ball;
use crate::error::{at_least, countable};
use crate::lattice::Lattice;
use crate::measure::{Axis, Distribution, Flow, Tally};
use crate::{Error, Findings, GravityDefaults, Sample, View};

const SPHERE: Ball = Ball { centre: [0.0; 3], radius: 1.0, dent: 0.0 };
const INTERNAL_ENERGY: f64 = 0.05;
const MEASURED: Axis = Axis::logarithmic("radius", 1e-3, 10.0, 80);

/// The Evrard collapse: a cold gas sphere with G = M = R = 1 falls in on itself and bounces.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Evrard {
    /// Particles across the sphere, which holds about 0.52 times the cube of this number.
    pub resolution: u64,
}

impl Default for Evrard {
    fn default() -> Self {
        Self { resolution: 32 }
    }
}

pub(crate) struct Collapse {
    lattice: Lattice,
    count: u64,
}

impl Evrard {
    pub(crate) fn set_up(&self) -> Result<Collapse, Error> {
        at_least("resolution", self.resolution, 2)?;
        countable("resolution", (self.resolution as f64).powi(3))?;
        let lattice = Lattice::new([self.resolution; 3], [2.0 / self.resolution as f64; 3], [-1.0; 3]);
        Ok(Collapse { count: SPHERE.count(&lattice), lattice })
    }
}

impl Setup for Collapse {
    fn title(&self) -> String {
        format!("Evrard collapse, {} particles", self.count)
    }

    fn space(&self) -> Space {
        Space::Open
    }

    fn end_time(&self) -> f64 {
        0.8
    }

    /// The softening shrinks with the spacing, and is 0.004 at 32 across.
    fn gravity(&self) -> Option<GravityDefaults> {
        Some(GravityDefaults { constant: 1.0, softening: 0.064 * self.lattice.cell_size[0] })
    }

    fn sites(&self) -> u64 {
        self.lattice.sites()
    }

    fn count(&self) -> u64 {
        self.count
    }

    fn particle(&self, site: u64) -> Option<InitialParticle> {
        let position = Some(self.lattice.position(site)).filter(|&position| SPHERE.contains(position))?;
        // Moving each site from r to r^(3/2) turns the enclosed mass r³ into r².
        let shrink = norm(position).sqrt();
        Some(gas(position.map(|x| x * shrink), [0.0; 3], 1.0 / self.count as f64, INTERNAL_ENERGY))
    }

    fn view(&self) -> View {
        View::square(SPHERE.centre, 2.2)
    }

    fn tally(&self, _time: f64) -> Box<dyn Tally> {
        let flow = Flow::new(MEASURED, "radial velocity");
        Box::new(CollapseTally { flow, radii: Distribution::default(), peak_density: 0.0 })
    }
}

struct CollapseTally {
    flow: Flow,
    radii: Distribution,
    peak_density: f64,
}

impl Tally for CollapseTally {
    fn add(&mut self, sample: &Sample) {
        let (radius, outward) = sample.radial(SPHERE.centre);
        self.flow.add(radius, outward, sample);
        self.radii.add(radius, sample.mass, 0.0);
        self.peak_density = self.peak_density.max(sample.density);
    }

    fn report(&self, findings: &mut Findings) {
        findings.record("half_mass_radius", "Radius that holds half the mass", self.radii.quantile(0.5));
        findings.record("rho_max", "Highest density", self.peak_density);
        self.flow.draw(findings);
    }
}
