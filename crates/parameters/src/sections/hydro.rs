//! The `hydro` section: a preset, and the user's changes to it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_formats::Field;
use sphs_hydro::{Density, Gradient, Kernel, MassFlux, Momentum, Preset, Scheme, Thermal};
use sphs_particles::Space;
use sphs_physics::EquationOfState;

use crate::defaults::Defaults;
use crate::error::Fault;
use crate::marks::{AtMost, DefaultIs, NonNegative, Positive};
use crate::{record, yaml};

const MAX_NEIGHBOURS: f64 = 1e5;

/// The hydrodynamics. What the keys make of the preset is in [`Parameters::scheme`](crate::Parameters::scheme).
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Hydro {
    /// The preset.
    #[serde(rename = "scheme")]
    #[schemars(transform = DefaultIs("[by the physics](#schemes-and-kernels)"))]
    preset_key: Option<Preset>,
    /// [What gives the pressure](physics.md#equations-of-state), as in `{isothermal: {sound_speed: 1}}`. Only ideal gas
    /// needs an internal energy in the initial conditions.
    #[schemars(transform = DefaultIs("the problem's, or `ideal`"))]
    pub(super) equation_of_state: Option<EquationOfState>,
    /// The adiabatic index, above 1. The problem `boss_bodenheimer` brings its own.
    #[schemars(transform = DefaultIs("`5/3`"))]
    pub(crate) gamma: Option<f64>,
    /// Datasets of the initial conditions that the gas [carries and mixes](physics.md#scalars), as in `[Metallicity]`.
    /// They are amounts per unit mass, and snapshots hold them.
    #[schemars(transform = DefaultIs("the problem's, or none"))]
    scalars: Option<Vec<String>>,
    /// The smoothing kernel.
    kernel: Option<Kernel>,
    /// The neighbour number, up to 1e5. The default and the lower limit depend on the kernel.
    neighbours: Option<f64>,
    /// The form of the pressure force. Not for `sphs-matrix`.
    momentum: Option<Momentum>,
    /// What is integrated. `osph` needs `entropy`. Not for `sphs-matrix`.
    thermal: Option<Thermal>,
    /// How exchanged mass carries momentum and energy. Not for `sphs-matrix`.
    mass_flux: Option<MassFlux>,
    /// Scales the viscosity; 0 switches it off.
    #[schemars(transform = NonNegative)]
    alpha_viscosity: Option<f64>,
    /// Scales the entropy dissipation; 0 switches it off.
    #[schemars(transform = NonNegative)]
    alpha_entropy: Option<f64>,
    /// Scales the mass dissipation between unequal particles; 0 switches it off, as is the default of
    /// `sphs-matrix` under gravity.
    #[schemars(transform = NonNegative)]
    alpha_mass: Option<f64>,
    /// Scales the mixing of `scalars`; with 0 only exchanged mass moves them between particles.
    #[schemars(transform = NonNegative, transform = DefaultIs("1"))]
    alpha_scalars: Option<f64>,
    /// The value that the switch relaxes to in smooth flow. Not for `sphs-matrix`.
    #[schemars(transform = NonNegative, transform = AtMost(1))]
    alpha_min: Option<f64>,
    /// The fraction of the sound speed below which the switch ignores velocity noise. Not for `sphs-matrix`.
    #[schemars(transform = NonNegative)]
    noise: Option<f64>,
    /// A cap on the kernel's radius of support.
    #[schemars(transform = Positive)]
    pub max_smoothing_length: Option<f64>,
    /// A floor on the specific internal energy. With `cosmology` it is physical.
    #[schemars(transform = Positive)]
    pub min_internal_energy: Option<f64>,

    /// The preset in force.
    #[serde(skip)]
    pub preset: Preset,
}

impl Hydro {
    /// The preset in force, as a parameter file spells it.
    pub fn preset_name(&self) -> String {
        yaml::inline(&record::to_value(&self.preset))
    }

