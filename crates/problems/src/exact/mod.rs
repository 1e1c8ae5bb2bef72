//! Exact solutions of the Euler equations for an ideal gas.

#![allow(clippy::disallowed_methods, reason = "no run depends on these")]

mod blast;
mod riemann;

pub(crate) use blast::BlastWave;
pub(crate) use riemann::Riemann;

/// Gas in a flow with one velocity component.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct State {
    pub density: f64,
    pub velocity: f64,
    pub pressure: f64,
}

/// The point between `inside` and `outside` at which `holds` turns from true to false.
fn bisect(mut inside: f64, mut outside: f64, holds: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..80 {
        let middle = inside.midpoint(outside);
        if holds(middle) {
            inside = middle;
        } else {
            outside = middle;
        }
    }
    inside
}
