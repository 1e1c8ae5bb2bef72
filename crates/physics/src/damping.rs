//! Friction within a body, which relaxes it and spares its motion as a whole.

use std::array::from_fn;

use sphs_particles::{Body, TYPE_COUNT};

use crate::{Rates, RigidMotion, Term};

/// dv/dt = −`rate` (v − the rigid motion). The thermal variable is held, so the lost energy leaves the body.
#[derive(Clone, Copy, Debug)]
pub struct Damping {
    /// The inverse of the time in which a free particle slows by the factor e.
    pub rate: f64,
    /// What is spared, at the time of the force.
    pub motion: RigidMotion,
    /// Which of GADGET's types it acts on.
    pub types: [bool; TYPE_COUNT],
}

impl Term for Damping {
    fn add(&self, body: &Body, _thermal: f64, rates: &mut Rates) {
        if self.types[usize::from(body.kind)] {
            let slip = self.motion.slip(body);
            rates.acceleration = from_fn(|k| rates.acceleration[k] - self.rate * slip[k]);
            rates.thermal = 0.0;
        }
    }
}
