//! Ways to set up a run, start it, and read what it wrote.

mod case;
mod initial;
mod output;
mod process;
mod reference;

pub use case::{Case, names_in};
pub use initial::{Initial, Particle};
pub use output::{Output, Snapshot};
pub use process::{Outcome, Process};
pub use reference::{assert_rates_at_rest, assert_sph_densities, distance};

/// A blast in cold gas: its steps differ widely, and it wakes sleeping particles.
pub const BLAST: &str = "initial_conditions: {sedov: {resolution: 16, radius: 0.1}}
time: {end: 0.03}
hydro: {kernel: ct, neighbours: 64}
output: {interval: 0.01}
";

/// 512 particles that take steps of 0.02 together, with no end in sight.
pub const ENDLESS: &str = "initial_conditions: {uniform: {resolution: 8}}
time: {end: 1e6, max_step: 0.02, courant: 0.3, stepping: global}
hydro: {kernel: ct, neighbours: 64}
";

/// For [`Initial::galaxy`].
pub const GALAXY: &str = "time: {end: 0.4}
hydro: {kernel: ct, neighbours: 64}
gravity: {constant: 1, softening: {type0: 0.02, type1: 0.01, type4: 0.003}}
output: {interval: 0.2, diagnostics: true}
";

#[track_caller]
pub fn assert_near(found: f64, wanted: f64, tolerance: f64) {
    assert!((found - wanted).abs() <= tolerance, "{found:e} is not within {tolerance:e} of {wanted:e}");
}

/// No value is further from the wanted one than this share of the largest wanted.
#[track_caller]
pub fn assert_all_near(found: &[f64], wanted: &[f64], share: f64) {
    assert_eq!(found.len(), wanted.len());
    assert!(!wanted.is_empty());
    let tolerance = share * wanted.iter().fold(0.0, |most, value| value.abs().max(most));
    for (&found, &wanted) in found.iter().zip(wanted) {
        assert_near(found, wanted, tolerance);
    }
}
