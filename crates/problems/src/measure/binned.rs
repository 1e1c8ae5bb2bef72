//! A quantity in bins along an axis, and the binned L1 error of Read & Hayfield (2012).

use super::{Bin, Profile};

/// Enough points to draw a shock as a vertical line.
const CURVE_INTERVALS: u32 = 1000;

/// Bins of equal width in a coordinate or in its logarithm.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Axis {
    pub label: &'static str,
    pub low: f64,
    pub high: f64,
    pub bins: usize,
    pub is_logarithmic: bool,
}

impl Axis {
    pub const fn linear(label: &'static str, low: f64, high: f64, bins: usize) -> Self {
        Self { label, low, high, bins, is_logarithmic: false }
    }

    pub const fn logarithmic(label: &'static str, low: f64, high: f64, bins: usize) -> Self {
        Self { label, low, high, bins, is_logarithmic: true }
    }

    pub fn bin(&self, x: f64) -> Option<usize> {
        let fraction = if self.is_logarithmic {
            (x / self.low).ln() / (self.high / self.low).ln()
        } else {
            (x - self.low) / (self.high - self.low)
        };
        let bin = (fraction * self.bins as f64) as usize;
        (self.low..self.high).contains(&x).then_some(bin.min(self.bins - 1))
    }

    /// The coordinate at `fraction` of the way along the axis.
    pub fn at(&self, fraction: f64) -> f64 {
        if self.is_logarithmic {
            self.low * (self.high / self.low).powf(fraction)
        } else {
            self.low + (self.high - self.low) * fraction
        }
    }

    pub fn curve(&self, function: impl Fn(f64) -> f64) -> Vec<(f64, f64)> {
        let points = (0..=CURVE_INTERVALS).map(|i| self.at(f64::from(i) / f64::from(CURVE_INTERVALS)));
        points.map(|x| (x, function(x))).collect()
    }

    /// A profile along this axis with a linear quantity and no known answer.
    pub fn profile(&self, quantity: &'static str, bins: Vec<Bin>) -> Profile {
        let (coordinate, log_x) = (self.label, self.is_logarithmic);
        Profile { quantity, coordinate, log_x, log_y: false, bins, exact: None, l1: None }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Binned {
    axis: Axis,
    sums: Vec<Sums>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Sums {
    count: f64,
    coordinate: f64,
    error: f64,
    mean: f64,
    /// Σ (value − mean)², kept by Welford's update so that a large mean costs no digits.
    scatter: f64,
    least: f64,
    greatest: f64,
}

impl Binned {
    pub fn new(axis: Axis) -> Self {
        let empty = Sums { least: f64::INFINITY, greatest: f64::NEG_INFINITY, ..Sums::default() };
        Self { axis, sums: vec![empty; axis.bins] }
    }

    /// `exact` is the known answer at the particle's own coordinate.
    pub fn add(&mut self, coordinate: f64, value: f64, exact: Option<f64>) {
        let Some(bin) = self.axis.bin(coordinate) else { return };
        let sums = &mut self.sums[bin];
        sums.count += 1.0;
        sums.coordinate += coordinate;
        sums.error += exact.map_or(0.0, |exact| value - exact);
        let surprise = value - sums.mean;
        sums.mean += surprise / sums.count;
        sums.scatter += surprise * (value - sums.mean);
        sums.least = sums.least.min(value);
        sums.greatest = sums.greatest.max(value);
    }

    fn occupied(&self) -> impl Iterator<Item = &Sums> {
        self.sums.iter().filter(|sums| sums.count > 0.0)
    }

    /// The mean over the occupied bins of the size of the mean error.
    pub fn l1(&self) -> f64 {
        let total: f64 = self.occupied().map(|sums| (sums.error / sums.count).abs()).sum();
        total / self.occupied().count() as f64
    }

    pub fn profile(&self, quantity: &'static str) -> Profile {
        let bins = self.occupied().map(|sums| {
            let deviation = (sums.scatter / sums.count).sqrt();
            Bin {
                centre: sums.coordinate / sums.count,
                mean: sums.mean,
                low: (sums.mean - deviation).max(sums.least),
                high: (sums.mean + deviation).min(sums.greatest),
            }
        });
        self.axis.profile(quantity, bins.collect())
    }
}
