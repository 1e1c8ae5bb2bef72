//! Measuring a snapshot in one pass, with memory that does not grow with its size.

#![allow(clippy::disallowed_methods, reason = "no run depends on these")]

mod binned;
mod distribution;
mod findings;
mod flow;
mod mode;
mod uniformity;

use sphs_particles::Space;

pub(crate) use binned::{Axis, Binned};
pub(crate) use distribution::Distribution;
pub use findings::{Bin, DYE, Findings, Measure, Profile, Sample};
pub(crate) use flow::Flow;
pub(crate) use mode::Mode;
pub(crate) use uniformity::Uniformity;

/// One problem's sums over the particles.
pub(crate) trait Tally: Send {
    /// Takes a particle whose values are finite and whose position is in the box.
    fn add(&mut self, sample: &Sample);

    fn report(&self, findings: &mut Findings);
}

/// The analysis of one snapshot. Add every particle, then finish.
pub struct Analysis {
    space: Space,
    tally: Box<dyn Tally>,
    is_empty: bool,
    is_spoilt: bool,
}

impl Analysis {
    pub(crate) fn new(space: Space, tally: Box<dyn Tally>) -> Self {
        Self { space, tally, is_empty: true, is_spoilt: false }
    }

    /// Takes one particle into account.
    pub fn add(&mut self, sample: &Sample) {
        self.is_empty = false;
        if sample.is_finite() {
            self.tally.add(&Sample { position: self.space.wrap(sample.position), ..*sample });
        } else {
            self.is_spoilt = true;
        }
    }

    /// The findings. There are none if a particle had a value that is not finite, so that a broken run
    /// cannot pass on the strength of its other particles.
    pub fn finish(self) -> Findings {
        let mut findings = Findings::default();
        if !self.is_empty && !self.is_spoilt {
            self.tally.report(&mut findings);
        }
        findings
    }
}

/// A weighted mean.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Mean {
    sum: f64,
    weight: f64,
}

impl Mean {
    pub fn add(&mut self, value: f64, weight: f64) {
        self.sum += value * weight;
        self.weight += weight;
    }

    pub fn value(&self) -> Option<f64> {
        (self.weight > 0.0).then(|| self.sum / self.weight)
    }
}
