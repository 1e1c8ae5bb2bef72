//! The `hydro` section: a preset, and the user's changes to it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_hydro::{Density, Kernel, MassFlux, Momentum, Preset, Scheme, Thermal};

use crate::error::Fault;
use crate::marks::{AtMost, DefaultIs, NonNegative, Positive};

const MAX_NEIGHBOURS: f64 = 1e5;

/// The hydrodynamics. What the keys make of the preset is in [`Parameters::scheme`](crate::Parameters::scheme).
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Hydro {
    /// The preset.
    #[serde(rename = "scheme")]
    pub preset: Preset,
    /// The adiabatic index, above 1.
    #[schemars(transform = DefaultIs("`5/3`"))]
    gamma: Option<f64>,
    /// The smoothing kernel.
    kernel: Option<Kernel>,
    /// The neighbour number, up to 1e5. The default and the lower limit depend on the kernel.
    neighbours: Option<f64>,
    /// The form of the pressure force.
    momentum: Option<Momentum>,
    /// What is integrated. `osph` needs `entropy`.
    thermal: Option<Thermal>,
    /// How exchanged mass carries momentum and energy.
    mass_flux: Option<MassFlux>,
    /// Scales the viscosity; 0 switches it off.
    #[schemars(transform = NonNegative)]
    alpha_viscosity: Option<f64>,
    /// Scales the entropy dissipation; 0 switches it off.
    #[schemars(transform = NonNegative)]
    alpha_entropy: Option<f64>,
    /// Scales the mass dissipation between unequal particles; 0 switches it off.
    #[schemars(transform = NonNegative)]
    alpha_mass: Option<f64>,
    /// The value that the switch relaxes to in smooth flow.
    #[schemars(transform = NonNegative, transform = AtMost(1))]
    alpha_min: Option<f64>,
    /// The fraction of the sound speed below which the switch ignores velocity noise.
    #[schemars(transform = NonNegative)]
    noise: Option<f64>,
    /// A cap on the kernel's radius of support.
    #[schemars(transform = Positive)]
    pub max_smoothing_length: Option<f64>,
}

impl Hydro {
    pub(crate) fn resolve(&mut self) -> Result<Scheme, Fault> {
        let preset = self.preset.scheme();
        let kernel = *self.kernel.get_or_insert(preset.kernel);
        let usual = if kernel == preset.kernel { preset.neighbours } else { kernel.usual_neighbours() };
        let scheme = Scheme {
            gamma: *self.gamma.get_or_insert(preset.gamma),
            kernel,
            neighbours: *self.neighbours.get_or_insert(usual),
            momentum: *self.momentum.get_or_insert(preset.momentum),
            thermal: *self.thermal.get_or_insert(preset.thermal),
            mass_flux: *self.mass_flux.get_or_insert(preset.mass_flux),
            alpha_viscosity: *self.alpha_viscosity.get_or_insert(preset.alpha_viscosity),
            alpha_entropy: *self.alpha_entropy.get_or_insert(preset.alpha_entropy),
            alpha_mass: *self.alpha_mass.get_or_insert(preset.alpha_mass),
            alpha_min: *self.alpha_min.get_or_insert(preset.alpha_min),
            noise: *self.noise.get_or_insert(preset.noise),
            gradient: preset.gradient,
            density: preset.density,
            switch: preset.switch,
        };

        let Scheme { gamma, neighbours, .. } = scheme;
        if gamma <= 1.0 {
            let message = format!("{gamma:?} is out of range; give more than 1 (1.001 is nearly isothermal)");
            return Err(Fault::at("hydro.gamma", message));
        }
        let own = kernel.own_neighbours();
        if neighbours <= own || neighbours > MAX_NEIGHBOURS {
            let message = format!(
                "{neighbours:?} is out of range; give more than {own:.2}, which a particle counts for itself \
                 with this kernel, and at most {MAX_NEIGHBOURS} ({usual} is usual)"
            );
            return Err(Fault::at("hydro.neighbours", message));
        }
        if scheme.density == Density::EntropyWeighted && scheme.thermal != Thermal::Entropy {
            let message = "the scheme osph weights the density by entropy, so it needs `thermal: entropy`";
            return Err(Fault::at("hydro.thermal", message));
        }
        Ok(scheme)
    }
}
