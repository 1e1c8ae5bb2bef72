//! Follows du/dt through a step that may last any number of cooling times.
//!
//! Where du/dt ∝ uᵖ, the variable z = ((u/u₀)¹⁻ᵖ − 1)/(1 − p) changes evenly. So cooling alone is integrated exactly,
//! piece by piece (Townsend 2009). With several processes p is the exponent of the strongest, and dz/dt is taken as
//! linear in z for as far as that is good. The solution of that is an exponential, which comes to rest at an
//! equilibrium however stiff it is. The work follows the change of u, and not the time.

use libm::{expm1 as exp_m1, log1p as ln_1p};
use sphs_particles::math::{exp, ln};

use super::{Conditions, Cooling, Piece, Process};

/// A weaker process is followed until the error of its tangent is ½ this² of the strongest.
const BEND: f64 = 0.1;
/// u¹⁻ᵖ changes by at most so many e-foldings at a time, which keeps z from losing digits.
const LONGEST_STRIDE: f64 = 5.0;
/// A stride changes ln u by at least this, so that rounding cannot stall it.
const SHORTEST_STRIDE: f64 = 1e-14;
/// An equilibrium is found to the square of this.
const NEAR_EQUILIBRIUM: f64 = 1e-5;

/// u after a `duration`, in which the flow adds `gain` to it evenly, and in which it stays at or above a positive
/// `floor`.
///
/// A negative `gain` fades with u once half of that is gone, as the work of expansion does.
pub fn cooled(
    model: &dyn Cooling,
    conditions: &Conditions,
    mut energy: f64,
    gain: f64,
    duration: f64,
    floor: f64,
) -> f64 {
    energy = energy.max(floor);
    let (flow, knee) = (gain / duration, if gain < 0.0 { 0.5 * energy } else { 0.0 });
    let law_at = |energy: f64| {
        let Piece { processes: [first, second], range: [low, high] } = model.piece(energy, conditions);
        let (flow, low, high) = if energy > knee {
            (Process { rate: flow, exponent: 0.0 }, low.max(knee), high)
        } else {
            (Process { rate: flow * energy / knee, exponent: 1.0 }, low, high.min(knee))
        };
        Law { processes: [first, second, flow], low: low.max(floor), high }
    };
    let mut left = duration;
    while left > 0.0 {
        let below = law_at(energy);
        let (next, spent) = if below.rate() < 0.0 && energy > floor {
            below.stride(energy, below.low, left)
        } else {
            // At the end of a table, gas may be cooled from above and heated from below.
            let above = if energy < below.high { below } else { law_at(energy.next_up()) };
            if above.rate() > 0.0 { above.stride(energy, above.high, left) } else { break }
        };
        (energy, left) = (next, left - spent);
    }
    energy
}

/// All that acts on the gas between two energies.
struct Law {
    processes: [Process; 3],
    low: f64,
    high: f64,
}

/// (eˣ − 1)/x.
fn exp_ratio(x: f64) -> f64 {
    if x.abs() < 1e-5 { 1.0 + x * (0.5 + x / 6.0) } else { exp_m1(x) / x }
}

/// ln(1 + x)/x.
fn ln_ratio(x: f64) -> f64 {
    if x.abs() < 1e-5 { 1.0 - x * (0.5 - x / 3.0) } else { ln_1p(x) / x }
}

impl Law {
    fn rate(&self) -> f64 {
        self.processes.iter().map(|process| process.rate).sum()
    }

