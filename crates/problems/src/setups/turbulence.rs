//! Driven isothermal turbulence, whose density is log-normal (Federrath et al. 2010; Price & Federrath 2010).

use std::f64::consts::TAU;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::math::{exp, ln};
use sphs_particles::{InitialParticle, Space, norm};
use sphs_physics::{EquationOfState, Isothermal};

use super::{Setup, gas};
use crate::error::{at_least, countable, within};
use crate::lattice::Lattice;
use crate::measure::{Axis, Mean, Tally};
use crate::{Bin, DrivingDefaults, Error, Findings, Sample, View};

/// In the time that the gas takes to cross half the box. It settles in about two.
const DURATION: f64 = 6.0;

/// Gas of density 1 and sound speed 1 in a periodic unit cube. It starts at rest, and has its own `driving`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Turbulence {
    /// Particles along each side of the cube.
    pub resolution: u64,
    /// The rms Mach number to keep.
    pub mach: f64,
    /// The share of the mean square force that is free of divergence: 1 is solenoidal and 0 compressive.
    pub solenoidal_share: f64,
}

impl Default for Turbulence {
    fn default() -> Self {
        Self { resolution: 48, mach: 3.0, solenoidal_share: 1.0 }
    }
}

pub(crate) struct DrivenBox {
    settings: Turbulence,
    gamma: f64,
    lattice: Lattice,
}

impl Turbulence {
    pub(crate) fn set_up(&self, gamma: f64) -> Result<DrivenBox, Error> {
        let n = self.resolution;
        at_least("resolution", n, 8)?;
        countable("resolution", (n as f64).powi(3))?;
        within("mach", self.mach, 0.01, 100.0)?;
        within("solenoidal_share", self.solenoidal_share, 0.0, 1.0)?;
        Ok(DrivenBox { settings: self.clone(), gamma, lattice: Lattice::filling([n; 3], n, None)? })
    }
}

impl Setup for DrivenBox {
    fn title(&self) -> String {
        format!("Driven turbulence, Mach {}, {}³", self.settings.mach, self.settings.resolution)
    }

    fn space(&self) -> Space {
        Space::Periodic([1.0; 3])
    }

    fn end_time(&self) -> f64 {
        DURATION * 0.5 / self.settings.mach
    }

    fn sites(&self) -> u64 {
        self.lattice.sites()
    }

    fn particle(&self, site: u64) -> Option<InitialParticle> {
        Some(gas(
            self.lattice.position(site),
            [0.0; 3],
            self.lattice.volume_per_site(),
            1.0 / (self.gamma - 1.0),
        ))
    }

    fn equation_of_state(&self) -> Option<EquationOfState> {
        Some(EquationOfState::Isothermal(Isothermal { sound_speed: 1.0 }))
    }

    fn driving(&self) -> Option<DrivingDefaults> {
        Some(DrivingDefaults { mach: self.settings.mach, solenoidal_share: self.settings.solenoidal_share })
    }

    fn view(&self) -> View {
        View { projection: true, ..View::middle_of([1.0; 3]) }
    }

    fn tally(&self, _time: f64) -> Box<dyn Tally> {
        // Equation (23) of Federrath et al.
        let b = 1.0 / 3.0 + 2.0 / 3.0 * (1.0 - self.settings.solenoidal_share).powi(3);
        let variance = expected_variance(b, self.settings.mach);
        let [low, high] = [-4.5, 4.5].map(|deviations| deviations * variance.sqrt() + 0.5 * variance);
        let axis = Axis::linear("ln(density)", low, high, BINS);
        Box::new(DensityTally { b, axis, bins: [(0.0, 0.0); BINS], mass: 0.0, means: Default::default() })
    }
}

const BINS: usize = 45;

/// That of ln ρ.
fn expected_variance(b: f64, mach: f64) -> f64 {
    ln(1.0 + (b * mach).powi(2))
}

/// All is weighted by mass. The volumes m/ρ would miss the voids, in which no particle is.
struct DensityTally {
    b: f64,
    axis: Axis,
    /// The mass and the number of particles in each.
    bins: [(f64, f64); BINS],
    mass: f64,
    /// Of ρ, P/ρ, v², and v.
    means: [Mean; 6],
}

impl Tally for DensityTally {
    fn add(&mut self, &Sample { mass, density, pressure, velocity, .. }: &Sample) {
        let values = [density, pressure / density, norm(velocity).powi(2)].into_iter().chain(velocity);
        self.means.iter_mut().zip(values).for_each(|(mean, value)| mean.add(value, mass));
        self.mass += mass;
        if let Some(bin) = self.axis.bin(ln(density)) {
            self.bins[bin] = (self.bins[bin].0 + mass, self.bins[bin].1 + 1.0);
        }
    }

    fn report(&self, findings: &mut Findings) {
        let [density, squared_sound_speed, squared_speed, velocity @ ..] =
            self.means.map(|mean| mean.value().unwrap_or(f64::NAN));
        let mach = ((squared_speed - norm(velocity).powi(2)).max(0.0) / squared_sound_speed).sqrt();
        // The mean of ρ by mass is that of ρ² by volume, which for a log-normal is e to the variance.
        let (variance, expected) = (ln(density).max(0.0), expected_variance(self.b, mach));
        findings.record("mach", "Mach number, as the rms by mass", mach);
        findings.record("variance", "Variance of ln(density), from the mean density by mass", variance);
        findings.record("variance_expected", "Expected variance, ln(1 + b² Mach²)", expected);
        findings.record("b", "The b that would give the variance found", (exp(variance) - 1.0).sqrt() / mach);

        let width = (self.axis.high - self.axis.low) / BINS as f64;
        let bins =
            self.bins.iter().zip(0..).filter(|((_, count), _)| *count > 1.0).map(|(&(mass, count), bin)| {
                let (mean, noise) = (mass / self.mass / width, 1.0 / count.sqrt());
                let centre = self.axis.low + (f64::from(bin) + 0.5) * width;
                Bin { centre, mean, low: mean * (1.0 - noise), high: mean * (1.0 + noise) }
            });
        let mut profile = self.axis.profile("share of the mass per ln(density)", bins.collect());
        // The mean density is 1, which ties the mean of ln ρ to its variance.
        let normal = |s: f64| exp(-(s - 0.5 * expected).powi(2) / (2.0 * expected)) / (TAU * expected).sqrt();
        (profile.log_y, profile.exact) = (true, (expected > 0.0).then(|| self.axis.curve(normal)));
        findings.draw(profile);
    }
}
