//! Everything in a snapshot that is not a particle: the header, the provenance and the datasets' units.

use hdf5::types::VarLenUnicode;
use hdf5::{File, Group, H5Type, Location};
use sphs_particles::{Space, TYPE_COUNT};

use super::layout::FORMAT_VERSION;
use crate::error::Fault;
use crate::field::Dimensions;
use crate::header::{NO_LAMBDA, Units, Universe};

/// 10⁹ Julian years.
const SECONDS_PER_GYR: f64 = 3.15576e16;

/// What is the same in all files of a snapshot.
#[derive(Clone, Debug, PartialEq)]
pub struct SnapshotInfo {
    /// The time or, with a cosmology, the scale factor.
    pub time: f64,
    /// That of a comoving run, whose values follow [`Field::a_scaling`](crate::Field::a_scaling).
    pub cosmology: Option<Universe>,
    /// Open space, or the periodic box.
    pub space: Space,
    /// In open space, the largest absolute value of any particle's coordinate. Unused in a periodic box.
    ///
    /// yt and pynbody take every box to be periodic, so `BoxSize` is written as four times this:
    /// then no image of a particle is nearer to another than the particle itself.
    pub extent: f64,
    /// The units of all values.
    pub units: Units,
    /// Particles of each type in all files together.
    pub total_counts: [u64; TYPE_COUNT],
    /// The number of files.
    pub files: u32,
    /// The parameters of the run, as YAML.
    pub parameters: String,
    /// The version of the program.
    pub program_version: String,
    /// Set for SWIFT's layout in place of GADGET's. Values, here and for the writer, are GADGET's all the same.
    pub swift: Option<SwiftInfo>,
}

/// What only SWIFT's layout records. But for γ it concerns comoving runs alone.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SwiftInfo {
    /// The adiabatic index, on which some powers of a depend.
    pub gamma: f64,
    /// The time since the big bang, per h.
    pub age: f64,
    /// H₀ in the inverse of that unit.
    pub hubble_constant: f64,
    /// The gas's share of the mass.
    pub gas_share: f64,
}

impl SnapshotInfo {
    /// a and h, in a comoving run.
    pub(super) fn expansion(&self) -> Option<(f64, f64)> {
        self.cosmology.map(|universe| (self.time, universe.hubble))
    }

    /// The side of a cube that other programs may take to be periodic.
    pub(super) fn box_size(&self) -> f64 {
        match self.space {
            Space::Periodic(sides) => sides.into_iter().fold(0.0, f64::max),
            Space::Open => Some(4.0 * self.extent).filter(|size| size.is_finite()).unwrap_or(0.0),
        }
    }
}

/// A group without time stamps, so that equal runs give equal bytes.
pub(super) fn create_group(parent: &Group, name: &str) -> hdf5::Result<Group> {
    parent.create_group_builder().obj_track_times(false).create(name)
}

/// The attributes that every header has for each type, in a file with `counts` of its set's `totals`.
pub(super) fn write_counts(
    header: &Group,
    counts: [u64; TYPE_COUNT],
    totals: [u64; TYPE_COUNT],
) -> Result<(), Fault> {
    array(header, "NumPart_ThisFile", &counts.map(u64::cast_signed))?;
    array(header, "NumPart_Total", &totals.map(|total| total as u32))?;
    array(header, "NumPart_Total_HighWord", &totals.map(|total| (total >> 32) as u32))?;
    array(header, "MassTable", &[0.0; TYPE_COUNT])
}

