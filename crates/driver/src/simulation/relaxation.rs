//! Relaxing a body: what motion is damped, how strongly, and when the body counts as quiet.
//!
//! All three are found anew whenever the particles are in step.

use std::array::from_fn;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use sphs_domain::ExactSum;
use sphs_parameters::Relaxation;
use sphs_particles::{Body, Space, TYPE_COUNT, Vector, norm};
use sphs_physics::{Damping, RigidMotion, cross};

use super::Simulation;

/// The usual damping time, over the time that sound takes across the rms radius. That damps the slowest pulsation of a
/// star with γ = 5/3 at 0.75 of the critical rate.
const USUAL_DAMPING_TIME: f64 = 0.5;

/// The longest step, in damping times. The kick is unstable beyond 1.
const LONGEST_STEP: f64 = 0.5;

/// How far a relaxation has come. Times are in the user's units, and the rest in internal ones.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Relaxing {
    /// When the rest was found.
    time: f64,
    motion: RigidMotion,
    /// That of the start. Damping towards it makes good what a body that changes its shape would lose.
    angular_momentum: Vector,
    damping_time: f64,
    /// The rms speed of the damped motion over the rms sound speed.
    pub mach: f64,
    quiet_since: Option<f64>,
    /// Whether the body has been quiet for so long that it is not just at the turn of a pulsation.
    pub is_done: bool,
}

fn damped_types(keys: &Relaxation) -> [bool; TYPE_COUNT] {
    from_fn(|kind| kind == 0 || keys.collisionless_types.contains(&(kind as u8)))
}

impl Simulation {
    /// Whether the run is a relaxation, and that has succeeded.
    pub fn is_relaxed(&self) -> bool {
        self.state.relaxing.is_some_and(|relaxing| relaxing.is_done)
    }

    /// The term at the present time.
    pub(super) fn damping(&self) -> Option<Damping> {
        let (keys, relaxing) = self.relaxation.as_ref().zip(self.state.relaxing)?;
        let unit = self.state.constants.scales.time();
        let motion = relaxing.motion.after((self.state.clock.time() - relaxing.time) / unit);
        Some(Damping { rate: unit / relaxing.damping_time, motion, types: damped_types(keys) })
    }

    /// The longest step that the damping allows, in the user's units.
    pub(super) fn longest_damped_step(&self) -> f64 {
        self.state.relaxing.map_or(f64::INFINITY, |relaxing| LONGEST_STEP * relaxing.damping_time)
    }

    /// For when all particles are in step.
    pub(super) fn follow_relaxation(&mut self) {
        self.state.relaxing = self.relaxation.as_ref().map(|keys| self.survey(keys));
    }

    /// Σ m f over the damped particles.
    fn sum_damped<const N: usize>(
        &self,
        keys: &Relaxation,
        per_mass: impl Fn(&Body, f64) -> [f64; N] + Sync,
    ) -> [f64; N] {
        let (types, space) = (damped_types(keys), self.space);
        self.sum_by_mass(|body, energy| match types[usize::from(body.kind)] {
            true => per_mass(&Body { position: space.wrap(body.position), ..*body }, energy),
            false => [0.0; N],
        })
    }

    /// The body's motion as a whole, the angular momentum in that, and its mean square radius.
    fn rigid_motion(&self, keys: &Relaxation) -> (RigidMotion, Vector, f64) {
        let [mass, x, y, z, u, v, w] = self
            .sum_damped(keys, |&Body { position: [x, y, z], velocity: [u, v, w], .. }, _| {
                [1.0, x, y, z, u, v, w]
            });
        let [centre, velocity] = [[x, y, z], [u, v, w]].map(|sum| sum.map(|sum| sum / mass));
        let velocity = if self.is_anchored() { [0.0; 3] } else { velocity };
        let translation = RigidMotion { centre, velocity, ..RigidMotion::default() };
        let [xx, yy, zz, xy, xz, yz, spin @ ..] = self.sum_damped(keys, |body, _| {
            let arm @ [x, y, z] = translation.arm(body);
            let [a, b, c] = cross(arm, translation.slip(body));
            [x * x, y * y, z * z, x * y, x * z, y * z, a, b, c]
        });
        let spin = match self.space {
            Space::Open if !self.has_fixed_particles() => {
                self.state.relaxing.map_or(spin, |earlier| earlier.angular_momentum)
            }
            _ => [0.0; 3],
        };
        (translation.spinning(spin, [[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]]), spin, (xx + yy + zz) / mass)
    }

    fn survey(&self, keys: &Relaxation) -> Relaxing {
        let (time, scheme) = (self.state.clock.time(), &self.solver.scheme);
        let (motion, angular_momentum, squared_radius) = self.rigid_motion(keys);
        let [mass, slip] = self.sum_damped(keys, |body, _| [1.0, norm(motion.slip(body)).powi(2)]);
        let sounds = self.store.gas.par_iter().map(|gas| [scheme.squared_sound_speed(gas) * gas.body.mass]);
        let [sound] = ExactSum::of(&self.world, sounds);
        // The unit of length is near h, and nothing is smaller than that.
        let crossing = (squared_radius.max(1.0) * mass / sound).sqrt() * self.state.constants.scales.time();
        let usual = USUAL_DAMPING_TIME * crossing;
        let damping_time = keys.damping_time.unwrap_or(usual);
        // Under stronger damping a body creeps more slowly, and is no nearer to balance for that.
        let mach = (slip / sound).sqrt() * (usual / damping_time).max(1.0);
        let earlier = self.state.relaxing.and_then(|earlier| earlier.quiet_since);
        let quiet_since = (mach < keys.mach).then(|| earlier.unwrap_or(time));
        let is_done = quiet_since.is_some_and(|since| time - since >= crossing);
        Relaxing { time, motion, angular_momentum, damping_time, mach, quiet_since, is_done }
    }
}
