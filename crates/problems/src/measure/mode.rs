//! The growing wave on two shear layers, measured as by McNally, Lyra & Passy (2012).

use std::f64::consts::TAU;

use super::{Findings, Mean, Sample};

/// The amplitude of one wave along x in v_y, near the layers at y = 0.25 and 0.75.
#[derive(Clone, Debug)]
pub(crate) struct Mode {
    wavenumber: f64,
    sine: Mean,
    cosine: Mean,
}

impl Mode {
    pub fn new(wavelength: f64) -> Self {
        Self { wavenumber: TAU / wavelength, sine: Mean::default(), cosine: Mean::default() }
    }

    pub fn add(&mut self, sample: &Sample) {
        let [x, y, _] = sample.position;
        // The weight falls off from the nearer layer as the linear mode does.
        let distance = ((y - 0.5).abs() - 0.25).abs();
        let weight = sample.mass / sample.density * (-self.wavenumber * distance).exp();
        let (sine, cosine) = (self.wavenumber * x).sin_cos();
        self.sine.add(sample.velocity[1] * sine, weight);
        self.cosine.add(sample.velocity[1] * cosine, weight);
    }

    pub fn report(&self, findings: &mut Findings) {
        let amplitude = self.sine.value().zip(self.cosine.value()).map(|(a, b)| 2.0 * a.hypot(b));
        findings.record("mode", "Amplitude of the seeded mode in the velocity across the stream", amplitude);
    }
}
