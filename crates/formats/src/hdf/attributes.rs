//! Attributes read whatever their width, and whether they are scalars or arrays.

use hdf5::types::{FixedAscii, FixedUnicode, TypeDescriptor, VarLenAscii, VarLenUnicode};
use hdf5::{Attribute, Container, File, H5Type, Location};

use crate::error::{Fault, damaged};

/// Fixed-length strings are cut to this many bytes. We read only short settings from them.
const FIXED_TEXT: usize = 256;

/// The attributes of a group or a dataset. One that does not exist has none.
pub(super) struct Attributes {
    name: String,
    owner: Option<Location>,
}

impl Attributes {
    pub(super) fn of(file: &File, name: &'static str) -> Result<Self, Fault> {
        // A group that is there but cannot be read must not pass for one that says nothing.
        let group = file.link_exists(name).then(|| file.group(name)).transpose()?;
        Ok(Self { name: name.to_owned(), owner: group.map(|group| Location::clone(&group)) })
    }

    pub(super) fn at(owner: &Location) -> Self {
        Self { name: owner.name(), owner: Some(owner.clone()) }
    }

    pub(super) fn exist(&self) -> bool {
        self.owner.is_some()
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    /// Flags and numbers that were stored as text count too.
    pub(super) fn numbers(&self, name: &str) -> Result<Option<Vec<f64>>, Fault> {
        let Some(attribute) = self.get(name) else {
            return Ok(None);
        };
        let numbers = match attribute.dtype()?.to_descriptor() {
            _ if holds_numbers(&attribute) => Some(attribute.read_raw()?),
            Ok(TypeDescriptor::Boolean) => {
                Some(attribute.read_raw::<bool>()?.into_iter().map(f64::from).collect())
            }
            _ => self.text(name)?.and_then(|text| text.trim().parse().ok()).map(|number| vec![number]),
        };
        if numbers.is_none() {
            damaged!("the attribute {}/{name} is not a number", self.name);
        }
        Ok(numbers)
    }

    /// The first number, since some codes store a flag once for each particle type.
    pub(super) fn number(&self, name: &str) -> Result<Option<f64>, Fault> {
        Ok(self.numbers(name)?.and_then(|numbers| numbers.first().copied()))
    }

    pub(super) fn counts(&self, name: &str) -> Result<Option<Vec<u64>>, Fault> {
        let Some(numbers) = self.numbers(name)? else {
            return Ok(None);
        };
        if let Some(number) = numbers.iter().find(|&&number| whole_number(number).is_none()) {
            damaged!("the attribute {}/{name} holds {number}, which is not a count", self.name);
        }
        Ok(numbers.into_iter().map(whole_number).collect())
    }

    /// `None` also if the attribute is not a string.
    pub(super) fn text(&self, name: &str) -> Result<Option<String>, Fault> {
        let Some(attribute) = self.get(name) else {
            return Ok(None);
        };
        match attribute.dtype()?.to_descriptor()? {
            TypeDescriptor::VarLenUnicode => first_string::<VarLenUnicode>(&attribute),
            TypeDescriptor::VarLenAscii => first_string::<VarLenAscii>(&attribute),
            TypeDescriptor::FixedUnicode(_) => first_string::<FixedUnicode<FIXED_TEXT>>(&attribute),
            TypeDescriptor::FixedAscii(_) => first_string::<FixedAscii<FIXED_TEXT>>(&attribute),
            _ => Ok(None),
        }
    }

    fn get(&self, name: &str) -> Option<Attribute> {
        self.owner.as_ref()?.attr(name).ok()
    }
}

fn first_string<T: H5Type + AsRef<[u8]>>(attribute: &Attribute) -> Result<Option<String>, Fault> {
    Ok(attribute.read_raw::<T>()?.first().map(|text| String::from_utf8_lossy(text.as_ref()).into_owned()))
}

/// Whether a dataset or attribute holds integers or floats, of any width.
pub(super) fn holds_numbers(container: &Container) -> bool {
    container.dtype().is_ok_and(|stored| match stored.to_descriptor() {
        Ok(TypeDescriptor::Integer(_) | TypeDescriptor::Unsigned(_) | TypeDescriptor::Float(_)) => true,
        Ok(_) => false,
        // Half and extended precision have no Rust type, but HDF5 converts them.
        Err(_) => stored.conv_to::<f64>().is_some(),
    })
}

/// The count or id that `number` stands for exactly, if any.
pub(super) fn whole_number(number: f64) -> Option<u64> {
    let exact = 0.0..(1u64 << f64::MANTISSA_DIGITS) as f64;
    (exact.contains(&number) && number.fract() == 0.0).then_some(number as u64)
}
