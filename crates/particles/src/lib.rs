//! Particle records and columns, the box and its images, Peano-Hilbert keys, and integer time.
//!
//! The [`math`] and the [`Random`] numbers that all crates share are here too.

mod column;
mod initial;
mod key;
pub mod math;
mod order;
mod random;
mod record;
mod selection;
mod space;
mod store;
mod ticks;

pub use column::{Column, Dimensions, Table, Written};
pub use initial::InitialParticle;
pub use key::{Cell, Key, RootCube};
pub use random::Random;
pub use record::{Body, Gas, Particle};
pub use selection::{Stretch, change_each, change_each_with_row};
pub use space::Space;
pub use store::{Contents, Store};
pub use ticks::{Tick, Ticks};

/// A position, velocity or other vector in three dimensions.
pub type Vector = [f64; 3];

/// GADGET's particle types: 0 is gas, and 1 to 5 are collisionless.
pub const TYPE_COUNT: usize = 6;

/// The type of the sinks, in a run that has them.
pub const SINK_TYPE: u8 = 5;

/// The length of a vector.
#[inline]
pub fn norm(vector: Vector) -> f64 {
    vector.iter().map(|component| component * component).sum::<f64>().sqrt()
}
