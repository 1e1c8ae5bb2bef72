//! The datasets of a snapshot: their names, shapes, dimensions and precision.

use sphs_particles::Column;
pub(crate) use sphs_particles::Dimensions;

/// A quantity that a snapshot can hold for each particle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Field {
    /// The position, always stored in double precision.
    Coordinates,
    /// The velocity.
    Velocities,
    /// The mass.
    Masses,
    /// The specific internal energy u.
    InternalEnergy,
    /// The density ρ.
    Density,
    /// The pressure P.
    Pressure,
    /// The entropic function A = P/ρ^γ.
    Entropy,
    /// The radius of the kernel's support.
    SmoothingLength,
    /// The dissipation parameter α, before the Balsara factor.
    Alpha,
    /// The Balsara factor B.
    BalsaraFactor,
    /// The total acceleration.
    Acceleration,
    /// The gravitational potential.
    Potential,
    /// The particle's time step.
    TimeStep,
    /// ∇·v.
    VelocityDivergence,
    /// dm/dt.
    MassRate,
    /// The dimensionless zeroth-order error vector of the momentum equation.
    E0Error,
    /// du/dt.
    InternalEnergyRate,
    /// One that its declaration describes.
    Column(Column),
}

impl Field {
    /// The fields whose datasets must have the right shape. Others of a file that do not fit are passed over.
    pub(crate) const CHECKED: [Self; 9] = [
        Self::Coordinates,
        Self::Velocities,
        Self::Masses,
        Self::InternalEnergy,
        Self::Entropy,
        Self::Alpha,
        Self::Density,
        Self::Pressure,
        Self::SmoothingLength,
    ];

    /// The dataset's name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Coordinates => "Coordinates",
            Self::Velocities => "Velocities",
            Self::Masses => "Masses",
            Self::InternalEnergy => "InternalEnergy",
            Self::Density => "Density",
            Self::Pressure => "Pressure",
            Self::Entropy => "Entropy",
            Self::SmoothingLength => "SmoothingLength",
            Self::Alpha => "Alpha",
            Self::BalsaraFactor => "BalsaraFactor",
            Self::Acceleration => "Acceleration",
            Self::Potential => "Potential",
            Self::TimeStep => "TimeStep",
            Self::VelocityDivergence => "VelocityDivergence",
            Self::MassRate => "MassRate",
            Self::E0Error => "E0Error",
            Self::InternalEnergyRate => "InternalEnergyRate",
            Self::Column(column) => column.name,
        }
    }

    /// Whether a dataset of this name, in the singular or the plural, is one that any snapshot may hold.
    pub fn is_reserved(name: &str) -> bool {
        use Field::*;
        let of_all = [Coordinates, Velocities, Masses, Acceleration, Potential, TimeStep];
        let of_gas = [InternalEnergy, Density, Pressure, Entropy, SmoothingLength, Alpha, BalsaraFactor];
        let diagnostics = [VelocityDivergence, MassRate, E0Error, InternalEnergyRate];
        let names = of_all.into_iter().chain(of_gas).chain(diagnostics).map(Field::name);
        names.chain([IDS]).any(|own| own == our_name(name))
    }

    /// Numbers per particle.
    pub fn components(self) -> usize {
        match self {
            Self::Coordinates | Self::Velocities | Self::Acceleration | Self::E0Error => 3,
            Self::Column(column) => column.width,
            _ => 1,
        }
    }

    /// In a comoving run, the physical value is the stored one times this power of the scale factor.
    ///
    /// Lengths are comoving and speeds physical, but for what GADGET stores otherwise.
    pub fn a_scaling(self) -> f64 {
        match self {
            Self::Velocities => 0.5,
            Self::Potential => -1.0,
            Self::Acceleration => -2.0,
            _ => self.dimensions().map_or(0.0, |[length, ..]| length.into()),
        }
    }

    /// The powers of length, mass and velocity. `None` for the entropy, whose dimensions depend on γ.
    pub fn dimensions(self) -> Option<Dimensions> {
        Some(match self {
            Self::Coordinates | Self::SmoothingLength => [1, 0, 0],
            Self::Velocities => [0, 0, 1],
            Self::Masses => [0, 1, 0],
            Self::InternalEnergy | Self::Potential => [0, 0, 2],
            Self::Density => [-3, 1, 0],
            Self::Pressure => [-3, 1, 2],
            Self::Entropy => return None,
            Self::Alpha | Self::BalsaraFactor | Self::E0Error => [0, 0, 0],
            Self::Acceleration => [-1, 0, 2],
            Self::TimeStep => [1, 0, -1],
            Self::VelocityDivergence => [-1, 0, 1],
            Self::MassRate => [-1, 1, 1],
            Self::InternalEnergyRate => [-1, 0, 3],
            Self::Column(column) => column.dimensions,
        })
    }
}

/// The dataset of the particles' ids.
pub(crate) const IDS: &str = "ParticleIDs";

/// The fields that SWIFT names in the plural, and GADGET does not.
const PLURALS: [(Field, &str); 9] = [
    (Field::InternalEnergy, "InternalEnergies"),
    (Field::Density, "Densities"),
    (Field::Pressure, "Pressures"),
    (Field::Entropy, "Entropies"),
    (Field::SmoothingLength, "SmoothingLengths"),
    (Field::Acceleration, "Accelerations"),
    (Field::Potential, "Potentials"),
    (Field::TimeStep, "TimeSteps"),
    (Field::VelocityDivergence, "VelocityDivergences"),
];

/// The name in SWIFT's layout of a dataset of ours.
pub(crate) fn swifts_name(name: &str) -> &str {
    PLURALS.iter().find(|(field, _)| field.name() == name).map_or(name, |(_, plural)| plural)
}

/// Our name for a dataset that another code may have named in the singular or the plural.
pub(crate) fn our_name(name: &str) -> &str {
    match name {
        "Coordinate" => Field::Coordinates.name(),
        "Velocity" => Field::Velocities.name(),
        "Mass" => Field::Masses.name(),
        "ParticleID" => IDS,
        _ => PLURALS.iter().find(|(_, plural)| *plural == name).map_or(name, |(field, _)| field.name()),
    }
}

/// The floating-point type of a dataset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    /// 32 bits.
    Single,
    /// 64 bits.
    Double,
}

impl Precision {
    /// The narrower type whose normal numbers span these magnitudes.
    ///
    /// If every value is zero, `smallest_nonzero_abs` may be zero or infinite.
    pub fn holding(smallest_nonzero_abs: f64, largest_abs: f64) -> Self {
        let underflows = smallest_nonzero_abs > 0.0 && smallest_nonzero_abs < f64::from(f32::MIN_POSITIVE);
        if underflows || largest_abs > f64::from(f32::MAX) { Self::Double } else { Self::Single }
    }
}
