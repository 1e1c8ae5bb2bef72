//! The shock tube of Sod (1978), laid out as in Read & Hayfield (2012).
//!
//! The box is periodic, so the two states also meet at its seam. Only the half of the tube around the
//! membrane is measured, and only until the seam's waves reach it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::math::cbrt;
use sphs_particles::{InitialParticle, Space, Vector};

use super::{Setup, gas, masses_label};
use crate::error::{at_least, countable, finite, positive};
use crate::exact::{Riemann, State};
use crate::lattice::{Lattice, locate};
use crate::measure::{Axis, Flow, Tally};
use crate::{Error, Findings, Sample, View};

const MEMBRANE: f64 = 1.0;
const LENGTH: f64 = 2.0;
const MEASURED: Axis = Axis::linear("x from the membrane", -0.5, 0.5, 100);

/// α starts at 1 within this distance of a jump, and the blip is sought within it of the contact.
const NEAR: f64 = 0.05;

/// A shock tube: two uniform states meet at x = 1 in a periodic box of length 2.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Sod {
    /// Lattice planes in the measured half of the tube, 0.5 < x < 1.5.
    pub resolution: u64,
    /// Lattice planes across the tube on its less dense side. One stands for any number.
    pub layers: u64,
    /// Use one lattice, with particle masses that follow the density, in place of equal masses.
    pub multimass: bool,
    /// The density where x < 1.
    pub left_density: f64,
    /// The pressure where x < 1.
    pub left_pressure: f64,
    /// The velocity along the tube where x < 1.
    pub left_velocity: f64,
    /// The density where x > 1.
    pub right_density: f64,
    /// The pressure where x > 1.
    pub right_pressure: f64,
    /// The velocity along the tube where x > 1.
    pub right_velocity: f64,
    /// A velocity along the tube that is added to all the gas. The measures move with it.
    pub boost: f64,
}

impl Default for Sod {
    fn default() -> Self {
        Self {
            resolution: 300,
            layers: 1,
            multimass: false,
            left_density: 1.0,
            left_pressure: 1.0,
            left_velocity: 0.0,
            right_density: 0.125,
            right_pressure: 0.1,
            right_velocity: 0.0,
            boost: 0.0,
        }
    }
}

pub(crate) struct Tube {
    settings: Sod,
    gamma: f64,
    sides: Vector,
    /// The left half, then the right.
    states: [State; 2],
    halves: [Lattice; 2],
    masses: [f64; 2],
}

impl Sod {
    pub(crate) fn set_up(&self, gamma: f64) -> Result<Tube, Error> {
        at_least("resolution", self.resolution, 2)?;
        at_least("layers", self.layers, 1)?;
        positive("left_density", self.left_density)?;
        positive("left_pressure", self.left_pressure)?;
        finite("left_velocity", self.left_velocity)?;
        positive("right_density", self.right_density)?;
        positive("right_pressure", self.right_pressure)?;
        finite("right_velocity", self.right_velocity)?;
        finite("boost", self.boost)?;
        let states = [
            State { density: self.left_density, velocity: self.left_velocity, pressure: self.left_pressure },
            State {
                density: self.right_density,
                velocity: self.right_velocity,
                pressure: self.right_pressure,
            },
        ];

        // Each half has a whole number of rows across the tube. The spacing along it makes up the density.
        let (layers, least_density) = (self.layers as f64, self.left_density.min(self.right_density));
        let crowding = states.map(|state| if self.multimass { 1.0 } else { state.density / least_density });
        let rows = crowding.map(|crowding| (layers * cbrt(crowding)).round());
        let stretch = [0, 1].map(|half| crowding[half] * (layers / rows[half]).powi(2));
        let light_planes = (2.0 * self.resolution as f64 / (stretch[0] + stretch[1])).round();
        if light_planes < 1.0 {
            let remedy = "raise it, or set `multimass: true`";
            return Err(Error::new("resolution", format!("this leaves the less dense side empty; {remedy}")));
        }
        let plane = light_planes * (crowding[0] + crowding[1]);
        countable("resolution", plane)?;
        countable("layers", plane * layers * layers)?;

        let width = layers / light_planes;
        let halves = [0, 1].map(|half| {
            let (dx, dy) = (1.0 / (light_planes * stretch[half]), width / rows[half]);
            let planes = (1.0 / dx).round();
            // Both halves start from the membrane, so what rounding leaves over is at the seam.
            let start = if half == 0 { MEMBRANE - planes * dx } else { MEMBRANE };
            Lattice::new([planes, rows[half], rows[half]].map(|n| n as u64), [dx, dy, dy], [start, 0.0, 0.0])
        });
        let mass =
            |state: State| if self.multimass { state.density } else { least_density } / light_planes.powi(3);
        let (sides, masses) = ([LENGTH, width, width], states.map(mass));
        Ok(Tube { settings: self.clone(), gamma, sides, states, halves, masses })
    }
}

