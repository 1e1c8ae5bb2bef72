//! The `initial_conditions.cosmological_box` section, its defaults for the others, and its linear spectrum.

use std::f64::consts::TAU;
use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_formats::{Conventions, Units, Universe};
use sphs_particles::math::pow;
use sphs_particles::{Space, TYPE_COUNT};
use sphs_problems::{CMB_TEMPERATURE, LinearSpectrum};

use super::{Expansion, Gravity, InitialConditions, Parameters, tidy_sum};
use crate::defaults::Defaults;
use crate::error::{Error, Fault, Place};
use crate::form::Form;
use crate::marks::{AtMost, DefaultIs, InputFile, Positive};
use crate::power_table;

const MEGAPARSEC_CM: f64 = 3.085678e24;
const GADGET_UNITS: Units = Units { length_cm: 3.085678e21, mass_g: 1.989e43, velocity_cm_s: 1e5 };

/// k/(μ m_p) of neutral primordial gas, with μ = 1.22, in erg/g/K.
const GAS_CONSTANT: f64 = 6.77e7;

/// A spectrum over these wave numbers, in h/Mpc, holds all but a thousandth of σ₈.
const SIGMA_8_RANGE: [f64; 2] = [0.01, 2.0];

/// A table whose own σ₈ is outside this is taken to be for another time, or in other units.
const LIKELY_SIGMA_8: [f64; 2] = [0.5, 1.5];

/// A periodic cube of the universe, with Gaussian perturbations to second order (2LPT). It takes its size from `box`
/// and its start from `time`. See [Cosmology](cosmology.md).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct CosmologicalBox {
    /// Particles of dark matter along a side.
    #[schemars(range(min = 4, max = 8192))]
    pub resolution: u32,
    /// Add as many gas particles, which take the baryons' share of the mass.
    pub gas: bool,
    /// Each seed gives another universe, which has the same large waves at any resolution.
    pub seed: u64,
    /// Give each wave exactly the mean power, which takes most of the scatter out of a small box's spectrum.
    pub fixed_amplitudes: bool,
    /// Ω of the baryons today. It shapes the fit, also without `gas`.
    #[schemars(transform = Positive)]
    pub omega_baryon: f64,
    /// σ₈: today's linear rms contrast in balls of radius 8 Mpc/h.
    #[schemars(transform = Positive, transform = AtMost(10), transform = DefaultIs("0.81, or the table's own"))]
    sigma_8: Option<f64>,
    /// The slope n_s of the primordial spectrum, for the fit.
    #[schemars(transform = Positive, transform = AtMost(2), transform = DefaultIs("0.965"))]
    spectral_index: Option<f64>,
    /// A text file of k in h/Mpc and today's linear P(k) in (Mpc/h)³. Relative to the parameter file.
    #[schemars(transform = InputFile, transform = DefaultIs("the fit of Eisenstein & Hu"))]
    pub power_table: Option<PathBuf>,
    /// The temperature of the gas at the start, in K.
    #[schemars(transform = Positive, transform = AtMost(1_000_000_000))]
    #[schemars(transform = DefaultIs("that of the early universe: 47 at z = 49"))]
    temperature: Option<f64>,
}

impl Default for CosmologicalBox {
    fn default() -> Self {
        Self {
            resolution: 32,
            gas: false,
            seed: 1,
            fixed_amplitudes: false,
            omega_baryon: 0.049,
            sigma_8: None,
            spectral_index: None,
            power_table: None,
            temperature: None,
        }
    }
}

fn refusal(key: &str, message: impl Into<String>) -> Fault {
    Fault::at(&format!("initial_conditions.cosmological_box.{key}"), message)
}

/// 1 Mpc/h in the run's units.
fn megaparsec(units: Units) -> f64 {
    MEGAPARSEC_CM / units.length_cm
}

impl CosmologicalBox {
    /// The particles of each type.
    pub fn counts(&self) -> [u64; TYPE_COUNT] {
        let count = u64::from(self.resolution).pow(3);
        [u64::from(self.gas) * count, count, 0, 0, 0, 0]
    }

    /// The physical specific internal energy of the gas at the start of a run.
    pub fn internal_energy(&self, parameters: &Parameters, expansion: &Expansion) -> f64 {
        // Scattering holds the gas at the background's temperature until about this redshift.
        let release = 145.0 * pow(self.omega_baryon * expansion.hubble.powi(2) / 0.022, 0.4);
        let a = parameters.time.start;
        let temperature = self.temperature.unwrap_or(CMB_TEMPERATURE / a * (a * release).recip().min(1.0));
        GAS_CONSTANT * temperature / (parameters.scheme.gamma - 1.0) / parameters.units.velocity_cm_s.powi(2)
    }

