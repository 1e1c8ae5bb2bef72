//! The choices that make up a hydrodynamic scheme, and the named presets.

use std::f64::consts::PI;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_physics::EquationOfState;

/// A named set of choices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Preset {
    /// SPHS in a form that conserves energy and holds in any frame.
    #[default]
    SphsEnergy,
    /// SPHS with gradients from a matrix of moments: the most accurate, and the one that holds a star.
    SphsMatrix,
    /// SPHS as published.
    Sphs,
    /// The SPH of GADGET-2.
    Classic,
    /// SPHS with an entropy-weighted density in place of entropy and mass dissipation.
    Osph,
}

/// The smoothing kernel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Kernel {
    /// Fourth-order core-triangle (Read, Hayfield & Agertz 2010).
    Hoct4,
    /// The cubic spline with a linear core.
    Ct,
    /// The cubic B-spline.
    CubicSpline,
    /// Wendland's C2 function (Dehnen & Aly 2012).
    WendlandC2,
    /// Wendland's C4 function (Dehnen & Aly 2012).
    WendlandC4,
    /// Wendland's C6 function (Dehnen & Aly 2012).
    WendlandC6,
}

/// The form of the pressure force.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Momentum {
    /// The sum of the two pressures over the product of the densities.
    Symmetric,
    /// The difference of the pressures: no force at constant pressure, but momentum is not conserved.
    E0Subtracted,
    /// The Lagrangian form with grad-h terms (Springel & Hernquist 2002).
    Conservative,
}

/// The thermal variable that is integrated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Thermal {
    /// The specific internal energy u.
    Energy,
    /// The entropic function A = P/ρ^γ.
    Entropy,
}

/// How the momentum and energy of exchanged mass are accounted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum MassFlux {
    /// Mass moves at the pair's mean velocity and energy, which holds in any frame.
    Pairwise,
    /// Each particle keeps its own momentum and energy, as published.
    PerParticle,
}

/// Where the forces take their gradients from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gradient {
    /// The slope of the kernel.
    Kernel,
    /// The matrix of moments. That comes with its own pressure force and dissipation, and is for the kernels C2 and C4
    /// of Wendland. It needs [`Thermal::Energy`] unless the thermal variable is held, as in a relaxation.
    Matrix,
}

/// The density estimate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Density {
    /// ρ_i = Σ m_j W.
    Plain,
    /// ρ_i = Σ (A_j/A_i)^(1/γ) m_j W, which needs [`Thermal::Entropy`].
    EntropyWeighted,
}

/// What sets the dissipation parameter α.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Switch {
    /// The gradient of ∇·v, from a quadratic fit to the velocity.
    Fitted,
    /// α = 1, with the Balsara factor from the usual SPH sums.
    Constant,
}

/// Every choice that enters the equations.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scheme {
    /// The adiabatic index γ.
    pub gamma: f64,
    /// What gives the pressure. Unless the gas is ideal, its thermal variable is held at about P/ρ.
    pub equation_of_state: EquationOfState,
    /// The smoothing kernel.
    pub kernel: Kernel,
    /// The neighbour number, which must exceed [`Kernel::own_neighbours`].
    pub neighbours: f64,
    /// Where the gradients come from.
    pub gradient: Gradient,
    /// The density estimate.
    pub density: Density,
    /// What sets α.
    pub switch: Switch,
    /// The form of the pressure force.
    pub momentum: Momentum,
    /// The thermal variable.
    pub thermal: Thermal,
    /// How exchanged mass is accounted for.
    pub mass_flux: MassFlux,
    /// Scales the viscosity.
    pub alpha_viscosity: f64,
    /// Scales the entropy dissipation.
    pub alpha_entropy: f64,
    /// Scales the mass dissipation.
    pub alpha_mass: f64,
    /// The value that α relaxes to in smooth flow.
    pub alpha_min: f64,
    /// The fraction of the sound speed below which the switch ignores velocity noise.
    pub noise: f64,
}

