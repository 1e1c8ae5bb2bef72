//! What a measure may be.

use std::fmt::{self, Display, Formatter};

#[derive(Clone, Copy, Debug)]
pub enum Limit {
    /// For an error.
    AtMost(f64),
    /// For a quantity that can be too small as well as too large.
    Between(f64, f64),
}

impl Limit {
    /// Never true of NaN.
    pub fn admits(self, value: f64) -> bool {
        match self {
            Self::AtMost(most) => value <= most,
            Self::Between(least, most) => (least..=most).contains(&value),
        }
    }
}

impl Display for Limit {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        formatter.pad(&match *self {
            Self::AtMost(most) => format!("at most {}", figure(most)),
            Self::Between(least, most) => format!("{} to {}", figure(least), figure(most)),
        })
    }
}

/// A number to four significant digits.
pub fn figure(value: f64) -> String {
    let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    if rounded != 0.0 && rounded.abs() < 1e-3 { format!("{rounded:e}") } else { format!("{rounded}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_beyond_either_end_or_not_numbers_are_refused() {
        let values = [0.5, 1.0, 2.0, 2.5, f64::NAN];
        assert_eq!(values.map(|value| Limit::AtMost(2.0).admits(value)), [true, true, true, false, false]);
        let between = Limit::Between(1.0, 2.0);
        assert_eq!(values.map(|value| between.admits(value)), [false, true, true, false, false]);
    }
}
