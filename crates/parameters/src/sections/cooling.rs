//! The `cooling` section.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::Vector;
use sphs_physics::InterstellarCooling;
use sphs_problems::Settings;

use super::{InitialConditions, Parameters};
use crate::defaults::Defaults;
use crate::error::Fault;
use crate::marks::{AtMost, DefaultIs, InputFile, NonNegative, Positive};

/// How the gas cools.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Cooling {
    /// By a curve of the user's.
    Table(CoolingTable),
    /// Hydrogen and helium in collisional equilibrium, with Compton cooling in a comoving run.
    Primordial {
        /// Hydrogen's share of the mass. The rest is helium.
        #[serde(default = "primordial_hydrogen")]
        #[schemars(transform = Positive, transform = AtMost(1))]
        hydrogen_fraction: f64,
    },
    /// Atomic interstellar gas with its heating: ρ du/dt = n Γ − n² Λ(T).
    Interstellar {
        /// The mean mass of a particle, in proton masses. It gives both n and T.
        #[serde(default = "atomic_weight")]
        #[schemars(transform = Positive, transform = AtMost(100))]
        molecular_weight: f64,
        /// Γ, in erg/s. It does not change Λ.
        #[serde(default = "usual_heating")]
        #[schemars(transform = NonNegative)]
        heating: f64,
    },
    /// For discs: du/dt = −u Ω/β, where Ω is the gas's own angular velocity. It needs no units.
    Beta {
        /// β, the cooling time times Ω.
        #[schemars(transform = Positive)]
        beta: f64,
        /// The point about which Ω is taken.
        #[serde(default)]
        #[schemars(transform = DefaultIs("the origin"))]
        centre: Vector,
        /// The id of a sink about which Ω is taken instead, wherever it moves.
        sink: Option<u64>,
    },
}

/// ρ du/dt = −n_H² Λ(T), with Λ from a file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct CoolingTable {
    /// A text file of T in K and Λ in erg cm³/s. Relative to the parameter file.
    #[schemars(transform = InputFile)]
    pub path: PathBuf,
    /// The mean mass of a particle, in proton masses, which turns u into T.
    #[serde(default = "ionised_weight")]
    #[schemars(transform = Positive, transform = AtMost(100))]
    pub molecular_weight: f64,
    /// Hydrogen's share of the mass, which turns ρ into n_H.
    #[serde(default = "primordial_hydrogen")]
    #[schemars(transform = Positive, transform = AtMost(1))]
    pub hydrogen_fraction: f64,
    /// What the file gives as logarithms to the base 10.
    #[serde(default)]
    pub(crate) logarithms: Logarithms,
    /// The columns of T and Λ in a file that has more, counted from 1, as in `[1, 5]`.
    #[schemars(transform = Positive)]
    pub(crate) columns: Option<[usize; 2]>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Logarithms {
    /// T and Λ are as they stand.
    #[default]
    Neither,
    /// log T and Λ.
    Temperature,
    /// T and log Λ.
    Rate,
    /// log T and log Λ.
    Both,
}

fn primordial_hydrogen() -> f64 {
    0.76
}

fn ionised_weight() -> f64 {
    0.6
}

fn atomic_weight() -> f64 {
    1.27
}

fn usual_heating() -> f64 {
    InterstellarCooling::USUAL_HEATING
}

/// Ten billion times the usual Γ, which is surely in other units.
const MOST_HEATING: f64 = 2e-16;

impl Cooling {
    /// Whether its rates are in cgs, so that the run's units must be known.
    pub(crate) fn needs_units(&self) -> bool {
        !matches!(self, Self::Beta { .. })
    }

    /// Its table, if it has one.
    pub fn table(&self) -> Option<&CoolingTable> {
        if let Self::Table(table) = self { Some(table) } else { None }
    }
}

impl Parameters {
    /// Refuses what cannot be cooled. The units must be as the user gave them, and the gas's equation of state settled.
    pub(super) fn check_cooling(
        &self,
        defaults: &Defaults,
        given_units: &super::UnitKeys,
    ) -> Result<(), Fault> {
        let Some(cooling) = &self.cooling else { return Ok(()) };
        let refuse = |message: &str| Err(Fault::at("cooling", message));
        let is_glass = matches!(self.initial_conditions, InitialConditions::Problem(Settings::Glass(_)));
        if defaults.counts[0] == 0 {
            return refuse("there is no gas to cool; remove this section");
        } else if !self.hydro.has_ideal_gas() {
            return refuse(
                "hydro.equation_of_state sets the temperature of this gas; remove this section, or use ideal gas",
            );
        } else if self.relaxation.is_some() || is_glass {
            return refuse(
                "gas that is being brought to rest keeps its heat; remove this section, and cool the result in a second run",
            );
        }
        match *cooling {
            Cooling::Beta { .. } if self.cosmology.is_some() => refuse(
                "beta is for discs in physical coordinates; choose another cooling, or remove `cosmology`",
            ),
            Cooling::Beta { sink: Some(_), .. } if self.sinks.is_none() => Err(Fault::at(
                "cooling.beta.sink",
                "the run has no sinks; add the section `sinks`, or give a fixed `centre`",
            )),
            Cooling::Interstellar { heating, .. } if heating > MOST_HEATING => Err(Fault::at(
                "cooling.interstellar.heating",
                format!("{heating:?} is out of range; give Γ in erg/s, such as 2e-26"),
            )),
            Cooling::Table(CoolingTable { columns: Some([first, second]), .. }) if first == second => {
                Err(Fault::at("cooling.table.columns", "T and Λ cannot share a column; give two"))
            }
            // A file with no word of units may well be in cgs, which its masses will show.
            _ if cooling.needs_units() && (defaults.is_problem || given_units.gives_any()) => {
                given_units.check_known(defaults.units, "cooling")
            }
            _ => Ok(()),
        }
    }
}