impl Preset {
    /// The preset's choices, for ideal gas with γ = 5/3.
    pub fn scheme(self) -> Scheme {
        let published = Scheme {
            gamma: 5.0 / 3.0,
            equation_of_state: EquationOfState::Ideal,
            kernel: Kernel::Hoct4,
            neighbours: Kernel::Hoct4.usual_neighbours(),
            gradient: Gradient::Kernel,
            density: Density::Plain,
            switch: Switch::Fitted,
            momentum: Momentum::Symmetric,
            thermal: Thermal::Entropy,
            mass_flux: MassFlux::PerParticle,
            alpha_viscosity: 1.0,
            alpha_entropy: 1.0,
            alpha_mass: 1.0,
            alpha_min: 0.2,
            noise: 0.05,
        };
        let viscosity_only = Scheme { alpha_entropy: 0.0, alpha_mass: 0.0, ..published };
        match self {
            Self::Sphs => published,
            Self::SphsEnergy => {
                Scheme { thermal: Thermal::Energy, mass_flux: MassFlux::Pairwise, ..published }
            }
            Self::SphsMatrix => Scheme {
                kernel: Kernel::WendlandC2,
                neighbours: Kernel::WendlandC2.usual_neighbours(),
                gradient: Gradient::Matrix,
                switch: Switch::Constant,
                ..Self::SphsEnergy.scheme()
            },
            Self::Osph => Scheme { density: Density::EntropyWeighted, ..viscosity_only },
            Self::Classic => Scheme {
                kernel: Kernel::CubicSpline,
                neighbours: Kernel::CubicSpline.usual_neighbours(),
                switch: Switch::Constant,
                momentum: Momentum::Conservative,
                ..viscosity_only
            },
        }
    }
}

impl Scheme {
    /// Whether heat pays for the potential energy that exchanged mass gains. Schemes that integrate entropy keep no
    /// account of energy.
    pub(crate) fn pays_for_lifting_mass(&self) -> bool {
        self.alpha_mass > 0.0 && self.thermal == Thermal::Energy
    }
}

impl Kernel {
    /// The neighbour number that the kernel is commonly used with.
    pub fn usual_neighbours(self) -> f64 {
        match self {
            Self::Hoct4 => 442.0,
            Self::Ct => 128.0,
            Self::CubicSpline => 42.0,
            Self::WendlandC2 => 100.0,
            Self::WendlandC4 => 200.0,
            Self::WendlandC6 => 400.0,
        }
    }

    /// A particle's own share of its neighbour number, (4π/3) h³ W(0, h).
    pub fn own_neighbours(self) -> f64 {
        let peak = match self {
            Self::Hoct4 => 0.981018558675,
            Self::Ct => 11.0 / 9.0,
            _ => 1.0,
        };
        4.0 * PI / 3.0 * self.norm() * peak
    }

    /// σ² h² is the mean of x² under W.
    pub(crate) fn variance(self) -> f64 {
        match self {
            Self::Hoct4 => 0.05214071,
            Self::Ct => 0.07470691,
            Self::CubicSpline => 3.0 / 40.0,
            Self::WendlandC2 => 1.0 / 15.0,
            Self::WendlandC4 => 2.0 / 39.0,
            Self::WendlandC6 => 1.0 / 24.0,
        }
    }

    /// N in W = N f(r/h)/h³.
    pub(crate) fn norm(self) -> f64 {
        match self {
            Self::Hoct4 => 6.5150499306,
            Self::Ct => 8.0 / (PI * (6.4 / 243.0 - 16.0 / 729.0 + 1.0)),
            Self::CubicSpline => 8.0 / PI,
            Self::WendlandC2 => 21.0 / (2.0 * PI),
            Self::WendlandC4 => 495.0 / (32.0 * PI),
            Self::WendlandC6 => 1365.0 / (64.0 * PI),
        }
    }
}
