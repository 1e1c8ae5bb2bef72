//! What a file says about its particles as a whole.

use serde::{Deserialize, Serialize};
use sphs_particles::{TYPE_COUNT, Vector};

use crate::error::{Fault, damaged};

/// The units of length, mass and velocity in cgs. The others follow from them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Units {
    /// The unit of length in cm.
    pub length_cm: f64,
    /// The unit of mass in g.
    pub mass_g: f64,
    /// The unit of velocity in cm/s.
    pub velocity_cm_s: f64,
}

impl Default for Units {
    fn default() -> Self {
        Self { length_cm: 1.0, mass_g: 1.0, velocity_cm_s: 1.0 }
    }
}

/// The cosmological parameters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Universe<T = f64> {
    /// Ω of all matter today.
    pub omega_matter: T,
    /// Ω of the cosmological constant today.
    pub omega_lambda: T,
    /// h = H₀/(100 km/s/Mpc).
    pub hubble: T,
}

/// yt takes a file with ΩΛ = 0 to be in physical coordinates, so our snapshots have this in its place.
pub(crate) const NO_LAMBDA: f64 = 1e-30;

impl Universe<Option<f64>> {
    /// What a header says, in which zeros stand for "not set". Without matter the other two are mere fillers.
    pub(crate) fn stated(omega_matter: Option<f64>, omega_lambda: Option<f64>, hubble: Option<f64>) -> Self {
        let is_set = |value: &f64| value.is_finite() && *value > 0.0;
        let omega_lambda = omega_lambda.map(|omega| if omega == NO_LAMBDA { 0.0 } else { omega });
        omega_matter.filter(is_set).map_or_else(Self::default, |_| Self {
            omega_matter,
            omega_lambda: omega_lambda.filter(|omega| omega.is_finite()),
            hubble: hubble.filter(is_set),
        })
    }
}

/// The factors of a and h in a file's values, if they start a comoving run. Lengths are comoving in all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Conventions {
    /// Lengths and masses per h, velocities of v_pec/√a, and physical energies. Also GIZMO's and ours.
    #[default]
    Gadget,
    /// No h, velocities of v_pec, and physical energies.
    SwiftInitial,
    /// The same, but energies are a^(3(γ − 1)) times the physical ones.
    SwiftSnapshot {
        /// γ, if the file gives it.
        gamma: Option<f64>,
    },
}

/// The header of a file or a set of files, whatever its format.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Header {
    /// Particles of each type.
    pub counts: [u64; TYPE_COUNT],
    /// The time, which is finite. In a `comoving` file, the scale factor.
    pub time: f64,
    /// The sides of the box, unless the file gives none or zero.
    pub box_sides: Option<Vector>,
    /// Whether the box is periodic, if the file says.
    pub periodic: Option<bool>,
    /// The units, if the file gives them.
    pub units: Option<Units>,
    /// The gas's `thermal` is the entropic function A, not the specific internal energy.
    pub thermal_is_entropy: bool,
    /// The file plainly belongs to a cosmological run.
    pub comoving: bool,
    /// As much of the cosmology as the file gives. It may be left over, unless the file is `comoving`.
    pub universe: Universe<Option<f64>>,
    /// Those of the code whose layout the file has.
    pub conventions: Conventions,
}

pub(crate) fn checked_time(time: f64) -> Result<f64, Fault> {
    if !time.is_finite() {
        damaged!("the header gives the time as {time}");
    }
    Ok(time)
}

/// The box that a header gives by one side or by three.
pub(crate) fn checked_box(numbers: &[f64]) -> Result<Option<Vector>, Fault> {
    let usable = numbers.iter().all(|side| side.is_finite() && *side >= 0.0);
    let sides = match *numbers {
        [side] if usable => [side; 3],
        [x, y, z] if usable => [x, y, z],
        _ => damaged!("the header's box size is not one or three finite lengths of zero or more"),
    };
    Ok((!sides.contains(&0.0)).then_some(sides))
}

/// Whether a header without a flag for it is cosmological.
///
/// Files of isolated systems often carry left-over values of the redshift or Ω, so those alone mean
/// nothing: the time must also be the scale factor of that redshift.
pub(crate) fn time_is_scale_factor(time: f64, redshift: f64, omega_matter: Option<f64>) -> bool {
    redshift > 0.0
        && (time * (1.0 + redshift) - 1.0).abs() < 1e-4
        && omega_matter.is_none_or(|omega| omega > 0.0)
}
