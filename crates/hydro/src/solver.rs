//! A scheme with what the loops need to know about one run.

use fearless_simd::prelude::*;
use sphs_particles::Gas;
use sphs_tree::{InstructionSet, Lanes, MAX_LANES, Members, Triple};

use crate::Scheme;

/// Evaluates a scheme's equations.
///
/// The loops work in f32: units must keep h, m and c within a few powers of ten of one.
#[derive(Clone, Copy, Debug)]
pub struct Solver {
    /// The equations.
    pub scheme: Scheme,
    /// What the loops run on.
    pub instructions: InstructionSet,
    /// No h grows beyond this.
    pub max_smoothing_length: f32,
    /// Whether all gas has one mass, so that none is exchanged.
    pub equal_masses: bool,
}

impl Solver {
    /// The longest step that the Courant condition and the particle's own rates allow.
    #[inline]
    pub fn longest_step(&self, gas: &Gas, courant: f64) -> f64 {
        let crossing = f64::from(gas.signal_speed / gas.smoothing_length);
        let exchange = f64::from(gas.mass_rate.abs()) / gas.body.mass;
        let cooling = -gas.thermal_rate / gas.thermal;
        courant / crossing.max(exchange).max(cooling)
    }
}

/// The members' velocities, one to a lane.
#[inline(always)]
pub(crate) fn velocities<S: Simd, V: Lanes<S>>(simd: S, members: &Members) -> Triple<V> {
    let mut axes = [[0.0; MAX_LANES]; 3];
    for lane in 0..V::LEN {
        axes.iter_mut().zip(members.get(lane).body.velocity).for_each(|(axis, v)| axis[lane] = v as f32);
    }
    Triple::load(simd, &axes)
}
