//! Integer time, and the one place where it becomes drift and kick factors.

/// A point on an integer time line.
pub type Tick = u64;

/// Turns spans of ticks into the factors of the leapfrog.
///
/// Both are the elapsed time, which in a comoving run is the supercomoving one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ticks {
    /// The time from one tick to the next.
    pub length: f64,
}

impl Ticks {
    /// What multiplies a velocity to give the displacement between two ticks.
    #[inline]
    pub fn drift(self, from: Tick, to: Tick) -> f64 {
        (to - from) as i64 as f64 * self.length
    }

    /// What multiplies a rate to give the change between two ticks.
    #[inline]
    pub fn kick(self, from: Tick, to: Tick) -> f64 {
        self.drift(from, to)
    }
}
