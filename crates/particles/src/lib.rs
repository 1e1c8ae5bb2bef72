//! Particle records, the box and its images, and Peano-Hilbert keys.

mod initial;
mod random;
mod space;

pub use initial::InitialParticle;
pub use random::Random;
pub use space::Space;

/// A position, velocity or other vector in three dimensions.
pub type Vector = [f64; 3];

/// GADGET's particle types: 0 is gas, and 1 to 5 are collisionless.
pub const TYPE_COUNT: usize = 6;
