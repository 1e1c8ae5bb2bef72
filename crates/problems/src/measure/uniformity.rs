//! How well gas of density 1 is sampled, as in Table 1 of Read & Hayfield (2012), and how still it is.

use sphs_particles::norm;

use super::{Distribution, Findings, Mean, Sample, Tally};

#[derive(Clone, Debug, Default)]
pub(crate) struct Uniformity {
    densities: Distribution,
    squared_speed: Mean,
    e0: Mean,
}

impl Tally for Uniformity {
    fn add(&mut self, sample: &Sample) {
        self.densities.add(sample.density, 1.0, 0.0);
        self.squared_speed.add(norm(sample.velocity).powi(2), 1.0);
        if let Some(e0) = sample.e0 {
            self.e0.add(e0, 1.0);
        }
    }

    fn report(&self, findings: &mut Findings) {
        let density = |share| self.densities.quantile(share);
        findings.record("density_5", "5th percentile of the density, which should be 1", density(0.05));
        findings.record("density_median", "Median density", density(0.5));
        findings.record("density_95", "95th percentile of the density", density(0.95));
        findings.record("speed_rms", "Root mean square speed", self.squared_speed.value().map(f64::sqrt));
        findings.record("e0_mean", "Mean length of the E0 error", self.e0.value());
    }
}
