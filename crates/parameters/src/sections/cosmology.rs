//! The `cosmology` section.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_formats::{Units, Universe};
use sphs_physics::{Cosmology, HUBBLE_UNIT};

use crate::defaults::Defaults;
use crate::error::Fault;
use crate::form::Form;
use crate::marks::{AtMost, DefaultIs, Positive};

/// The expansion of a comoving run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Expansion {
    /// With H₀ in the run's units.
    pub background: Cosmology,
    /// Little h. It labels the units, and does not enter the dynamics.
    pub hubble: f64,
}

impl Expansion {
    /// As a header gives it.
    pub fn universe(&self) -> Universe {
        let Cosmology { omega_matter, omega_lambda, .. } = self.background;
        Universe { omega_matter, omega_lambda, hubble: self.hubble }
    }

    pub(super) fn check_reaches(&self, end: f64) -> Result<(), Fault> {
        if self.background.reaches(end) {
            return Ok(());
        }
        let Cosmology { omega_matter, omega_lambda, .. } = self.background;
        let message = format!(
            "with omega_matter {omega_matter:?} and omega_lambda {omega_lambda:?} the universe turns round before \
             the scale factor reaches time.end, {end:?}; check both, or end the run earlier"
        );
        Err(Fault::at("cosmology", message))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct CosmologyKeys {
    /// Ω of all matter today, gas included.
    #[schemars(transform = Positive, transform = DefaultIs("the problem's or the header's"))]
    pub omega_matter: Option<f64>,
    /// Ω of the cosmological constant today. Curvature makes up the rest.
    #[schemars(transform = DefaultIs("the problem's or the header's"))]
    omega_lambda: Option<f64>,
    /// h = H₀/(100 km/s/Mpc), such as 0.7.
    #[schemars(transform = Positive, transform = AtMost(2), transform = DefaultIs("the problem's or the header's"))]
    hubble: Option<f64>,
}

impl CosmologyKeys {
    /// The section, if the run is comoving.
    pub fn chosen(given: Option<Form<bool, Self>>, defaults: &Defaults) -> Result<Option<Self>, Fault> {
        let keys = given.unwrap_or(Form::Short(defaults.is_problem && defaults.comoving)).switched_on();
        match (keys, defaults.comoving, defaults.is_problem) {
            (None, true, false) => Err(Fault::at(
                "initial_conditions.file.path",
                "the header is cosmological; for a comoving run add a `cosmology` section, \
                 or `cosmology: {}` to take its values from the header",
            )),
            (None, true, true) => Err(Fault::at("cosmology", "this problem is comoving; remove this key")),
            (Some(_), false, true) => {
                Err(Fault::at("cosmology", "this problem is in physical coordinates; remove this section"))
            }
            _ => Ok(keys),
        }
    }

    pub fn resolve(&mut self, stated: Universe<Option<f64>>, units: Units) -> Result<Expansion, Fault> {
        let fill = |name: &str, key: &mut Option<f64>, default: Option<f64>| {
            *key = key.or(default);
            let message = "the initial conditions do not give this value; add it";
            key.ok_or_else(|| Fault::missing(&format!("cosmology.{name}"), message))
        };
        let omega_matter = fill("omega_matter", &mut self.omega_matter, stated.omega_matter)?;
        let omega_lambda = fill("omega_lambda", &mut self.omega_lambda, stated.omega_lambda)?;
        let hubble = fill("hubble", &mut self.hubble, stated.hubble.filter(|hubble| *hubble <= 2.0))?;
        let hubble_constant = HUBBLE_UNIT * units.length_cm / units.velocity_cm_s;
        if !(hubble_constant * hubble_constant).is_normal() {
            return Err(Fault::at("units", format!("H0 is {hubble_constant:?} in these units; check them")));
        }
        Ok(Expansion { background: Cosmology { omega_matter, omega_lambda, hubble_constant }, hubble })
    }
}
