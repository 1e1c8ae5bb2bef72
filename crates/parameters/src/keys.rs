//! The keys of a parameter file, as the user gave them. The doc comments here are the schema's descriptions.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use serde::de::IgnoredAny;
use sphs_hydro::{Kernel, MassFlux, Momentum, Preset, Thermal};
use sphs_particles::TYPE_COUNT;
use sphs_problems::Settings;

use super::Stepping;
use super::span::Span;
use super::values::{Form, NonNegative, Positive};

/// The parameters of a run of SPHS.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "SPHS parameter file")]
pub(super) struct Keys {
    /// Where the particles come from: a file, or one of the built-in problems.
    // Read on its own, since its choices come from two types.
    #[serde(rename = "initial_conditions")]
    #[schemars(with = "Form<FileChoice, Settings>")]
    _initial_conditions: IgnoredAny,
    /// The boundaries. The default is the problem's box, or the one in the file's header.
    #[serde(default, rename = "box")]
    pub space: BoxKeys,
    /// The end of the run, and the time steps.
    #[serde(default)]
    pub time: TimeKeys,
    /// The hydrodynamics.
    #[serde(default)]
    pub hydro: HydroKeys,
    /// Self-gravity. It is off unless this key is given or the problem has it; false switches it off.
    pub gravity: Option<Form<bool, GravityKeys>>,
    /// The units of all quantities. The default is those in the file's header, or else cgs.
    #[serde(default)]
    pub units: UnitKeys,
    /// What is written, where and when.
    #[serde(default)]
    pub output: OutputKeys,
    /// When to save the state for --resume.
    #[serde(default)]
    pub checkpoint: CheckpointKeys,
}

#[derive(JsonSchema)]
#[serde(rename_all = "snake_case")]
#[expect(dead_code, reason = "only its schema is used")]
enum FileChoice {
    /// Particles from a file.
    File(FileKeys),
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct FileKeys {
    /// A GADGET binary or HDF5 file, or a set of them, relative to the parameter file.
    pub path: PathBuf,
    /// The specific internal energy of gas whose energy is zero or absent.
    pub internal_energy: Option<Positive>,
    /// Replace the ids by 1, 2, … in the order of the file, type by type.
    pub renumber: Option<bool>,
    /// Convert the particles, the box and the time from the file's units into `units`.
    pub convert_units: Option<bool>,
}

#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct BoxKeys {
    /// A periodic box, or open space.
    pub periodic: Option<bool>,
    /// The sides of the periodic box, which starts at the origin: three numbers, or one for a cube.
    pub size: Option<Form<Positive, [Positive; 3]>>,
}

#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct TimeKeys {
    /// When the run starts, in place of the time in the header of the initial conditions.
    pub start: Option<f64>,
    /// When the run ends. Required, unless a built-in problem supplies it.
    pub end: Option<f64>,
    /// No step is longer than this.
    pub max_step: Option<Positive>,
    /// The run ends with an error if a particle needs a step shorter than this.
    pub min_step: Option<Positive>,
    /// C in the step limit C h/v_max, which is twice GADGET's CourantFac. At most 1.
    pub courant: Option<Positive>,
    /// Whether each particle takes its own step.
    pub stepping: Option<Stepping>,
}

#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct HydroKeys {
    /// A preset, which the other keys of this section override.
    pub scheme: Option<Preset>,
    /// The adiabatic index, above 1.
    pub gamma: Option<f64>,
    /// The smoothing kernel.
    pub kernel: Option<Kernel>,
    /// The neighbour number. The default is the kernel's usual one.
    pub neighbours: Option<f64>,
    /// The form of the pressure force.
    pub momentum: Option<Momentum>,
    /// The thermal variable that is integrated.
    pub thermal: Option<Thermal>,
    /// How the momentum and energy of exchanged mass are accounted for.
    pub mass_flux: Option<MassFlux>,
    /// Scales the viscosity; 0 switches it off.
    pub alpha_viscosity: Option<NonNegative>,
    /// Scales the entropy dissipation; 0 switches it off.
    pub alpha_entropy: Option<NonNegative>,
    /// Scales the mass dissipation; 0 switches it off.
    pub alpha_mass: Option<NonNegative>,
    /// The value that the switch relaxes to in smooth flow. At most 1.
    pub alpha_min: Option<NonNegative>,
    /// The fraction of the sound speed below which the switch ignores velocity noise.
    pub noise: Option<NonNegative>,
    /// A cap on the kernel's radius of support.
    pub max_smoothing_length: Option<Positive>,
}

#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct GravityKeys {
    /// G. The default is the problem's, or else follows from the units.
    pub constant: Option<Positive>,
    /// The Plummer-equivalent softening length: one for all particles, or one for each type present.
    pub softening: Option<Form<Positive, SofteningKeys>>,
    /// The tree opens a cell whose estimated error exceeds this fraction of the acceleration. At most 1.
    pub accuracy: Option<Positive>,
    /// η in the step limit sqrt(2 η ε/|a|). At most 1.
    pub step_accuracy: Option<Positive>,
}

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct SofteningKeys {
    /// Gas.
    type0: Option<NonNegative>,
    /// GADGET's halo.
    type1: Option<NonNegative>,
    /// GADGET's disk.
    type2: Option<NonNegative>,
    /// GADGET's bulge.
    type3: Option<NonNegative>,
    /// GADGET's stars.
    type4: Option<NonNegative>,
    /// GADGET's boundary particles.
    type5: Option<NonNegative>,
}

impl SofteningKeys {
    pub fn by_type(&self) -> [Option<f64>; TYPE_COUNT] {
        [self.type0, self.type1, self.type2, self.type3, self.type4, self.type5].map(|length| Some(length?.0))
    }
}

#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct UnitKeys {
    /// The unit of length, in cm.
    pub length_cm: Option<Positive>,
    /// The unit of mass, in g.
    pub mass_g: Option<Positive>,
    /// The unit of velocity, in cm/s.
    pub velocity_cm_s: Option<Positive>,
}

#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct OutputKeys {
    /// Relative to the working directory. The default is the parameter file's stem, under output/.
    pub directory: Option<PathBuf>,
    /// The time between snapshots, counted from the start. The start and the end are always written.
    pub interval: Option<Positive>,
    /// The times of snapshots, in place of an interval.
    pub times: Option<Vec<f64>>,
    /// Add accelerations, rates, time steps and the E0 error to the snapshots.
    pub diagnostics: Option<bool>,
    /// Draw report.html when the run ends.
    pub report: Option<bool>,
    /// A snapshot of more particles than this is written as a set of files.
    pub particles_per_file: Option<std::num::NonZeroU64>,
}

#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct CheckpointKeys {
    /// The wall-clock time between checkpoints, such as 90s, 30m or 2h.
    pub interval: Option<Span>,
    /// Stop with a checkpoint before this much wall-clock time has passed, such as 23h30m or 12:00:00.
    pub wall_limit: Option<Span>,
}
