//! The keys, one section to a file. The doc comments of keys are written for users.
//!
//! Most keys are read as they stand. One whose default follows from other keys or from the initial conditions
//! is an `Option` that its section's `resolve` fills in, and the code reads a field marked `serde(skip)`.

mod checkpoint;
mod cooling;
mod cosmological_box;
mod cosmology;
mod driving;
mod external;
mod fixed;
mod gravity;
mod hydro;
mod initial_conditions;
mod mesh;
mod output;
mod relaxation;
mod sinks;
mod space;
mod time;
mod units;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_formats::Units;
use sphs_hydro::{Preset, Scheme};
use sphs_particles::Space;
use sphs_physics::{External, ExternalField};

pub use self::checkpoint::Checkpoint;
pub(crate) use self::cooling::Logarithms;
pub use self::cooling::{Cooling, CoolingTable};
pub use self::cosmological_box::CosmologicalBox;
use self::cosmology::CosmologyKeys;
pub use self::cosmology::Expansion;
pub use self::driving::{Driving, Strength};
pub use self::fixed::Fixed;
pub use self::gravity::Gravity;
pub use self::hydro::Hydro;
pub(crate) use self::initial_conditions::sources;
pub use self::initial_conditions::{InitialConditions, ParticleFile, Placement};
pub(crate) use self::output::{MAX_OUTPUTS, tidy_sum};
pub use self::output::{Output, SnapshotLayout};
pub use self::relaxation::Relaxation;
pub use self::sinks::Sinks;
use self::space::BoxKeys;
pub use self::time::{Stepping, Time};
use self::units::UnitKeys;
use crate::defaults::Defaults;
use crate::error::Fault;
use crate::form::Form;
use crate::marks::OnResume;

/// Every value in force for a run. Get it from [`ParameterFile::resolve`](crate::ParameterFile::resolve):
/// deserializing alone neither checks the keys nor fills them in.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "SPHS parameter file", description = "The parameters of a run of SPHS.")]
pub struct Parameters {
    /// Where the particles come from: a file, or one of the built-in problems. A problem supplies its own box,
    /// gravity and end time. Its name alone, as in `initial_conditions: sedov`, selects its defaults.
    #[serde(default = "InitialConditions::absent", skip_serializing_if = "InitialConditions::is_in_memory")]
    #[schemars(!default, !skip_serializing_if)]
    pub initial_conditions: InitialConditions,
    /// The boundaries.
    #[serde(default, rename = "box")]
    pub(crate) box_keys: BoxKeys,
    /// The span of the run, and the limits on its steps.
    #[serde(default)]
    pub time: Time,
    /// The hydrodynamics. `scheme` picks a preset, and the other keys override it. The defaults listed are those
    /// of `sphs-energy`.
    #[serde(default)]
    pub hydro: Hydro,
    /// [Radiative cooling](physics.md#cooling) of ideal gas, by one of these models. A name alone, as in
    /// `cooling: primordial`, selects its defaults. All but `beta` need `units`.
    pub cooling: Option<Cooling>,
    /// The units set G and label the snapshots. Values are converted into them only with
    /// `initial_conditions.file.convert_units`.
    // Before gravity, so that a change of units is not blamed on the G that follows from them.
    #[serde(default, rename = "units")]
    unit_keys: UnitKeys,
    /// With this section the run is comoving, in GADGET's conventions: times are scale factors, and lengths and masses
    /// are comoving and per h. `cosmology: {}` takes all values from the header. It needs `units`, which give H₀.
    #[serde(rename = "cosmology")]
    cosmology_keys: Option<Form<bool, CosmologyKeys>>,
    /// Self-gravity is off unless this section, `cosmology` or `sinks` is given or the problem has it, and
    /// `gravity: false` switches it off. Without it, collisionless particles drift. In a periodic box it is
    /// [that of all images](method.md#periodic-gravity), less the mean density.
    #[serde(rename = "gravity")]
    gravity_keys: Option<Form<bool, Gravity>>,
    /// With this section the particles of type 5 are [sinks](physics.md#sinks), and dense gas may make more. It switches
    /// gravity on. `sinks: false` takes them out of a problem that makes them.
    #[serde(rename = "sinks")]
    sink_keys: Option<Form<bool, Sinks>>,
    /// A list of [fields](physics.md#external-fields) that stand still, as in `[{point_mass: {mass: 1}}]`. Their sum acts on all
    /// particles. G is that of `gravity`, or else the problem's, or else it follows from `units`.
    #[serde(rename = "external")]
    external_keys: Option<Vec<ExternalField>>,
    /// [Particles that stay as they are](physics.md#fixed-particles), as walls, floors and pistons.
    pub fixed: Option<Fixed>,
    /// A [random force](physics.md#driving) that keeps the gas of a periodic box turbulent. Give one of the first four keys.
    pub driving: Option<Driving>,
    /// With this section, or `relaxation: true`, the run brings a body to rest and leaves it in `relaxed.hdf5`. It ends
    /// as soon as the body is quiet, and at `time.end` at the latest. See [Relaxing a body](running.md#relaxing-a-body).
    #[serde(rename = "relaxation")]
    relaxation_keys: Option<Form<bool, Relaxation>>,
    /// What is written, where and when. Snapshots are always written at the start and at the end. Up to 100,000
    /// may be asked for, by `interval`, `times` or `redshifts`.
    #[serde(default)]
    #[schemars(transform = OnResume::Free)]
    pub output: Output,
    /// When to save the state for `--resume`.
    #[serde(default)]
    #[schemars(transform = OnResume::Free)]
    pub checkpoint: Checkpoint,

