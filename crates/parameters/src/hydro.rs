//! The `hydro` section: a preset, and the user's changes to it.

use sphs_hydro::{Density, Scheme, Thermal};

use super::error::Fault;
use super::keys::HydroKeys;
use super::values::NonNegative;

const MAX_NEIGHBOURS: f64 = 1e5;

impl HydroKeys {
    pub(super) fn scheme(&self) -> Result<Scheme, Fault> {
        let preset = self.scheme.unwrap_or_default().scheme();
        let or = |given: Option<NonNegative>, default| given.map_or(default, |value| value.0);
        let kernel = self.kernel.unwrap_or(preset.kernel);
        let usual = if kernel == preset.kernel { preset.neighbours } else { kernel.usual_neighbours() };
        let scheme = Scheme {
            gamma: self.gamma.unwrap_or(preset.gamma),
            kernel,
            neighbours: self.neighbours.unwrap_or(usual),
            momentum: self.momentum.unwrap_or(preset.momentum),
            thermal: self.thermal.unwrap_or(preset.thermal),
            mass_flux: self.mass_flux.unwrap_or(preset.mass_flux),
            alpha_viscosity: or(self.alpha_viscosity, preset.alpha_viscosity),
            alpha_entropy: or(self.alpha_entropy, preset.alpha_entropy),
            alpha_mass: or(self.alpha_mass, preset.alpha_mass),
            alpha_min: or(self.alpha_min, preset.alpha_min),
            noise: or(self.noise, preset.noise),
            ..preset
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
