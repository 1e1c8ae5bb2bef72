//! A scheme with what the loops need to know about one run.

use sphs_particles::Gas;
use sphs_tree::InstructionSet;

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
    /// ℋ: in comoving coordinates, neighbours recede at this times their distance besides their velocities. Else 0.
    pub hubble_rate: f32,
}

impl Solver {
    /// Whether any mass passes between particles.
    pub fn exchanges_mass(&self) -> bool {
        !self.equal_masses && self.scheme.alpha_mass > 0.0
    }

    /// The longest step that the Courant condition and the particle's own rates allow.
    #[inline]
    pub fn longest_step(&self, gas: &Gas, courant: f64) -> f64 {
        let crossing = f64::from(gas.signal_speed / gas.smoothing_length);
        let exchange = f64::from(gas.mass_rate.abs()) / gas.body.mass;
        let cooling = -gas.thermal_rate / gas.thermal;
        courant / crossing.max(exchange).max(cooling)
    }
}