    /// What `box` comes to.
    #[serde(skip, default = "open_space")]
    pub space: Space,
    /// The preset with the user's changes.
    #[serde(skip, default = "default_scheme")]
    pub scheme: Scheme,
    /// The units of all quantities.
    #[serde(skip)]
    pub units: Units,
    /// The expansion, if the run is comoving.
    #[serde(skip)]
    pub cosmology: Option<Expansion>,
    /// Self-gravity, if it is on.
    #[serde(skip)]
    pub gravity: Option<Gravity>,
    /// The sinks, if there may be any.
    #[serde(skip)]
    pub sinks: Option<Sinks>,
    /// The external fields, if there are any.
    #[serde(skip)]
    pub external: Option<External>,
    /// Relaxation, if it is on.
    #[serde(skip)]
    pub relaxation: Option<Relaxation>,
}

fn open_space() -> Space {
    Space::Open
}

fn default_scheme() -> Scheme {
    Preset::default().scheme()
}

impl Parameters {
    /// The scheme of a new run that names none.
    fn usual_preset(&self, has_gas: bool, has_gravity: bool) -> Preset {
        let has_more_physics = has_gravity
            || self.has_outer_forces()
            || self.cooling.is_some()
            || self.cosmology.is_some()
            || !self.hydro.is_plain();
        if has_gas && has_more_physics { Preset::SphsMatrix } else { Preset::SphsEnergy }
    }

    /// Refuses what no header of a file could make up for.
    pub(crate) fn check_without_header(&self) -> Result<(), Fault> {
        self.time.check(None)?;
        let has_sinks = self.sink_keys.and_then(Form::switched_on).is_some();
        let gravity = Gravity::chosen(self.gravity_keys, has_sinks);
        self.hydro.clone().resolve(self.usual_preset(true, gravity.is_some()), gravity.is_some())?;
        gravity.map_or(Ok(()), |gravity| gravity.check(has_sinks))
    }

