//! Numbers as messages show them.

use std::fmt::Display;

use sphs_parameters::Parameters;

/// A number to six significant digits.
pub fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e6).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}

/// A time of a run, with its redshift if it is a scale factor.
pub fn moment(time: f64, parameters: &Parameters) -> String {
    let redshift = parameters.cosmology.map(|_| format!(" (z = {})", number(1.0 / time - 1.0)));
    format!("time {}{}", number(time), redshift.unwrap_or_default())
}

/// A count with its noun.
pub fn counted(count: impl Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}
