//! Friction that brings gas to rest, as for a glass.

use sphs_particles::Body;

use crate::{Rates, Term};

/// dv/dt = −`rate` v. The thermal variable is held, or the lost motion would leave uneven heat behind.
#[derive(Clone, Copy, Debug)]
pub struct Drag {
    /// The inverse of the time in which a free particle slows by the factor e.
    pub rate: f64,
}

impl Term for Drag {
    fn add(&self, body: &Body, _thermal: f64, rates: &mut Rates) {
        (0..3).for_each(|k| rates.acceleration[k] -= self.rate * body.velocity[k]);
        rates.thermal = 0.0;
    }
}
