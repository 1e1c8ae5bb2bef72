//! The header of an HDF5 file, gathered from wherever GADGET-2, GADGET-4, GIZMO and SWIFT keep it.

use hdf5::File;
use sphs_particles::{TYPE_COUNT, Vector};

use super::attributes::{Attributes, whole_number};
use super::layout::FORMAT_VERSION;
use crate::contents::Summary;
use crate::error::{Fault, refuse};
use crate::header::{Conventions, Header, Units, Universe, checked_box, checked_time, time_is_scale_factor};

/// The groups and attributes that can say whether the box is periodic.
const PERIODIC_FLAGS: [(&str, &str); 4] = [
    ("Header", "Periodic"),
    ("Parameters", "InitialConditions:periodic"), // SWIFT
    ("RuntimePars", "PeriodicBoundariesOn"),      // SWIFT's older initial conditions
    ("Parameters", "PeriodicBoundariesOn"),
];

/// Those that can say whether the run is cosmological.
const COMOVING_FLAGS: [(&str, &str); 3] = [
    ("Header", "ComovingIntegrationOn"),     // GIZMO
    ("Parameters", "ComovingIntegrationOn"), // GADGET-4
    SWIFT_COMOVING_FLAG,
];
const SWIFT_COMOVING_FLAG: (&str, &str) = ("Cosmology", "Cosmological run");

pub(super) const SWIFT_UNITS: [&str; 3] =
    ["Unit length in cgs (U_L)", "Unit mass in cgs (U_M)", "Unit time in cgs (U_t)"];

/// Refuses a snapshot of ours whose format we do not know.
pub(super) fn check_format(file: &File) -> Result<(), Fault> {
    let provenance = Attributes::of(file, "Provenance")?;
    match provenance.number("FormatVersion")? {
        None => Ok(()),
        Some(version) if version <= FORMAT_VERSION.into() => Ok(()),
        Some(version) => refuse!(
            "is a snapshot of format version {version}, and this program reads up to version {FORMAT_VERSION}; \
             use a newer SPHS"
        ),
    }
}

/// The summary, and each type's mass or zero.
pub(super) fn read(file: &File) -> Result<(Summary, [f64; TYPE_COUNT]), Fault> {
    let attributes = Attributes::of(file, "Header")?;
    if !attributes.exist() {
        refuse!("is an HDF5 file without a group Header; convert it to GADGET's layout");
    }
    if let Some(dimension) = attributes.number("Dimension")?.filter(|&dimension| dimension != 3.0) {
        refuse!("has Header/Dimension = {dimension}; give initial conditions in three dimensions");
    }

    let totals = attributes.counts("NumPart_Total")?;
    let stated_files = attributes.counts("NumFilesPerSnapshot")?.and_then(|files| files.first().copied());
    let files = stated_files.unwrap_or(1).max(1);
    let Some(counts) = attributes.counts("NumPart_ThisFile")?.or(totals.clone().filter(|_| files == 1))
    else {
        refuse!("has no Header/NumPart_ThisFile; add it, with the number of particles of each type");
    };
    if stated_files.is_none() && totals.iter().flatten().zip(&counts).any(|(total, here)| total > here) {
        refuse!("holds fewer particles than Header/NumPart_Total, but has no NumFilesPerSnapshot; add it");
    }
    if let Some(kind) = (TYPE_COUNT..counts.len()).find(|&kind| counts[kind] > 0) {
        refuse!("has particles of type {kind}; remove them, or move them to one of the types 1 to 5");
    }

    let conventions = read_conventions(file)?;
    let time = read_time(&attributes, conventions)?;
    let sides = attributes.numbers("BoxSides")?.or(attributes.numbers("BoxSize")?);
    let comoving = match first_flag(file, &COMOVING_FLAGS)? {
        Some(flag) => flag,
        None => time_is_scale_factor(
            time,
            attributes.number("Redshift")?.unwrap_or(0.0),
            attributes.number("Omega0")?,
        ),
    };
    let box_sides = match sides.as_deref() {
        Some(&[size]) => checked_box(&compiled_shape(file)?.map(|share| share * size))?,
        sides => checked_box(sides.unwrap_or(&[0.0]))?,
    };
    let header = Header {
        counts: by_type(Some(counts)),
        time,
        box_sides,
        periodic: first_flag(file, &PERIODIC_FLAGS)?.or(compiled_periodic(file)?),
        units: read_units(file, comoving)?,
        thermal_is_entropy: attributes.number("Flag_Entropy_ICs")?.is_some_and(|flag| flag != 0.0),
        comoving,
        universe: read_universe(file)?,
        conventions,
    };
    let totals = by_type(totals).map(|total| total as u32);
    Ok((Summary { header, files, totals, has_thermal: false }, by_type(attributes.numbers("MassTable")?)))
}

/// GADGET-4 lists in `Config` the options that it was compiled with, and is periodic only with `PERIODIC`.
fn compiled_periodic(file: &File) -> Result<Option<bool>, Fault> {
    let (config, parameters) = (Attributes::of(file, "Config")?, Attributes::of(file, "Parameters")?);
    if config.has("PERIODIC") {
        return Ok(Some(true));
    }
    // AREPO has such a list too, but needs no option to be periodic.
    let is_arepo = config.has("VORONOI") || parameters.has("SofteningTypeOfPartType0");
    Ok((config.exist() && !is_arepo).then_some(false))
}

