//! The choice of an equation of state.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_particles::Vector;

use crate::{Barotropic, Isothermal, LocallyIsothermal};

/// What gives the pressure.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum EquationOfState {
    /// P = (γ − 1) ρ u, where u follows work and heating.
    #[default]
    Ideal,
    /// P = c² ρ.
    Isothermal(Isothermal),
    /// P = c² ρ, with c = c₀ (R/R₀)^−q at the distance R from an axis along z.
    LocallyIsothermal(LocallyIsothermal),
    /// P = c² ρ [1 + (ρ/ρ_c)^(γ − 1)], where γ is `hydro.gamma`.
    Barotropic(Barotropic),
}

/// The state of gas whose temperature follows from its place and its density, and not from its past.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PrescribedState {
    /// P/ρ.
    pub pressure_per_density: f64,
    /// dP/dρ.
    pub squared_sound_speed: f64,
}

impl PrescribedState {
    /// Of gas that keeps its temperature when it is compressed.
    pub(crate) fn isothermal(squared_sound_speed: f64) -> Self {
        Self { pressure_per_density: squared_sound_speed, squared_sound_speed }
    }
}

impl EquationOfState {
    /// Whether the gas has a thermal variable to integrate.
    #[inline]
    pub fn is_ideal(&self) -> bool {
        matches!(self, Self::Ideal)
    }

    /// Nothing for ideal gas, whose state takes its thermal variable.
    #[inline]
    pub fn prescribed(&self, gamma: f64, position: Vector, density: f64) -> Option<PrescribedState> {
        match self {
            Self::Ideal => None,
            Self::Isothermal(gas) => Some(gas.state()),
            Self::LocallyIsothermal(gas) => Some(gas.state(position)),
            Self::Barotropic(gas) => Some(gas.state(gamma, density)),
        }
    }

    /// The same in other units, which are given in the present ones.
    pub fn in_units(self, length: f64, density: f64, speed: f64) -> Self {
        match self {
            Self::Ideal => self,
            Self::Isothermal(gas) => Self::Isothermal(gas.in_units(speed)),
            Self::LocallyIsothermal(gas) => Self::LocallyIsothermal(gas.in_units(length, speed)),
            Self::Barotropic(gas) => Self::Barotropic(gas.in_units(density, speed)),
        }
    }
}