pub(super) fn write_header(file: &File, info: &SnapshotInfo, counts: [u64; TYPE_COUNT]) -> Result<(), Fault> {
    let (periodic, sides) = match info.space {
        Space::Periodic(sides) => (1, sides),
        Space::Open => (0, [0.0; 3]),
    };
    let Units { length_cm, mass_g, velocity_cm_s } = info.units;
    let (redshift, universe) = match info.cosmology {
        Some(universe) if universe.omega_lambda == 0.0 => {
            (1.0 / info.time - 1.0, Universe { omega_lambda: NO_LAMBDA, ..universe })
        }
        Some(universe) => (1.0 / info.time - 1.0, universe),
        None => (0.0, Universe { hubble: 1.0, ..Universe::default() }),
    };

    let header = create_group(file, "Header")?;
    write_counts(&header, counts, info.total_counts)?;
    array(&header, "BoxSides", &sides)?;
    scalar(&header, "Time", info.time)?;
    match info.cosmology {
        Some(_) => scalar(&header, "ComovingIntegrationOn", 1i32)?,
        // Without this pynbody gives the age of a universe as the time.
        None => scalar(&header, "Time_GYR", info.time * (length_cm / velocity_cm_s / SECONDS_PER_GYR))?,
    }
    for (name, value) in [
        ("BoxSize", info.box_size()),
        ("Redshift", redshift),
        ("Omega0", universe.omega_matter),
        ("OmegaLambda", universe.omega_lambda),
        ("HubbleParam", universe.hubble),
        ("UnitLength_in_cm", length_cm),
        ("UnitMass_in_g", mass_g),
        ("UnitVelocity_in_cm_per_s", velocity_cm_s),
    ] {
        scalar(&header, name, value)?;
    }
    scalar(&header, "NumFilesPerSnapshot", info.files.cast_signed())?;
    scalar(&header, "Flag_Entropy_ICs", 0i32)?;
    scalar::<i32>(&header, "Periodic", periodic)
}

pub(super) fn write_provenance(file: &File, info: &SnapshotInfo) -> Result<(), Fault> {
    let provenance = create_group(file, "Provenance")?;
    scalar(&provenance, "FormatVersion", FORMAT_VERSION)?;
    text(&provenance, "Program", "SPHS")?;
    text(&provenance, "ProgramVersion", &info.program_version)?;
    text(&provenance, "Parameters", &info.parameters)
}

/// A dataset's units as GADGET-4 gives them, and again in the form from which pynbody takes them.
/// Only a comoving run has a power of a.
pub(super) fn write_units(
    dataset: &Location,
    dimensions: Dimensions,
    a_scaling: Option<f64>,
    units: Units,
) -> Result<(), Fault> {
    let [length, mass, velocity] = dimensions;
    let (a_scaling, h_scaling, frame) = match a_scaling {
        Some(power) => (power, f64::from(-length - mass), "comoving"),
        None => (0.0, 0.0, "physical"),
    };
    let to_cgs = units.length_cm.powi(length) * units.mass_g.powi(mass) * units.velocity_cm_s.powi(velocity);
    for (name, value) in [
        ("a_scaling", a_scaling),
        ("h_scaling", h_scaling),
        ("length_scaling", length.into()),
        ("mass_scaling", mass.into()),
        ("velocity_scaling", velocity.into()),
        ("to_cgs", to_cgs),
        ("aexp-scale-exponent", a_scaling),
        ("h-scale-exponent", h_scaling),
        ("CGSConversionFactor", to_cgs),
    ] {
        scalar(dataset, name, value)?;
    }
    // pynbody drops the last character, so the text must not end in an exponent.
    text(dataset, "VarDescription", &format!("In units of U_L^{length} U_M^{mass} U_V^{velocity} ({frame})"))
}

pub(super) fn scalar<T: H5Type>(owner: &Location, name: &str, value: T) -> Result<(), Fault> {
    Ok(owner.new_attr::<T>().create(name)?.write_scalar(&value)?)
}

pub(super) fn array<T: H5Type>(owner: &Location, name: &str, values: &[T]) -> Result<(), Fault> {
    Ok(owner.new_attr::<T>().shape(values.len()).create(name)?.write_raw(values)?)
}

pub(super) fn text(owner: &Location, name: &str, value: &str) -> Result<(), Fault> {
    let unstorable = |_| Fault::Refused(format!("the text of {name} holds a NUL character; remove it"));
    scalar(owner, name, value.parse::<VarLenUnicode>().map_err(unstorable)?)
}