impl Tube {
    fn flow_at_membrane(&self) -> Riemann {
        Riemann::new(self.states[0], self.states[1], self.gamma)
    }

    fn flow_at_seam(&self) -> Riemann {
        Riemann::new(self.states[1], self.states[0], self.gamma)
    }
}

impl Setup for Tube {
    fn title(&self) -> String {
        format!("Shock tube, {} planes, {}", self.settings.resolution, masses_label(self.settings.multimass))
    }

    fn space(&self) -> Space {
        Space::Periodic(self.sides)
    }

    /// 0.2, or sooner if a wave would come near the end of the measured half.
    fn end_time(&self) -> f64 {
        let fastest = self.flow_at_membrane().fastest_front().max(self.flow_at_seam().fastest_front());
        (0.4 / fastest).min(0.2)
    }

    fn sites(&self) -> u64 {
        self.halves.iter().map(Lattice::sites).sum()
    }

    fn particle(&self, site: u64) -> Option<InitialParticle> {
        let (half, position) = locate(&self.halves, site)?;
        let State { density, velocity, pressure } = self.states[half];
        let velocity = [velocity + self.settings.boost, 0.0, 0.0];
        let particle = gas(position, velocity, self.masses[half], pressure / ((self.gamma - 1.0) * density));
        let is_at_jump = !(NEAR..=MEMBRANE - NEAR).contains(&(position[0] - MEMBRANE).abs());
        Some(InitialParticle { alpha: if is_at_jump { 1.0 } else { 0.0 }, ..particle })
    }

    fn view(&self) -> View {
        View { size: [LENGTH, 0.25], ..View::middle_of(self.sides) }
    }

    fn tally(&self, time: f64) -> Box<dyn Tally> {
        let exact = self.flow_at_membrane();
        let mut flow = Flow::new(MEASURED, "velocity along the tube");
        if self.flow_at_seam().fastest_front() * time <= MEMBRANE - MEASURED.high {
            flow.compare_with(move |x| exact.state(x, time));
        }
        let contact = (!exact.has_vacuum()).then(|| exact.contact_velocity() * time);
        Box::new(TubeTally { flow, boost: self.settings.boost, time, contact, blip: None })
    }
}

struct TubeTally {
    flow: Flow,
    boost: f64,
    time: f64,
    contact: Option<f64>,
    blip: Option<f64>,
}

impl Tally for TubeTally {
    fn add(&mut self, sample: &Sample) {
        let x = (sample.position[0] - self.boost * self.time).rem_euclid(LENGTH) - MEMBRANE;
        self.flow.add(x, sample.velocity[0] - self.boost, sample);
        if self.contact.is_some_and(|contact| (x - contact).abs() < NEAR)
            && let Some(exact) = self.flow.exact(x)
        {
            self.blip = Some((sample.pressure / exact.pressure - 1.0).abs().max(self.blip.unwrap_or(0.0)));
        }
    }

    fn report(&self, findings: &mut Findings) {
        findings.record("l1_vx", "L1 error of the velocity", self.flow.velocity_l1());
        findings.record("l1_rho", "L1 error of the density", self.flow.density_l1());
        findings.record("blip", "Largest relative error of the pressure near the contact", self.blip);
        self.flow.draw(findings);
    }
}