    /// The names of the scalars.
    pub fn scalars(&self) -> &[String] {
        self.scalars.as_deref().unwrap_or_default()
    }

    /// What scales their mixing.
    pub fn alpha_scalars(&self) -> f64 {
        self.alpha_scalars.unwrap_or(1.0)
    }

    /// Takes the scalars of a problem unless the user lists some, and refuses those that cannot be carried.
    pub(super) fn resolve_scalars(&mut self, defaults: &Defaults) -> Result<(), Fault> {
        let offered = defaults.scalars.unwrap_or_default();
        let names = self.scalars.get_or_insert_with(|| offered.iter().map(|&name| name.to_owned()).collect());
        let fault = |(place, name): (usize, &String)| {
            Some(if defaults.counts[0] == 0 {
                "there is no gas to carry scalars; remove this key".to_owned()
            } else if names[..place].contains(name) {
                format!("{name} is listed twice; list it once")
            } else if Field::is_reserved(name) {
                format!(
                    "the run writes a dataset {name} of its own; to carry its first values, copy them under another name"
                )
            } else if defaults.scalars.is_some() && !offered.contains(&name.as_str()) {
                format!(
                    "this problem makes no dataset {name}; add that to its first snapshot, and start from that file"
                )
            } else {
                return None;
            })
        };
        if let Some(message) = names.iter().enumerate().find_map(fault) {
            return Err(Fault::at("hydro.scalars", message));
        }
        if !names.is_empty() {
            self.alpha_scalars = Some(self.alpha_scalars());
        }
        Ok(())
    }

    /// The adiabatic index, which no preset changes.
    pub(crate) fn gamma(&self) -> Result<f64, Fault> {
        let gamma = self.gamma.unwrap_or(Preset::default().scheme().gamma);
        if gamma <= 1.0 {
            let message = format!("{gamma:?} is out of range; give more than 1 (1.001 is nearly isothermal)");
            return Err(Fault::at("hydro.gamma", message));
        }
        Ok(gamma)
    }

    /// The refusal of the first key given that `sphs-matrix` cannot heed.
    fn unfit_for_matrix(&self) -> Option<Fault> {
        let of_others = [
            ("hydro.momentum", self.momentum.is_some()),
            ("hydro.thermal", self.thermal.is_some()),
            ("hydro.mass_flux", self.mass_flux.is_some()),
            ("hydro.alpha_min", self.alpha_min.is_some()),
            ("hydro.noise", self.noise.is_some()),
        ];
        if let Some((key, _)) = of_others.into_iter().find(|(_, is_given)| *is_given) {
            let message =
                "the scheme sphs-matrix has no such choice; remove this key, or name another scheme";
            return Some(Fault::at(key, message));
        }
        self.kernel.filter(|kernel| !matches!(kernel, Kernel::WendlandC2 | Kernel::WendlandC4)).map(|_| {
            let remedy = "give one of those, or name another scheme";
            Fault::at("hydro.kernel", format!("sphs-matrix takes only wendland_c2 and wendland_c4; {remedy}"))
        })
    }

    /// Refuses what has a meaning only for gas with a thermal variable.
    fn check_without_heat(&self) -> Result<(), Fault> {
        if self.preset == Preset::Osph {
            let message = "osph weights the density by entropy, so it needs ideal gas; use sphs-matrix";
            return Err(Fault::at("hydro.scheme", message));
        }
        let of_ideal_gas = [
            ("hydro.thermal", self.thermal.is_some()),
            ("hydro.alpha_entropy", self.alpha_entropy.is_some_and(|alpha| alpha > 0.0)),
            ("hydro.min_internal_energy", self.min_internal_energy.is_some()),
        ];
        let message =
            "hydro.equation_of_state sets the temperature of this gas; remove this key, or use ideal gas";
        of_ideal_gas
            .into_iter()
            .find(|(_, is_given)| *is_given)
            .map_or(Ok(()), |(key, _)| Err(Fault::at(key, message)))
    }

