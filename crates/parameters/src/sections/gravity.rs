//! The `gravity` section.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sphs_formats::Units;
use sphs_particles::{SINK_TYPE, Space, TYPE_COUNT, Vector};

use super::mesh;
use crate::defaults::Defaults;
use crate::error::Fault;
use crate::form::Form;
use crate::marks::{AtMost, DefaultIs, NonNegative, OnResume, Positive};

/// Newton's constant in cgs (CODATA 2018).
const G_CGS: f64 = 6.67430e-8;

/// Self-gravity.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Gravity {
    /// G. From the units it is 6.67430e-8 in cgs.
    #[serde(rename = "constant")]
    #[schemars(transform = Positive, transform = DefaultIs("the problem's, or from `units`"))]
    constant_key: Option<f64>,
    /// The Plummer-equivalent length ε: one for all particles, or one for each type that has particles. That of
    /// sinks is at most `sinks.radius`/2.8.
    #[serde(rename = "softening")]
    #[schemars(transform = Positive, transform = DefaultIs("the problem's, or that of the sinks"))]
    softening_key: Option<Form<f64, ByType>>,
    /// With `cosmology` the softening is comoving until its physical length reaches this one, and stays at this from
    /// then on. One for all particles, or one for each type that is to have such a cap.
    #[serde(rename = "max_physical_softening")]
    #[schemars(transform = Positive)]
    cap_key: Option<Form<f64, ByType>>,
    /// The tree opens a cell whose estimated error exceeds this fraction of the acceleration.
    #[schemars(transform = Positive, transform = AtMost(1), transform = OnResume::LimitsSteps)]
    pub accuracy: f64,
    /// η in the step limit sqrt(2 η ε/a).
    #[schemars(transform = Positive, transform = AtMost(1), transform = OnResume::LimitsSteps)]
    pub step_accuracy: f64,
    /// In a periodic box, the cells of the mesh along the longest side. More take time from the tree, and memory.
    #[serde(rename = "mesh")]
    #[schemars(transform = Positive, transform = AtMost(mesh::MOST_CELLS))]
    #[schemars(transform = DefaultIs("for 3 to 8 cells to a particle"))]
    mesh_key: Option<u32>,

    /// G, in the run's units.
    #[serde(skip)]
    pub constant: f64,
    /// ε of each type: positive if it has particles, else 0.
    #[serde(skip)]
    pub softening: [f64; TYPE_COUNT],
    /// The cap on a ε of each type in a comoving run; infinite where there is none.
    #[serde(skip)]
    pub max_physical_softening: [f64; TYPE_COUNT],
    /// The cells of the mesh along each side, if the box is periodic.
    #[serde(skip)]
    pub mesh: Option<[usize; 3]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct ByType {
    /// ε of the gas.
    #[schemars(transform = NonNegative)]
    type0: Option<f64>,
    /// ε of GADGET's halo particles.
    #[schemars(transform = NonNegative)]
    type1: Option<f64>,
    /// ε of its disk particles.
    #[schemars(transform = NonNegative)]
    type2: Option<f64>,
    /// ε of its bulge particles.
    #[schemars(transform = NonNegative)]
    type3: Option<f64>,
    /// ε of its stars.
    #[schemars(transform = NonNegative)]
    type4: Option<f64>,
    /// ε of its boundary particles.
    #[schemars(transform = NonNegative)]
    type5: Option<f64>,
}

impl ByType {
    fn lengths(key: Option<Form<f64, Self>>) -> [Option<f64>; TYPE_COUNT] {
        match key {
            Some(Form::Short(length)) => [Some(length); TYPE_COUNT],
            Some(Form::Long(Self { type0, type1, type2, type3, type4, type5 })) => {
                [type0, type1, type2, type3, type4, type5]
            }
            None => [None; TYPE_COUNT],
        }
    }

    fn of([type0, type1, type2, type3, type4, type5]: [Option<f64>; TYPE_COUNT]) -> Self {
        Self { type0, type1, type2, type3, type4, type5 }
    }
}

impl Default for Gravity {
    fn default() -> Self {
        Self {
            constant_key: None,
            softening_key: None,
            cap_key: None,
            accuracy: 0.002,
            step_accuracy: 0.025,
            mesh_key: None,
            mesh: None,
            constant: 0.0,
            softening: [0.0; TYPE_COUNT],
            max_physical_softening: [f64::INFINITY; TYPE_COUNT],
        }
    }
}

