//! The factors between a dataset's values in GADGET's conventions and in SWIFT's.

use hdf5::File;
use sphs_particles::math::pow;

use crate::error::Fault;
use crate::field::Field;
use crate::hdf::attributes::Attributes;
use crate::hdf::column::Column;
use crate::header::{Conventions, Header};

/// The support over the smoothing length. It is that of Wendland's C2 kernel, with which swiftsimio draws, so that
/// its pictures have the run's support whatever the run's kernel.
pub(super) const KERNEL_GAMMA: f64 = 1.936_492;

pub(super) const POWER_OF_A: &str = "a-scale exponent";
pub(super) const IS_PHYSICAL: &str = "Value stored as physical";
pub(super) const EXPONENTS: [&str; 3] = ["U_L exponent", "U_M exponent", "U_t exponent"];

/// What SWIFT's attributes say of a dataset.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Scaling {
    /// The powers of length, mass and time.
    pub(super) exponents: [f64; 3],
    /// The physical value is the stored one times this power of a.
    pub(super) power_of_a: f64,
}

impl Scaling {
    pub(crate) fn of(field: Field, gamma: f64) -> Self {
        let [length, mass, velocity] = field
            .dimensions()
            .map_or([3.0 * (gamma - 1.0), 1.0 - gamma, 2.0], |powers| powers.map(f64::from));
        let power_of_a = match field {
            Field::Velocities => 0.0,
            Field::InternalEnergy => -3.0 * (gamma - 1.0),
            Field::Pressure => -3.0 * gamma,
            _ => field.a_scaling(),
        };
        Self { exponents: [length + velocity, mass, 0.0 - velocity], power_of_a }
    }

    /// `None` for a dataset without SWIFT's attributes.
    fn stated(column: &Column) -> Result<Option<Self>, Fault> {
        let attributes = column.attributes();
        let [length, mass, time] = EXPONENTS.map(|name| attributes.number(name));
        let (Some(length), Some(mass), Some(time), Some(power)) =
            (length?, mass?, time?, attributes.number(POWER_OF_A)?)
        else {
            return Ok(None);
        };
        let is_physical = attributes.number(IS_PHYSICAL)?.is_some_and(|flag| flag != 0.0);
        Ok(Some(Self { exponents: [length, mass, time], power_of_a: if is_physical { 0.0 } else { power } }))
    }

    /// The power of a that GADGET's layout gives this dataset.
    fn gadgets_power_of_a(self, name: &str) -> f64 {
        let [length, _, time] = self.exponents;
        let exceptions = [Field::Velocities, Field::Potential, Field::Acceleration, Field::Entropy];
        exceptions.into_iter().find(|field| field.name() == name).map_or(length + time, Field::a_scaling)
    }
}

/// What the factors of one snapshot depend on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conversion {
    /// a and h, in a comoving run.
    expansion: Option<(f64, f64)>,
    kernel_gamma: f64,
}

impl Conversion {
    /// For a file that we write.
    pub(crate) fn new(expansion: Option<(f64, f64)>) -> Self {
        Self { expansion, kernel_gamma: KERNEL_GAMMA }
    }

    /// For a file that we read. It changes nothing in a file that is not SWIFT's, and leaves the factors of a and h
    /// unless the file says enough of them.
    pub(crate) fn stated<'a>(
        file: &File,
        header: &Header,
        mut positions: impl Iterator<Item = &'a Column>,
    ) -> Result<Self, Fault> {
        let is_labelled = positions.all(|column| column.attributes().has(POWER_OF_A));
        let is_snapshot = matches!(header.conventions, Conventions::SwiftSnapshot { .. });
        let hubble = header.universe.hubble.filter(|_| is_snapshot && is_labelled);
        let kernel_gamma = Attributes::of(file, "HydroScheme")?.number("Kernel gamma")?;
        Ok(Self {
            expansion: hubble.map(|hubble| (header.time, hubble)),
            kernel_gamma: kernel_gamma.filter(|ratio| ratio.is_normal() && *ratio > 0.0).unwrap_or(1.0),
        })
    }

    /// h, if values are without it.
    pub(crate) fn hubble(self) -> Option<f64> {
        self.expansion.map(|(_, hubble)| hubble)
    }

    /// GADGET's value over SWIFT's, for the dataset that we call `name`.
    pub(crate) fn factor(self, name: &str, scaling: Scaling) -> f64 {
        let kernel = if name == Field::SmoothingLength.name() { self.kernel_gamma } else { 1.0 };
        self.expansion.map_or(kernel, |(a, hubble)| {
            let power_of_a = scaling.power_of_a - scaling.gadgets_power_of_a(name);
            kernel * pow(a, power_of_a) * pow(hubble, scaling.exponents.iter().sum())
        })
    }

    /// The same for a dataset that is read. Masses from the header have no `column`.
    pub(crate) fn factor_of(self, name: &str, column: Option<&Column>) -> Result<f64, Fault> {
        let scaling = match column {
            _ if self.expansion.is_none() => Some(Scaling::default()),
            Some(column) => Scaling::stated(column)?,
            None => Some(Scaling { exponents: [0.0, 1.0, 0.0], power_of_a: 0.0 }),
        };
        Ok(scaling.map_or(1.0, |scaling| self.factor(name, scaling)))
    }
}
