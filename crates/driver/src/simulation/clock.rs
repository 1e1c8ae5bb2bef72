//! The time line.
//!
//! Time passes in base steps, at whose ends all particles are in step. A particle on rung k takes
//! steps of 2⁻ᵏ base steps, counted in whole ticks.

use serde::{Deserialize, Serialize};
use sphs_particles::{Tick, Ticks};

use super::Scales;

/// The rung whose step is one tick.
pub const LAST_RUNG: u8 = 52;

/// The ticks in a step on `rung`.
fn ticks_on(rung: u8) -> Tick {
    1 << (LAST_RUNG - rung)
}

/// The lowest rung whose steps last no more than `ticks`.
pub fn rung_within(ticks: Tick) -> u8 {
    LAST_RUNG - ticks.ilog2() as u8
}

/// The present base step, and the place in it. Times are in the user's units.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Clock {
    start: f64,
    /// The step of rung 0.
    length: f64,
    /// The time and the tick at which the base step ends.
    end: f64,
    last: Tick,
    pub now: Tick,
}

impl Clock {
    /// At the start of a base step between these times.
    pub fn between(start: f64, end: f64) -> Self {
        Self { start, length: end - start, end, last: if end > start { ticks_on(0) } else { 0 }, now: 0 }
    }

    fn tick_length(&self) -> f64 {
        self.length / ticks_on(0) as f64
    }

    /// The present time.
    pub fn time(&self) -> f64 {
        if self.is_at_end() { self.end } else { self.start + self.now as f64 * self.tick_length() }
    }

    pub fn is_at_end(&self) -> bool {
        self.now == self.last
    }

    /// Whether a base step has just ended, at `time` or later.
    pub fn has_reached(&self, time: f64) -> bool {
        self.is_at_end() && self.time() >= time
    }

    pub fn ticks(&self, scales: Scales) -> Ticks {
        Ticks { length: self.tick_length() / scales.time() }
    }

    /// The length of a step on `rung`.
    pub fn step_on(&self, rung: u8) -> f64 {
        self.tick_length() * ticks_on(rung) as f64
    }

    /// The lowest rung whose steps are at most `longest` and can start now, if there is one.
    pub fn rung_for(&self, longest: f64) -> Option<u8> {
        let aligned = u32::from(LAST_RUNG).saturating_sub(self.now.trailing_zeros()) as u8;
        // The base step was fitted to the steps, and must not lose them to rounding.
        (aligned..=LAST_RUNG).find(|&rung| self.step_on(rung) <= longest * (1.0 + 1e-8))
    }

    /// The first tick after the present at which steps on `rung` end.
    pub fn next_end_on(&self, rung: u8) -> Tick {
        ((self.now | (ticks_on(rung) - 1)) + 1).min(self.last)
    }

    /// Ends the base step at `time` if it would go on beyond. Returns its last tick.
    pub fn end_by(&mut self, time: f64) -> Tick {
        if self.time() < time && time < self.end {
            self.last = (((time - self.start) / self.tick_length()) as Tick).clamp(self.now + 1, self.last);
            self.end = time;
        }
        self.last
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_base_step_ends_at_exactly_its_time() {
        let mut clock = Clock::between(0.1, 0.3);
        clock.now = clock.next_end_on(1);
        assert!((clock.time() - 0.2).abs() < 1e-15);
        clock.now = clock.next_end_on(1);
        assert_eq!((clock.time(), clock.is_at_end()), (0.3, true));
    }

    #[test]
    fn a_step_starts_only_where_its_rung_does() {
        let mut clock = Clock::between(0.0, 1.0);
        assert_eq!(
            [2.0, 1.0, 0.3, 1e-20].map(|step| clock.rung_for(step)),
            [Some(0), Some(0), Some(2), None]
        );
        clock.now = 3 * ticks_on(3);
        assert_eq!(clock.rung_for(1.0), Some(3));
        assert_eq!(clock.next_end_on(1), ticks_on(1));
    }

    #[test]
    fn a_base_step_can_be_cut_short() {
        let mut clock = Clock::between(0.0, 1.0);
        let last = clock.end_by(0.7);
        clock.now = clock.next_end_on(0);
        assert_eq!((clock.now, clock.time()), (last, 0.7));
    }
}
