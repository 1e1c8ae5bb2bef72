//! The implosion of Noh (1987): cold gas runs inwards, and a shock of infinite strength brings it to rest.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::{InitialParticle, Space, Vector, norm};

use super::{Setup, gas};
use crate::ball::Ball;
use crate::error::{at_least, countable, divisible};
use crate::exact::State;
use crate::lattice::Lattice;
use crate::measure::{Axis, Flow, Mean, Tally};
use crate::{Error, Findings, Sample, View};

const SPHERE: Ball = Ball { centre: [0.0; 3], radius: 1.0, dent: 0.0 };
const PRESSURE: f64 = 1e-6;

/// The share of the way to the edge of the gas that is measured. Nearer to it, kernels reach into the vacuum.
const MEASURED: f64 = 0.75;

/// Noh's problem: a cold ball of density 1 and radius 1 runs towards its centre at the speed 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Noh {
    /// Particles across the gas, an even number. The ball holds about 0.52 times its cube.
    pub resolution: u64,
    /// Two streams that meet head on in a tube, in place of the ball. The tube is one particle wide.
    pub planar: bool,
}

impl Default for Noh {
    fn default() -> Self {
        Self { resolution: 48, planar: false }
    }
}

/// The exact solution.
#[derive(Clone, Copy)]
struct Inflow {
    gamma: f64,
    is_planar: bool,
}

impl Inflow {
    fn dimensions(self) -> i32 {
        if self.is_planar { 1 } else { 3 }
    }

    fn shock_speed(self) -> f64 {
        0.5 * (self.gamma - 1.0)
    }

    fn shocked_density(self) -> f64 {
        ((self.gamma + 1.0) / (self.gamma - 1.0)).powi(self.dimensions())
    }

    fn state(self, distance: f64, time: f64) -> State {
        if distance < self.shock_speed() * time {
            let density = self.shocked_density();
            return State { density, velocity: 0.0, pressure: self.shock_speed() * density };
        }
        let density = (1.0 + time / distance).powi(self.dimensions() - 1);
        State { density, velocity: -1.0, pressure: PRESSURE * sphs_particles::math::pow(density, self.gamma) }
    }

    /// The distance from where the gas meets, and the direction away from there.
    fn outwards(self, position: Vector) -> (f64, Vector) {
        let offset = if self.is_planar { [position[0] - 1.0, 0.0, 0.0] } else { position };
        let distance = norm(offset);
        (distance, offset.map(|x| if distance > 0.0 { x / distance } else { 0.0 }))
    }
}

pub(crate) struct Implosion {
    inflow: Inflow,
    lattice: Lattice,
    count: u64,
}

impl Noh {
    pub(crate) fn set_up(&self, gamma: f64) -> Result<Implosion, Error> {
        let (n, inflow) = (self.resolution, Inflow { gamma, is_planar: self.planar });
        at_least("resolution", n, 2)?;
        countable("resolution", (n as f64).powi(inflow.dimensions()))?;
        divisible("resolution", n, 2)?;
        let (cells, corner) = if self.planar { ([n, 1, 1], 0.0) } else { ([n; 3], -1.0) };
        let lattice = Lattice::new(cells, [2.0 / n as f64; 3], [corner; 3]);
        Ok(Implosion { inflow, count: if self.planar { n } else { SPHERE.count(&lattice) }, lattice })
    }
}

impl Setup for Implosion {
    fn title(&self) -> String {
        let shape = if self.inflow.is_planar { "planar" } else { "spherical" };
        format!("Noh's implosion, {} across, {shape}", self.lattice.cells[0])
    }

    fn space(&self) -> Space {
        let spacing = self.lattice.cell_size[0];
        if self.inflow.is_planar { Space::Periodic([2.0, spacing, spacing]) } else { Space::Open }
    }

    /// The shock has then gone half of the way to the edge of the gas.
    fn end_time(&self) -> f64 {
        1.0 / self.inflow.gamma
    }

    fn sites(&self) -> u64 {
        self.lattice.sites()
    }

    fn count(&self) -> u64 {
        self.count
    }

    fn particle(&self, site: u64) -> Option<InitialParticle> {
        let position = self.lattice.position(site);
        let velocity = self.inflow.outwards(position).1.map(|x| -x);
        let energy = PRESSURE / (self.inflow.gamma - 1.0);
        (self.inflow.is_planar || SPHERE.contains(position))
            .then(|| gas(position, velocity, self.lattice.volume_per_site(), energy))
    }

    fn view(&self) -> View {
        match self.space() {
            Space::Periodic(sides) => View { size: [2.0, 0.25], ..View::middle_of(sides) },
            Space::Open => View::square(SPHERE.centre, 1.4),
        }
    }

    fn tally(&self, time: f64) -> Box<dyn Tally> {
        let (inflow, reach) = (self.inflow, MEASURED * (1.0 - time));
        let shock = Some(inflow.shock_speed() * time).filter(|shock| (0.0..reach).contains(shock));
        let axis =
            Axis::linear("distance from the centre", 0.0, if shock.is_some() { reach } else { 1.0 }, 60);
        let mut flow = Flow::new(axis, "velocity outwards");
        if shock.is_some() {
            flow.compare_with(move |distance| inflow.state(distance, time));
        }
        Box::new(ImplosionTally { inflow, shock, flow, plateau: Mean::default() })
    }
}

struct ImplosionTally {
    inflow: Inflow,
    /// Where it is, for as long as the solution holds.
    shock: Option<f64>,
    flow: Flow,
    plateau: Mean,
}

impl Tally for ImplosionTally {
    fn add(&mut self, sample: &Sample) {
        let (distance, direction) = self.inflow.outwards(sample.position);
        self.flow.add(distance, (0..3).map(|k| direction[k] * sample.velocity[k]).sum(), sample);
        // Clear of both the overheated centre and the smoothed shock.
        if self.shock.is_some_and(|shock| (0.4 * shock..0.8 * shock).contains(&distance)) {
            self.plateau.add(sample.density / self.inflow.shocked_density(), 1.0);
        }
    }

    fn report(&self, findings: &mut Findings) {
        findings.record("plateau", "Density behind the shock, over the exact one", self.plateau.value());
        findings.record("l1_rho", "L1 error of the density", self.flow.density_l1());
        findings.record("l1_v", "L1 error of the velocity", self.flow.velocity_l1());
        self.flow.draw(findings);
    }
}