    /// Some follow from the other `keys`, which are as the user gave them.
    pub(crate) fn defaults(&self, keys: &Parameters) -> Result<Defaults, Fault> {
        let given = keys.cosmology_keys.and_then(Form::switched_on).and_then(|keys| keys.omega_matter);
        let omega_matter = given.unwrap_or(0.31);
        self.check(omega_matter)?;
        let units = keys.unit_keys.clone().resolve(GADGET_UNITS);
        let defaults = Defaults {
            is_problem: true,
            comoving: true,
            conventions: Conventions::Gadget,
            universe: Universe {
                omega_matter: Some(omega_matter),
                omega_lambda: Some(tidy_sum(1.0, -omega_matter)),
                hubble: Some(0.68),
            },
            start: 0.02,
            end: Some(1.0),
            periodic: Some(true),
            sides: Some([tidy_sum(50.0 * megaparsec(units), 0.0); 3]),
            units: Some(GADGET_UNITS),
            equation_of_state: None,
            scalars: Some(&[]),
            external: Vec::new(),
            fixed: Vec::new(),
            driving: None,
            gravity: None,
            sinks: None,
            counts: self.counts(),
        };
        match keys.box_keys.clone().resolve(&defaults)? {
            Space::Periodic([x, y, z]) if x == y && y == z => {
                let softening = x / f64::from(self.resolution) / 25.0;
                Ok(Defaults { gravity: Some((Gravity::constant_in(units), softening)), ..defaults })
            }
            Space::Periodic(_) => Err(Fault::at("box.size", "a cosmological box is a cube; give one side")),
            Space::Open => Err(Fault::at("box.periodic", "a cosmological box is periodic; remove this key")),
        }
    }

    fn check(&self, omega_matter: f64) -> Result<(), Fault> {
        if self.omega_baryon >= omega_matter {
            let message =
                format!("the baryons are a part of all matter; give less than its {omega_matter:?}");
            Err(refusal("omega_baryon", message))
        } else if self.spectral_index.is_some() && self.power_table.is_some() {
            Err(refusal("spectral_index", "power_table has its own slope; remove one of the two keys"))
        } else if self.temperature.is_some() && !self.gas {
            Err(refusal("temperature", "there is no gas; remove this key, or set `gas` to true"))
        } else {
            Ok(())
        }
    }

    /// Today's spectrum in Mpc/h, for a box of this `side`.
    fn spectrum(&self, expansion: &Expansion, side: f64) -> Result<LinearSpectrum, Error> {
        let refuse = |fault: Fault| Err(fault.located(None, Place::File));
        // Up to where the measured spectrum is compared with it.
        let waves = [1, self.resolution].map(|periods| TAU * f64::from(periods) / side);
        let [least, most] = [waves[0].min(SIGMA_8_RANGE[0]), waves[1].max(SIGMA_8_RANGE[1])];
        let covers = |[first, last]: [f64; 2]| first <= least * (1.0 + 1e-9) && last >= most * (1.0 - 1e-9);
        let Some(path) = &self.power_table else {
            let (matter, index) = (expansion.background.omega_matter, self.spectral_index.unwrap_or(0.965));
            let fit = LinearSpectrum::of_fit(matter, self.omega_baryon, expansion.hubble, index);
            if !covers(fit.range()) {
                let message = format!("{side:.3e} Mpc/h is beyond the fit's range; check it, and `units`");
                return refuse(Fault::at("box.size", message));
            }
            let factor = self.sigma_8.unwrap_or(0.81) / fit.sigma(8.0);
            return Ok(fit.amplified(factor));
        };

        let table = LinearSpectrum::of_table(power_table::LAYOUT.read(path)?);
        let ([first, last], own) = (table.range(), table.sigma(8.0));
        let problem = if !covers([first, last]) {
            format!(
                "k runs from {first:.3e} to {last:.3e} h/Mpc, but this box and σ₈ need {least:.3e} to {most:.3e}; \
                 give a wider table, or check box.size and the table's units"
            )
        } else if !(1e-100..1e100).contains(&own) {
            format!("its σ₈ is {own:.3e}; give P(k) in (Mpc/h)³")
        } else if self.sigma_8.is_none() && !(LIKELY_SIGMA_8[0]..LIKELY_SIGMA_8[1]).contains(&own) {
            format!(
                "its σ₈ is {own:.3e}, so it is hardly today's P(k) in (Mpc/h)³; give `sigma_8` to scale it"
            )
        } else {
            return Ok(table.amplified(self.sigma_8.unwrap_or(own) / own));
        };
        refuse(refusal("power_table", format!("{}: {problem}", path.display())))
    }
}

impl Parameters {
    /// The spectrum of the matter by linear theory at the scale factor `a`, in the run's units. A run knows it if
    /// it makes its own cosmological initial conditions. Their table, if they have one, is read by each call.
    pub fn linear_spectrum(&self, a: f64) -> Result<Option<LinearSpectrum>, Error> {
        let (InitialConditions::CosmologicalBox(keys), Some(expansion), Space::Periodic([side, ..])) =
            (&self.initial_conditions, &self.cosmology, self.space)
        else {
            return Ok(None);
        };
        let today = keys.spectrum(expansion, side / megaparsec(self.units))?;
        let growth = expansion.background.growth(a) / expansion.background.growth(1.0);
        if !expansion.background.reaches(1.0) || !growth.is_normal() {
            let message =
                "this universe does not expand from a big bang to today, where σ₈ is given; check it";
            return Err(Fault::at("cosmology", message).located(None, Place::File));
        }
        Ok(Some(today.amplified(growth).converted(megaparsec(self.units))))
    }

    /// σ₈ of a spectrum in the run's units.
    pub fn sigma_8(&self, spectrum: &LinearSpectrum) -> f64 {
        spectrum.sigma(8.0 * megaparsec(self.units))
    }
}
