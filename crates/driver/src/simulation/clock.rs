//! The time line.
//!
//! Time passes in base steps, at whose ends all particles are in step. A particle on rung k takes
//! steps of 2⁻ᵏ base steps, counted in whole ticks.
//!
//! A *time* is what the user sees, which in a comoving run is the scale factor. A *span* is a length of what the
//! equations are integrated over, which there is the supercomoving time. Ticks divide a span evenly.

use serde::{Deserialize, Serialize};
use sphs_particles::math::exp;
use sphs_particles::{Tick, Ticks};
use sphs_physics::Cosmology;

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

/// The present base step, and the place in it. Times and spans are in the user's units.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Clock {
    start: f64,
    /// The span of a step on rung 0.
    length: f64,
    /// The time and the tick at which the base step ends.
    end: f64,
    last: Tick,
    pub now: Tick,
    #[serde(default)]
    pub cosmology: Option<Cosmology>,
}

impl Clock {
    /// At the start of a run.
    pub fn at(time: f64, cosmology: Option<Cosmology>) -> Self {
        Self { start: time, length: 0.0, end: time, last: 0, now: 0, cosmology }
    }

    /// Starts a base step of this `span`, which ends at exactly `next_output` if it is the span to that.
    pub fn begin_base_step(&mut self, span: f64, next_output: f64) {
        let (start, is_last) = (self.time(), span == self.span_to(next_output));
        let end =
            if is_last { next_output } else { self.after(start, span, next_output).max(start.next_up()) };
        let last = if end > start { ticks_on(0) } else { 0 };
        *self = Self { start, length: self.span(start, end), end, last, now: 0, ..*self };
    }

    fn tick_length(&self) -> f64 {
        self.length / ticks_on(0) as f64
    }

    /// The present time.
    pub fn time(&self) -> f64 {
        if self.is_at_end() {
            self.end
        } else {
            self.after(self.start, self.now as f64 * self.tick_length(), self.end)
        }
    }

    /// a, or 1 in a run that is not comoving.
    pub fn scale_factor(&self) -> f64 {
        self.cosmology.map_or(1.0, |_| self.time())
    }

    /// ℋ, the change of ln a in a unit of span, or 0.
    pub fn hubble_rate(&self) -> f64 {
        self.cosmology.map_or(0.0, |cosmology| cosmology.supercomoving_rate(self.time()))
    }

    /// A short span from the present as the user measures steps, which in a comoving run is in ln a.
    pub fn as_step(&self, span: f64) -> f64 {
        if self.cosmology.is_some() { span * self.hubble_rate() } else { span }
    }

    /// The time after a step of the user's measure.
    pub fn after_step(&self, step: f64) -> f64 {
        if self.cosmology.is_some() { self.time() * exp(step) } else { self.time() + step }
    }

    /// The span of such a step, or that to `limit` if it is shorter.
    pub fn span_of_step(&self, step: f64, limit: f64) -> f64 {
        match self.cosmology {
            Some(_) => self.span_to(self.after_step(step).min(limit)),
            None => step.min(self.span_to(limit)),
        }
    }

    /// From the present.
    pub fn span_to(&self, time: f64) -> f64 {
        self.span(self.time(), time)
    }

    fn span(&self, from: f64, to: f64) -> f64 {
        self.cosmology.map_or(to - from, |cosmology| cosmology.supercomoving_time(from, to))
    }

    /// The time that lies `span` after `from`, and not beyond `limit`.
    fn after(&self, from: f64, span: f64, limit: f64) -> f64 {
        self.cosmology.map_or(from + span, |cosmology| cosmology.scale_factor_after(from, span, limit))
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

    /// The span of a step on `rung`.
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

    /// Whether the base step goes on beyond `time`.
    pub fn passes(&self, time: f64) -> bool {
        self.time() < time && time < self.end
    }

    /// Ends the base step at `time` if it would go on beyond. Returns its last tick.
    pub fn end_by(&mut self, time: f64) -> Tick {
        if self.passes(time) {
            self.last =
                ((self.span(self.start, time) / self.tick_length()) as Tick).clamp(self.now + 1, self.last);
            self.end = time;
        }
        self.last
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn between(start: f64, end: f64) -> Clock {
        let mut clock = Clock::at(start, None);
        clock.begin_base_step(end - start, end);
        clock
    }

    #[test]
    fn ticks_divide_the_supercomoving_time_evenly() {
        // In this universe τ = −2/√a.
        let mut clock =
            Clock::at(0.04, Some(Cosmology { omega_matter: 1.0, omega_lambda: 0.0, hubble_constant: 1.0 }));
        clock.begin_base_step(6.0, 1.0);
        clock.now = clock.next_end_on(1);
        assert!((clock.time() * 3.5 * 3.5 - 1.0).abs() < 1e-12);
        clock.now = clock.next_end_on(1);
        assert!((clock.time() - 0.25).abs() < 1e-12 && (clock.hubble_rate() - 0.5).abs() < 1e-12);
        clock.begin_base_step(clock.span_of_step(9.0, 1.0), 1.0);
        clock.now = clock.next_end_on(0);
        assert_eq!(clock.time(), 1.0);
    }

    #[test]
    fn a_base_step_ends_at_exactly_its_time() {
        let mut clock = between(0.1, 0.3);
        clock.now = clock.next_end_on(1);
        assert!((clock.time() - 0.2).abs() < 1e-15);
        clock.now = clock.next_end_on(1);
        assert_eq!((clock.time(), clock.is_at_end()), (0.3, true));
    }

    #[test]
    fn a_step_starts_only_where_its_rung_does() {
        let mut clock = between(0.0, 1.0);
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
        let mut clock = between(0.0, 1.0);
        let last = clock.end_by(0.7);
        clock.now = clock.next_end_on(0);
        assert_eq!((clock.now, clock.time()), (last, 0.7));
    }
}
