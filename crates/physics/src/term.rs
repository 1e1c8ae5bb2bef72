//! Forces and sources of heat that need no neighbours.

use sphs_particles::{Body, Vector};

/// How a particle is changing at the time of the force. A collisionless one has only the acceleration.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rates {
    /// dv/dt.
    pub acceleration: Vector,
    /// The rate of the thermal variable: du/dt or dA/dt.
    pub thermal: f64,
    /// dm/dt.
    pub mass: f32,
}

/// A term in the equations of each particle, in internal units.
pub trait Term: Send + Sync {
    /// Adds to the rates that the pair forces gave, for a particle that is predicted to the time of the force. Its
    /// `thermal` variable is 0 unless it is gas.
    fn add(&self, body: &Body, thermal: f64, rates: &mut Rates);
}
