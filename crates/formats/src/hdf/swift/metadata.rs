//! SWIFT's groups of attributes. It stores each number as an array of one, and swiftsimio relies on that.

use hdf5::{File, Group, H5Type, Location};
use sphs_particles::math::pow;
use sphs_particles::{Space, TYPE_COUNT, Vector};

use super::scaling::{EXPONENTS, IS_PHYSICAL, KERNEL_GAMMA, POWER_OF_A, Scaling};
use crate::error::Fault;
use crate::hdf::header::SWIFT_UNITS;
use crate::hdf::layout::group_name;
use crate::hdf::metadata::{SnapshotInfo, SwiftInfo, array, create_group, text, write_counts};
use crate::header::Units;

fn numbers<T: H5Type + Copy>(owner: &Location, values: &[(&str, T)]) -> Result<(), Fault> {
    values.iter().try_for_each(|&(name, value)| array(owner, name, &[value]))
}

/// Those of length, mass and time.
fn base_units(units: Units) -> [f64; 3] {
    [units.length_cm, units.mass_g, units.length_cm / units.velocity_cm_s]
}

/// Of one file, which holds `counts` particles.
pub(crate) fn write_header(
    file: &File,
    info: &SnapshotInfo,
    swift: &SwiftInfo,
    counts: [u64; TYPE_COUNT],
) -> Result<(), Fault> {
    let (a, hubble) = info.expansion().unwrap_or((1.0, 1.0));
    let (sides, box_size) = match info.space {
        Space::Periodic(sides) => (sides, sides),
        Space::Open => ([0.0; 3], [info.box_size(); 3]),
    };
    let [sides, box_size] = [sides, box_size].map(|lengths| lengths.map(|length| length / hubble));
    let (is_periodic, is_comoving) = (info.space != Space::Open, info.cosmology.is_some());
    let epoch = [("Scale-factor", a), ("Redshift", 1.0 / a - 1.0)];

    let header = create_group(file, "Header")?;
    write_counts(&header, counts, info.total_counts)?;
    array(&header, "CanHaveTypes", &info.total_counts.map(|total| i32::from(total > 0)))?;
    array(&header, "Flag_Entropy_ICs", &[0u32; TYPE_COUNT])?;
    array(&header, "BoxSize", &box_size)?;
    array(&header, "BoxSides", &sides)?;
    numbers(&header, &epoch)?;
    numbers(&header, &[("Time", if is_comoving { swift.age / hubble } else { info.time })])?;
    let files = info.files.cast_signed();
    numbers(&header, &[("Dimension", 3), ("NumFilesPerSnapshot", files), ("Periodic", is_periodic.into())])?;
    text(&header, "Code", "SPHS")?;
    text(&header, "OutputType", "FullVolume")?;

    let units = create_group(file, "Units")?;
    numbers(&units, &SWIFT_UNITS.into_iter().zip(base_units(info.units)).collect::<Vec<_>>())?;
    numbers(&units, &[("Unit current in cgs (U_I)", 1.0), ("Unit temperature in cgs (U_T)", 1.0)])?;

    let scheme = create_group(file, "HydroScheme")?;
    numbers(&scheme, &[("Adiabatic index", swift.gamma), ("Kernel gamma", KERNEL_GAMMA)])?;

    let cosmology = create_group(file, "Cosmology")?;
    numbers(&cosmology, &[("Cosmological run", i32::from(is_comoving))])?;
    numbers(&cosmology, &epoch)?;
    if let Some(universe) = info.cosmology {
        let omega_baryon = swift.gas_share * universe.omega_matter;
        let parameters = [
            ("h", hubble),
            ("H0 [internal units]", swift.hubble_constant * hubble),
            ("Omega_m", universe.omega_matter),
            ("Omega_b", omega_baryon),
            ("Omega_cdm", universe.omega_matter - omega_baryon),
            ("Omega_lambda", universe.omega_lambda),
            ("Omega_k", 1.0 - universe.omega_matter - universe.omega_lambda),
            ("Omega_r", 0.0),
            ("w_0", -1.0),
            ("w_a", 0.0),
        ];
        numbers(&cosmology, &parameters)?;
    }
    if info.files == 1 {
        write_cell(file, counts, box_size, box_size.map(|side| if is_periodic { 0.0 } else { -0.5 * side }))?;
    }
    Ok(())
}

/// swiftsimio's masks need a grid of cells, by which the particles are sorted. Ours is of one cell.
fn write_cell(file: &File, counts: [u64; TYPE_COUNT], size: Vector, low: Vector) -> Result<(), Fault> {
    fn dataset<T: H5Type>(group: &Group, name: &str, shape: &[usize], values: &[T]) -> hdf5::Result<()> {
        group.new_dataset::<T>().obj_track_times(false).shape(shape).create(name)?.write_raw(values)
    }

    let cells = create_group(file, "Cells")?;
    let shape = create_group(&cells, "Meta-data")?;
    array(&shape, "size", &size)?;
    array(&shape, "dimension", &[1i32; 3])?;
    array(&shape, "nr_cells", &[1i32])?;
    dataset(&cells, "Centres", &[1, 3], &size.map(|side| 0.5 * side))?;
    let [numbers, offsets, lows, highs] =
        ["Counts", "OffsetsInFile", "MinPositions", "MaxPositions"].map(|name| create_group(&cells, name));
    let (numbers, offsets, lows, highs) = (numbers?, offsets?, lows?, highs?);
    for kind in (0..TYPE_COUNT).filter(|&kind| counts[kind] > 0) {
        let name = group_name(kind);
        dataset(&numbers, &name, &[1], &[counts[kind].cast_signed()])?;
        dataset(&offsets, &name, &[1], &[0i64])?;
        dataset(&lows, &name, &[1, 3], &low)?;
        dataset(&highs, &name, &[1, 3], &size)?;
    }
    Ok(())
}

/// A dataset's units. Outside a comoving run the power of a is there too, and a is 1.
pub(crate) fn write_scaling(dataset: &Location, scaling: Scaling, info: &SnapshotInfo) -> Result<(), Fault> {
    let Scaling { exponents, power_of_a } = scaling;
    let to_cgs: f64 =
        base_units(info.units).into_iter().zip(exponents).map(|(unit, n)| pow(unit, n)).product();
    let to_physical = info.expansion().map_or(1.0, |(a, _)| pow(a, power_of_a));
    numbers(dataset, &EXPONENTS.into_iter().zip(exponents).collect::<Vec<_>>())?;
    let others = [
        ("U_I exponent", 0.0),
        ("U_T exponent", 0.0),
        ("h-scale exponent", 0.0),
        (POWER_OF_A, power_of_a),
        ("Conversion factor to CGS (not including cosmological corrections)", to_cgs),
        ("Conversion factor to physical CGS (including cosmological corrections)", to_cgs * to_physical),
    ];
    numbers(dataset, &others)?;
    numbers(dataset, &[(IS_PHYSICAL, 0u8), ("Property can be converted to comoving", 1)])
}