    /// Whether the gas is ideal, and carries no scalars.
    pub(super) fn is_plain(&self) -> bool {
        self.has_ideal_gas() && self.scalars().is_empty()
    }

    pub(super) fn has_ideal_gas(&self) -> bool {
        self.equation_of_state.is_none_or(|chosen| chosen.is_ideal())
    }

    /// Takes the equation of state of a problem unless one is named, and fits it to the run.
    pub(super) fn resolve_equation_of_state(
        &mut self,
        defaults: &Defaults,
        space: Space,
        is_comoving: bool,
    ) -> Result<(), Fault> {
        let refuse = |message: &str| Err(Fault::at("hydro.equation_of_state", message));
        let chosen = self.equation_of_state.get_or_insert(defaults.equation_of_state.unwrap_or_default());
        if let (EquationOfState::LocallyIsothermal(disc), Space::Periodic(sides)) = (&mut *chosen, space) {
            disc.sides = Some(sides);
        }
        if chosen.is_ideal() {
            Ok(())
        } else if is_comoving {
            refuse("a comoving run needs ideal gas; remove this key, or `cosmology`")
        } else if defaults.equation_of_state.is_none() {
            refuse(
                "this problem and its known answer are for ideal gas; remove this key, or start from the problem's \
                 first snapshot as a file",
            )
        } else {
            Ok(())
        }
    }

    /// `usual` is the preset for a user who names none, if the keys allow it.
    fn choose_preset(&self, usual: Preset) -> Result<Preset, Fault> {
        match (self.preset_key, usual, self.unfit_for_matrix()) {
            (Some(Preset::SphsMatrix), _, Some(fault)) => Err(fault),
            (Some(named), ..) => Ok(named),
            (None, Preset::SphsMatrix, Some(_)) => Ok(Preset::SphsEnergy),
            (None, ..) => Ok(usual),
        }
    }

    pub(super) fn resolve(&mut self, usual_preset: Preset, has_gravity: bool) -> Result<Scheme, Fault> {
        self.preset = self.choose_preset(usual_preset)?;
        (self.preset_key, self.gamma) = (Some(self.preset), Some(self.gamma()?));
        let preset = self.preset.scheme();
        let kernel = *self.kernel.get_or_insert(preset.kernel);
        let usual = if kernel == preset.kernel { preset.neighbours } else { kernel.usual_neighbours() };
        let is_matrix = preset.gradient == Gradient::Matrix;
        // In a star the exchange would level masses that were meant to differ, and cost angular momentum.
        let alpha_mass = if is_matrix && has_gravity { 0.0 } else { preset.alpha_mass };
        let equation_of_state = *self.equation_of_state.get_or_insert_default();
        let is_ideal = equation_of_state.is_ideal();
        if !is_ideal {
            self.check_without_heat()?;
        }
        let mut scheme = Scheme {
            gamma: self.gamma()?,
            equation_of_state,
            thermal: Thermal::Energy,
            kernel,
            neighbours: *self.neighbours.get_or_insert(usual),
            alpha_viscosity: *self.alpha_viscosity.get_or_insert(preset.alpha_viscosity),
            alpha_entropy: *self.alpha_entropy.get_or_insert(if is_ideal {
                preset.alpha_entropy
            } else {
                0.0
            }),
            alpha_mass: *self.alpha_mass.get_or_insert(alpha_mass),
            ..preset
        };
        if !is_matrix {
            scheme.momentum = *self.momentum.get_or_insert(preset.momentum);
            if is_ideal {
                scheme.thermal = *self.thermal.get_or_insert(preset.thermal);
            }
            scheme.mass_flux = *self.mass_flux.get_or_insert(preset.mass_flux);
            scheme.alpha_min = *self.alpha_min.get_or_insert(preset.alpha_min);
            scheme.noise = *self.noise.get_or_insert(preset.noise);
        }

        let (neighbours, own) = (scheme.neighbours, kernel.own_neighbours());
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
