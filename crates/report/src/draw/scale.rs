//! The mapping from values to places along an axis or a colour bar.

/// Values are held within this, so that no difference of two overflows.
const LARGEST: f64 = 1e300;
/// A range narrower than this has no ticks that f64 can hold.
const SMALLEST: f64 = 1e-290;

/// Its ends are finite, distinct and in order, and positive if it is logarithmic.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale {
    low: f64,
    high: f64,
    log: bool,
}

impl Scale {
    /// A scale between any two numbers, widened if they are equal. It is linear unless both are positive.
    pub fn new(low: f64, high: f64, log: bool) -> Self {
        let held = |value: f64| if value.is_nan() { 0.0 } else { value.clamp(-LARGEST, LARGEST) };
        let (low, high) = (held(low).min(held(high)), held(low).max(held(high)));
        let size = low.abs().max(high.abs());
        if size < SMALLEST {
            Self { low: -1.0, high: 1.0, log: false }
        } else if high - low <= 1e-13 * size {
            Self { low: low - 0.1 * size, high: high + 0.1 * size, log: log && low > 0.0 }
        } else {
            Self { low, high, log: log && low > 0.0 }
        }
    }

    /// The scale that just holds those of `values` that it can show.
    pub fn holding(values: impl Iterator<Item = f64>, log: bool) -> Self {
        let shown = values.filter(|value| value.is_finite() && (!log || *value > 0.0));
        let (low, high) =
            shown.fold((f64::NAN, f64::NAN), |(low, high), value| (low.min(value), high.max(value)));
        Self::new(low, high, log)
    }

    /// Extended at each end by this fraction of its length.
    pub fn padded(self, fraction: f64) -> Self {
        Self::new(self.value(-fraction), self.value(1.0 + fraction), self.log)
    }

    pub fn ends(self) -> (f64, f64) {
        (self.low, self.high)
    }

    pub fn is_log(self) -> bool {
        self.log
    }

    /// 0 at the low end and 1 at the high end. On a logarithmic scale, −∞ for zero and less.
    pub fn fraction(self, value: f64) -> f64 {
        if !self.log {
            (value - self.low) / (self.high - self.low)
        } else if value <= 0.0 {
            f64::NEG_INFINITY
        } else {
            (value.ln() - self.low.ln()) / (self.high.ln() - self.low.ln())
        }
    }

    fn value(self, fraction: f64) -> f64 {
        if self.log {
            (self.low.ln() + fraction * (self.high.ln() - self.low.ln())).exp()
        } else {
            self.low + fraction * (self.high - self.low)
        }
    }
}
