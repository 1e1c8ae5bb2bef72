//! A particle as initial conditions describe it.

use crate::Vector;

/// A particle from a file or a built-in problem, in the user's units.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct InitialParticle {
    /// Unique over all types.
    pub id: u64,
    /// GADGET's type: 0 is gas.
    pub kind: u8,
    /// May lie outside a periodic box.
    pub position: Vector,
    /// The velocity.
    pub velocity: Vector,
    /// The mass.
    pub mass: f64,
    /// Specific internal energy u, or the entropic function A if the source says so. Gas only.
    pub thermal: f64,
    /// The dissipation parameter α. Gas only.
    pub alpha: f64,
}