    /// Fills in all that the user left out. `kept` is the scheme of the run that is resumed, if one is.
    pub(crate) fn resolve(mut self, mut defaults: Defaults, kept: Option<Preset>) -> Result<Self, Fault> {
        let mut cosmology_keys = CosmologyKeys::chosen(self.cosmology_keys, &defaults)?;
        if cosmology_keys.is_some() {
            self.unit_keys.check_known(defaults.units, "a comoving run")?;
        }
        let given_units = self.unit_keys.clone();
        self.units = self.unit_keys.resolve(defaults.units.unwrap_or_default());
        if matches!(self.initial_conditions, InitialConditions::Problem(_))
            && defaults.units.is_some_and(|own| own != self.units)
        {
            return Err(Fault::at("units", "this problem has units of its own; remove this section"));
        }
        if matches!(&self.initial_conditions, InitialConditions::File(file) if file.convert_units) {
            defaults = defaults.converted(self.units, cosmology_keys.is_some())?;
        }
        let is_stated = self.box_keys.is_periodic().or(defaults.periodic).is_some();
        self.cosmology =
            cosmology_keys.as_mut().map(|keys| keys.resolve(defaults.universe, self.units)).transpose()?;
        self.cosmology_keys = cosmology_keys.map(Form::Long);
        if let InitialConditions::File(file) = &self.initial_conditions {
            defaults.sides = file.sides_per_h(&defaults, self.cosmology)?;
        }
        self.space = self.box_keys.resolve(&defaults)?;
        let is_comoving = self.cosmology.is_some();
        self.sinks = Sinks::chosen(self.sink_keys, &defaults)?;
        self.sink_keys = self.sinks.map(Form::Long).or(defaults.sinks.map(|_| Form::Short(false)));
        let needs_gravity = defaults.gravity.is_some() || is_comoving || self.sinks.is_some();
        self.gravity = Gravity::chosen(self.gravity_keys, needs_gravity);
        self.hydro.resolve_equation_of_state(&defaults, self.space, is_comoving)?;
        self.hydro.resolve_scalars(&defaults)?;
        self.resolve_fixed(&defaults)?;
        self.resolve_driving(&defaults)?;
        self.choose_external(&defaults);
        let usual = kept.unwrap_or(self.usual_preset(defaults.counts[0] > 0, self.gravity.is_some()));
        self.scheme = self.hydro.resolve(usual, self.gravity.is_some() || self.has_external_fields())?;
        self.time.resolve(&defaults, self.hydro.preset, is_comoving)?;
        self.cosmology.map_or(Ok(()), |expansion| expansion.check_reaches(self.time.end))?;
        self.output.resolve_times(&self.time, is_comoving)?;
        if self.output.power_spectrum && self.space == Space::Open {
            let message = "a power spectrum needs a periodic box; remove this key, or give box.size";
            return Err(Fault::at("output.power_spectrum", message));
        }
        if let Some(gravity) = &mut self.gravity {
            // Files of isolated bodies often have a left-over box size.
            if self.space != Space::Open && !is_stated && !is_comoving {
                let message = "the header has a box size, but does not say whether gravity is that of a periodic box; \
                               set box.periodic to false for an isolated body, or to true";
                return Err(Fault::at("gravity", message));
            }
            gravity.resolve(&defaults, self.space, self.units, self.sinks.map(|sinks| sinks.softening()))?;
            gravity.resolve_caps(is_comoving)?;
        }
        self.resolve_external(&defaults, is_stated)?;
        let has_mean_density = self.space != Space::Open || (is_comoving && self.gravity.is_some());
        self.output.check_groups(defaults.counts[1] > 0, has_mean_density)?;
        self.gravity_keys = Some(self.gravity.map_or(Form::Short(false), Form::Long));
        self.relaxation = self.relaxation_keys.and_then(Form::switched_on);
        if let Some(relaxation) = &self.relaxation {
            if is_comoving {
                return Err(Fault::at(
                    "relaxation",
                    "a comoving run cannot be relaxed; remove this section, or `cosmology`",
                ));
            }
            relaxation.resolve(&defaults, &mut self.scheme)?;
        }
        self.relaxation_keys = self.relaxation.clone().map(Form::Long);
        Sinks::check(&self, &defaults)?;
        self.check_cooling(&defaults, &given_units)?;
        Ok(self)
    }

    /// The first time after `time` at which a snapshot is due. That is the end, if no other comes before it.
    pub fn next_output_after(&self, time: f64) -> f64 {
        self.output.next_after(time, &self.time)
    }
}
