//! The `initial_conditions` section: a file, or one of the problems, which declare their own keys.

use std::fmt;
use std::path::PathBuf;
use std::sync::LazyLock;

use schemars::JsonSchema;
use serde::de::value::{EnumAccessDeserializer, StringDeserializer};
use serde::de::{DeserializeSeed, Deserializer, EnumAccess, VariantAccess, Visitor};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use sphs_formats::Conventions;
use sphs_particles::{TYPE_COUNT, Vector};
use sphs_problems::Settings;

use super::{CosmologicalBox, Expansion};
use crate::defaults::Defaults;
use crate::error::Fault;
use crate::marks::{Declaration, DefaultIs, InputFile, Positive, schema_of};

/// Where the particles come from. Paths are absolute.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum InitialConditions {
    /// A file, or a set of files.
    File(ParticleFile),
    /// Initial conditions for the formation of structure.
    CosmologicalBox(CosmologicalBox),
    /// The particles that a caller of the library hands over. No parameter file can say this.
    #[serde(skip)]
    Memory,
    /// A built-in problem.
    #[serde(untagged)]
    Problem(Settings),
}

impl InitialConditions {
    pub(super) fn absent() -> Self {
        Self::Memory
    }

    pub(crate) fn is_in_memory(&self) -> bool {
        *self == Self::Memory
    }
}

/// Particles from a GADGET binary or HDF5 file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ParticleFile {
    /// The file, or a set of files by its stem or any member. Relative to the parameter file.
    #[schemars(transform = InputFile)]
    pub path: PathBuf,
    /// The specific internal energy of gas whose energy is zero or absent. With `cosmology` it is physical.
    #[schemars(transform = Positive)]
    pub internal_energy: Option<f64>,
    /// Replace the ids by 1, 2, … in the order of the file, type by type.
    #[serde(default)]
    pub renumber: bool,
    /// Convert the particles, the box and the time from the file's units into `units`. All keys are in the latter.
    #[serde(default)]
    pub convert_units: bool,
    /// With `cosmology`, whose factors of a and h the file's values have. All keys have GADGET's.
    #[schemars(transform = DefaultIs("SWIFT's for a file with its `Units`, else GADGET's"))]
    pub(crate) conventions: Option<Code>,
    /// Place the file's N particles several times, as in `[{offset: [-2, 0, 0], velocity: [1, 0, 0]}, {offset: [2, 0, 0]}]`.
    /// The first copy gets the ids 1 to N, the second N + 1 to 2N, and so on.
    pub copies: Option<Vec<Placement>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Code {
    /// Lengths and masses per h, and peculiar velocities over √a. Also for GIZMO's files.
    Gadget,
    /// No h, and peculiar velocities.
    Swift,
}

/// Where one copy of a file's particles goes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Placement {
    /// Added to the positions.
    pub offset: [f64; 3],
    /// Added to the velocities.
    pub velocity: [f64; 3],
}

impl ParticleFile {
    /// Those in which a comoving run reads the file, given what its header suggests.
    pub fn conventions(&self, suggested: Conventions) -> Conventions {
        match (self.conventions, suggested) {
            (Some(Code::Gadget), _) => Conventions::Gadget,
            (Some(Code::Swift), Conventions::Gadget) => Conventions::SwiftInitial,
            _ => suggested,
        }
    }

    /// The header's box in GADGET's conventions.
    pub(super) fn sides_per_h(
        &self,
        defaults: &Defaults,
        cosmology: Option<Expansion>,
    ) -> Result<Option<Vector>, Fault> {
        match cosmology {
            None if self.conventions.is_some() => Err(Fault::at(
                "initial_conditions.file.conventions",
                "this key is for comoving runs; remove it, or add `cosmology`",
            )),
            Some(Expansion { hubble, .. })
                if self.conventions(defaults.conventions) != Conventions::Gadget =>
            {
                Ok(defaults.sides.map(|sides| sides.map(|side| side * hubble)))
            }
            _ => Ok(defaults.sides),
        }
    }

    /// The particles of each type in all copies of a file that has these.
    pub fn counts_of_copies(&self, counts: [u64; TYPE_COUNT]) -> [u64; TYPE_COUNT] {
        counts.map(|count| count.saturating_mul(self.copies.as_ref().map_or(1, Vec::len) as u64))
    }

    pub(crate) fn check(&self) -> Result<(), Fault> {
        let Some(copies) = &self.copies else { return Ok(()) };
        let repeats = |&k: &usize| copies[..k].iter().any(|earlier| earlier.offset == copies[k].offset);
        let message = match (0..copies.len()).find(repeats) {
            Some(k) => format!("two copies have the offset {:?}; move them apart", copies[k].offset),
            None if copies.is_empty() => "the list is empty; give a copy, or remove this key".to_owned(),
            None => return Ok(()),
        };
        Err(Fault::at("initial_conditions.file.copies", message))
    }
}

/// `file`, and the names of the problems.
pub(crate) fn sources() -> &'static [&'static str] {
    static SCHEMA: LazyLock<Value> = LazyLock::new(|| schema_of::<InitialConditions>().to_value());
    static NAMES: LazyLock<Vec<&str>> =
        LazyLock::new(|| Declaration(&SCHEMA).keys().map(|(name, _)| name).collect());
    &NAMES
}

// By hand, since serde's untagged variants would lose the cause of an error.
impl<'de> Deserialize<'de> for InitialConditions {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_enum("InitialConditions", sources(), SourceVisitor)
    }
}

struct SourceVisitor;

impl<'de> Visitor<'de> for SourceVisitor {
    type Value = InitialConditions;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a file or a problem")
    }

    fn visit_enum<A: EnumAccess<'de>>(self, choice: A) -> Result<Self::Value, A::Error> {
        let (name, keys): (String, _) = choice.variant()?;
        if name == "file" {
            return keys.newtype_variant().map(InitialConditions::File);
        } else if name == "cosmological_box" {
            return keys.newtype_variant().map(InitialConditions::CosmologicalBox);
        }
        Settings::deserialize(EnumAccessDeserializer::new(Chosen(name, keys))).map(InitialConditions::Problem)
    }
}

/// A choice whose name has been read already.
struct Chosen<V>(String, V);

impl<'de, V: VariantAccess<'de>> EnumAccess<'de> for Chosen<V> {
    type Error = V::Error;
    type Variant = V;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, V), V::Error> {
        Ok((seed.deserialize(StringDeserializer::<V::Error>::new(self.0))?, self.1))
    }
}
