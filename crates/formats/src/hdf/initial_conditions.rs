//! Writing particles in memory as initial conditions.
//!
//! Unlike a snapshot, the file rounds nothing, and states only what its header knows: a parameter file can supply the rest.

use std::path::Path;

use hdf5::{File, Group, H5Type};

use super::header::SWIFT_UNITS;
use super::layout::group_name;
use super::metadata::{array, create_group, scalar, write_counts};
use super::open_file::OpenFile;
use crate::error::{Fault, Result};
use crate::field::IDS;
use crate::header::{Conventions, Header, NO_LAMBDA, Units, Universe};
use crate::partial::{FinishedFile, Partial};
use crate::particle_set::{Dataset, ParticleSet};

/// Writes a file that reads as `set`, bit for bit.
pub fn write_initial_conditions(path: &Path, set: &ParticleSet) -> Result<FinishedFile> {
    let write = || -> Result<_, Fault> {
        let partial = Partial::of(path);
        let file = OpenFile::create(&partial.path)?;
        write_header(file.get(), set.header())?;
        for (kind, particles) in set.types().iter().enumerate().filter(|(_, of_type)| !of_type.ids.is_empty())
        {
            let group = create_group(file.get(), &group_name(kind))?;
            write_dataset(&group, IDS, 1, &particles.ids)?;
            for (name, Dataset { width, values }) in &particles.datasets {
                write_dataset(&group, name, *width, values)?;
            }
        }
        file.close()?;
        Ok(partial.sync()?)
    };
    write().map_err(|fault| fault.writing(path))
}

fn write_dataset<T: H5Type>(group: &Group, name: &str, width: usize, values: &[T]) -> hdf5::Result<()> {
    let shape = if width == 1 { vec![values.len()] } else { vec![values.len() / width, width] };
    group.new_dataset::<T>().obj_track_times(false).no_chunk().shape(shape).create(name)?.write_raw(values)
}

fn write_header(file: &File, header: &Header) -> Result<(), Fault> {
    let group = create_group(file, "Header")?;
    write_counts(&group, header.counts, header.counts)?;
    let sides = header.box_sides.unwrap_or_default();
    array(&group, "BoxSides", &sides)?;

    let integers = [
        ("NumFilesPerSnapshot", Some(1)),
        ("Flag_Entropy_ICs", Some(header.thermal_is_entropy.into())),
        ("ComovingIntegrationOn", Some(header.comoving.into())),
        ("Periodic", header.periodic.map(i32::from)),
    ];
    let Universe { omega_matter, omega_lambda, hubble } = header.universe;
    let redshift = if header.comoving && header.time > 0.0 { 1.0 / header.time - 1.0 } else { 0.0 };
    let floats = [
        ("Time", Some(header.time)),
        ("Redshift", Some(redshift)),
        ("BoxSize", Some(sides.into_iter().fold(0.0, f64::max))),
        ("Omega0", omega_matter),
        ("OmegaLambda", omega_lambda.map(|omega| if omega == 0.0 { NO_LAMBDA } else { omega })),
        ("HubbleParam", hubble),
        ("UnitLength_in_cm", header.units.map(|units| units.length_cm)),
        ("UnitMass_in_g", header.units.map(|units| units.mass_g)),
        ("UnitVelocity_in_cm_per_s", header.units.map(|units| units.velocity_cm_s)),
    ];
    write_known(&group, &integers)?;
    write_known(&group, &floats)?;
    write_conventions(file, &group, header)
}

fn write_known<T: H5Type + Copy>(group: &Group, attributes: &[(&str, Option<T>)]) -> Result<(), Fault> {
    attributes.iter().try_for_each(|&(name, value)| value.map_or(Ok(()), |value| scalar(group, name, value)))
}

/// The marks by which a reader knows values that have SWIFT's factors of a and h.
fn write_conventions(file: &File, group: &Group, header: &Header) -> Result<(), Fault> {
    match header.conventions {
        Conventions::Gadget => Ok(()),
        Conventions::SwiftInitial => {
            let Units { length_cm, mass_g, velocity_cm_s } = header.units.unwrap_or_default();
            let mut units = SWIFT_UNITS.into_iter().zip([length_cm, mass_g, length_cm / velocity_cm_s]);
            let group = create_group(file, "Units")?;
            units.try_for_each(|(name, unit)| scalar(&group, name, unit))
        }
        Conventions::SwiftSnapshot { gamma } => {
            scalar(group, "Scale-factor", header.time)?;
            write_known(&create_group(file, "Cosmology")?, &[("Cosmological run", Some(1))])?;
            write_known(&create_group(file, "HydroScheme")?, &[("Adiabatic index", gamma)])
        }
    }
}