/// The box's sides over `BoxSize`. GADGET-4 halves a side `LONG_X_BITS` times; AREPO multiplies it by `LONG_X`.
fn compiled_shape(file: &File) -> Result<Vector, Fault> {
    let config = Attributes::of(file, "Config")?;
    let share = |axis| {
        let bits = config.number(&format!("LONG_{axis}_BITS"))?.unwrap_or(0.0);
        let Some(bits) = whole_number(bits).filter(|&bits| bits < 32) else {
            refuse!("has Config/LONG_{axis}_BITS = {bits}; make it a whole number from 0 to 31");
        };
        Ok(config.number(&format!("LONG_{axis}"))?.unwrap_or(1.0) / f64::from(1u32 << bits))
    };
    Ok([share('X')?, share('Y')?, share('Z')?])
}

/// GADGET-4 may list fewer than six types, and SWIFT lists seven.
fn by_type<T: Copy + Default>(values: Option<Vec<T>>) -> [T; TYPE_COUNT] {
    let values = values.unwrap_or_default();
    std::array::from_fn(|kind| values.get(kind).copied().unwrap_or_default())
}

fn first_flag(file: &File, places: &[(&'static str, &str)]) -> Result<Option<bool>, Fault> {
    for (group, name) in places {
        if let Some(flag) = Attributes::of(file, group)?.number(name)? {
            return Ok(Some(flag != 0.0));
        }
    }
    Ok(None)
}

fn read_universe(file: &File) -> Result<Universe<Option<f64>>, Fault> {
    const GADGET: [&str; 3] = ["Omega0", "OmegaLambda", "HubbleParam"];
    const GIZMO: [&str; 3] = ["Omega_Matter", "Omega_Lambda", "HubbleParam"];
    const SWIFT: [&str; 3] = ["Omega_m", "Omega_lambda", "h"];

    for (group, names) in
        [("Header", GADGET), ("Header", GIZMO), ("Parameters", GADGET), ("Cosmology", SWIFT)]
    {
        let attributes = Attributes::of(file, group)?;
        let [matter, lambda, hubble] = names.map(|name| attributes.number(name));
        let universe = Universe::stated(matter?, lambda?, hubble?);
        if universe.omega_matter.is_some() {
            return Ok(universe);
        }
    }
    Ok(Universe::default())
}

fn read_conventions(file: &File) -> Result<Conventions, Fault> {
    Ok(if first_flag(file, &[SWIFT_COMOVING_FLAG])? == Some(true) {
        Conventions::SwiftSnapshot { gamma: Attributes::of(file, "HydroScheme")?.number("Adiabatic index")? }
    } else if Attributes::of(file, "Units")?.has(SWIFT_UNITS[0]) {
        Conventions::SwiftInitial
    } else {
        Conventions::Gadget
    })
}

/// SWIFT's `Time` is the age of the universe.
fn read_time(attributes: &Attributes, conventions: Conventions) -> Result<f64, Fault> {
    if !matches!(conventions, Conventions::SwiftSnapshot { .. }) {
        return checked_time(attributes.number("Time")?.unwrap_or(0.0));
    }
    let from_redshift = attributes.number("Redshift")?.map(|redshift| 1.0 / (1.0 + redshift));
    match attributes.number("Scale-factor")?.or(from_redshift) {
        Some(a) if a > 0.0 => checked_time(a),
        _ => refuse!("is a cosmological snapshot of SWIFT without a Header/Scale-factor above 0; add it"),
    }
}

/// Those of a comoving file are per h, unless it is SWIFT's.
fn read_units(file: &File, comoving: bool) -> Result<Option<Units>, Fault> {
    const GADGET: [&str; 3] = ["UnitLength_in_cm", "UnitMass_in_g", "UnitVelocity_in_cm_per_s"];
    const GIZMO: [&str; 3] = ["UnitLength_In_CGS", "UnitMass_In_CGS", "UnitVelocity_In_CGS"];

    let places = [
        ("Header", GADGET),
        ("Header", GIZMO),
        ("Parameters", GADGET),
        ("Units", GADGET),
        ("Units", SWIFT_UNITS),
    ];
    for (group, names) in places {
        let attributes = Attributes::of(file, group)?;
        let [length, mass, third] = names.map(|name| attributes.number(name));
        let (Some(length_cm), Some(mass_g), Some(third)) = (length?, mass?, third?) else {
            continue;
        };
        // GIZMO has divided its units by h.
        let hubble = if comoving && names == GIZMO { attributes.number("HubbleParam")? } else { None };
        let [length_cm, mass_g] = [length_cm, mass_g].map(|unit| unit * hubble.unwrap_or(1.0));
        let velocity_cm_s = if names == SWIFT_UNITS { length_cm / third } else { third };
        if ![length_cm, mass_g, velocity_cm_s].iter().all(|unit| unit.is_finite() && *unit > 0.0) {
            refuse!("the units in its group {group} are not all positive and finite; correct or remove them");
        }
        return Ok(Some(Units { length_cm, mass_g, velocity_cm_s }));
    }
    Ok(None)
}