impl Gravity {
    /// The support of the softening spline over the Plummer-equivalent length.
    pub const SUPPORT_PER_SOFTENING: f64 = 2.8;

    /// Newton's constant in these units.
    pub fn constant_in(units: Units) -> f64 {
        G_CGS * (units.mass_g / units.length_cm) / units.velocity_cm_s.powi(2)
    }

    /// The section, if gravity is on.
    pub(super) fn chosen(given: Option<Form<bool, Self>>, on_by_default: bool) -> Option<Self> {
        given.unwrap_or(Form::Short(on_by_default)).switched_on()
    }

    pub(super) fn check(&self, has_default_softening: bool) -> Result<(), Fault> {
        if self.softening_key.is_none() && !has_default_softening {
            let message = "gravity needs a softening length; give one, or one for each type";
            return Err(Fault::missing("gravity.softening", message));
        }
        Ok(())
    }

    /// `of_sinks` is the longest softening that sinks may have, if there are any.
    pub(super) fn resolve(
        &mut self,
        defaults: &Defaults,
        space: Space,
        units: Units,
        of_sinks: Option<f64>,
    ) -> Result<(), Fault> {
        let (own_constant, own_softening) = defaults.gravity.unzip();
        let own_softening = own_softening.or(of_sinks);
        self.check(own_softening.is_some())?;

        self.constant = *self.constant_key.get_or_insert(own_constant.unwrap_or(Self::constant_in(units)));
        if !self.constant.is_normal() {
            let message =
                format!("G is {:?} in these units; check the units, or give another value", self.constant);
            return Err(Fault::at("gravity.constant", message));
        }

        let lengths = ByType::lengths(self.softening_key);
        for kind in (0..TYPE_COUNT).filter(|kind| defaults.counts[*kind] > 0) {
            self.softening[kind] =
                lengths[kind].or(own_softening).filter(|length| *length > 0.0).ok_or_else(|| {
                    let message =
                        format!("there are particles of type {kind}; give them a softening above 0");
                    Fault::at(&format!("gravity.softening.type{kind}"), message)
                })?;
        }
        if let Some(longest) = of_sinks {
            let sink = usize::from(SINK_TYPE);
            self.softening[sink] =
                lengths[sink].filter(|&length| length > 0.0).map_or(longest, |own| own.min(longest));
        }
        let in_use = self.softening.map(|length| (length > 0.0).then_some(length));
        self.softening_key = Some(Form::Long(ByType::of(in_use)));

        match space {
            Space::Periodic(sides) => self.resolve_mesh(sides, defaults.counts),
            Space::Open if self.mesh_key.is_none() => Ok(()),
            Space::Open => {
                Err(Fault::at("gravity.mesh", "open space has no mesh; remove this key, or give box.size"))
            }
        }
    }

    fn resolve_mesh(&mut self, sides: Vector, counts: [u64; TYPE_COUNT]) -> Result<(), Fault> {
        let cells = mesh::cells(self.mesh_key, sides, counts)?;
        (self.mesh, self.mesh_key) = (Some(cells), cells.into_iter().max().map(|most| most as u32));
        let longest = 0.5 * sides.into_iter().fold(f64::INFINITY, f64::min) / Self::SUPPORT_PER_SOFTENING;
        if self.softening.iter().any(|&length| length >= longest) {
            let message = format!(
                "the softening reaches 2.8 times this length, which must be within half the periodic box; \
                 give less than {longest:.4e}"
            );
            return Err(Fault::at("gravity.softening", message));
        }
        Ok(())
    }

    /// After the softenings, which tell the types in use.
    pub(super) fn resolve_caps(&mut self, is_comoving: bool) -> Result<(), Fault> {
        if self.cap_key.is_some() && !is_comoving {
            let message = "this key is for comoving runs; remove it, or add `cosmology`";
            return Err(Fault::at("gravity.max_physical_softening", message));
        }
        let given = ByType::lengths(self.cap_key);
        let caps = std::array::from_fn(|kind| given[kind].filter(|_| self.softening[kind] > 0.0));
        if let Some(kind) = caps.iter().position(|cap| *cap == Some(0.0)) {
            let message = format!("there are particles of type {kind}; give them a cap above 0, or none");
            return Err(Fault::at(&format!("gravity.max_physical_softening.type{kind}"), message));
        }
        self.max_physical_softening = caps.map(|cap| cap.unwrap_or(f64::INFINITY));
        self.cap_key = caps.iter().any(Option::is_some).then(|| Form::Long(ByType::of(caps)));
        Ok(())
    }
}