    /// Goes from `energy` towards `end`, within the time `left`. Returns the energy reached and the time spent.
    fn stride(&self, energy: f64, end: f64, left: f64) -> (f64, f64) {
        let stronger = |a: Process, b: Process| if b.rate.abs() > a.rate.abs() { b } else { a };
        let strongest = self.processes.into_iter().fold(Process::default(), stronger);
        let (p, speed) = (strongest.exponent, self.rate() / energy);
        // dz/dt = speed − stiffness z, while ln u changes by less than `reach`.
        let (mut stiffness, mut reach) = (0.0, LONGEST_STRIDE / (1.0 - p).abs().max(1.0));
        for Process { rate, exponent } in self.processes {
            if rate != 0.0 && exponent != p {
                stiffness -= rate / energy * (exponent - p);
                let steepness = (exponent - p).abs().max((exponent - 1.0).abs());
                reach = reach.min(ln(1.0 + BEND * (strongest.rate / rate).abs().sqrt()) / steepness);
            }
        }
        let (whole, reach) = (ln(end / energy), reach.max(SHORTEST_STRIDE));
        let furthest = whole.clamp(-reach, reach);
        let last_z = furthest * exp_ratio((1.0 - p) * furthest);

        // A stiff stride is a step of Newton's method, so time is kept back for the next.
        let is_landing = stiffness * left > 2.0 && speed.abs() > NEAR_EQUILIBRIUM * stiffness;
        let time = if is_landing { 0.5 * left } else { left };
        let z = speed * time * exp_ratio(-stiffness * time);
        if z.abs() < last_z.abs() {
            let next = energy * exp(z * ln_ratio((1.0 - p) * z));
            return (next.clamp(energy.min(end), energy.max(end)), time);
        }
        let spent = last_z / speed * ln_ratio(-stiffness * last_z / speed);
        (if furthest == whole { end } else { energy * exp(furthest) }, spent.min(time))
    }
}

#[cfg(test)]
mod tests {
    use super::super::curve::Curve;
    use super::*;

    impl Cooling for Curve {
        fn piece(&self, energy: f64, _: &Conditions) -> Piece {
            let (loss, range) = self.at(energy, 1.0);
            Piece { processes: [loss, Process::default()], range }
        }
    }

    fn after(nodes: &[[f64; 2]], energy: f64, heating: f64, time: f64) -> f64 {
        let curve = Curve::through(nodes.iter().copied());
        cooled(&curve, &Conditions::default(), energy, heating * time, time, 1e-9)
    }

    const SQUARE: [[f64; 2]; 2] = [[1e-3, 1e-6], [1e3, 1e6]];

    #[test]
    fn heating_against_cooling_follows_the_hyperbolic_tangent() {
        // du/dt = 4 − u².
        for time in [1e-3, 0.1, 0.5, 2.0f64] {
            let tanh = 1.0 - 2.0 / (exp(4.0 * time) + 1.0);
            for start in [0.01, 1.9, 300.0] {
                let exact = 2.0 * (start + 2.0 * tanh) / (2.0 + start * tanh);
                let error = after(&SQUARE, start, 4.0, time) / exact - 1.0;
                assert!(error.abs() < 0.5 * BEND * BEND, "{start} for {time}: {error}");
            }
        }
        for start in [1e-6, 2.0, 1e9] {
            assert!((after(&SQUARE, start, 4.0, 1e12) - 2.0).abs() < 1e-9);
        }
    }

    #[test]
    fn gas_rests_where_the_table_ends_until_heating_wins() {
        let step = [[1.0, 10.0], [100.0, 10.0]];
        assert_eq!([0.0, 9.0].map(|heating| after(&step, 50.0, heating, 1e6)), [1.0; 2]);
        assert_eq!(after(&step, 0.5, 9.0, 1e6), 1.0);
        // Half a unit at the rate 20, and the rest at 10.
        assert!((after(&step, 0.5, 20.0, 1.025) - 11.0).abs() < 1e-12);
        assert!((after(&step, 0.5, -0.1, 2.0) - 0.3).abs() < 1e-15);
    }

    #[test]
    fn expansion_does_not_take_what_cooling_has_taken_already() {
        // It would take 20 of the 100, and so lowers the remaining 1 by e^(20/50).
        let left = after(&[[1.0, 1e12], [100.0, 1e12]], 100.0, -20.0, 1.0);
        assert!((left - exp(-0.4)).abs() < 1e-9, "{left}");
    }
}
