//! Snapshots in SWIFT's layout hold the physical values of those in GADGET's, and serve in their place.

use std::fs;

use crate::support::{Case, Initial, assert_all_near, assert_near};

const A: f64 = 0.25;
const HUBBLE: f64 = 0.5;
const GAMMA: f64 = 1.4;
const KPC: f64 = 3.085678e21;

const FIXED: &str = "time: {end: 0.25}
hydro: {gamma: 1.4}
units: {length_cm: 3.085678e21, mass_g: 1.989e43, velocity_cm_s: 1e5}
box: {periodic: true}
gravity: {softening: 20}
output: {diagnostics: true, groups: true, particles_per_file: 200}
";
const COSMOLOGY: &str = "cosmology: {omega_matter: 1, omega_lambda: 0, hubble: 0.5}\n";

/// Gas with a quarter of the mass, a clump of type 1, and one particle of type 5, which two of three files lack.
fn universe() -> Initial {
    let cube = Initial::rough_cube(8).with(|p| {
        (p.position, p.mass) = (p.position.map(|x| x * 1000.0), 0.05);
        if p.id % 4 != 0 {
            p.kind = if p.id == 1 { 5 } else { 1 };
        }
        if p.id % 4 == 2 {
            p.position = p.position.map(|x| 300.0 + 0.05 * x);
        }
    });
    Initial { side: 1000.0, time: A, ..cube }
}

/// The same start in `gadget/` and, from two ranks, in `swift/`.
fn both(parameters: &str) -> Case {
    let case = Case::of(&universe(), parameters);
    case.run_into("gadget", 0, "--set output.particles_per_file=1000");
    case.run_into("swift", 2, "--set output.layout=swift");
    case
}

fn open(case: &Case, name: &str) -> hdf5::File {
    hdf5::File::open(case.path(name)).unwrap()
}

/// swiftsimio takes the first element of an array, and fails on a scalar.
fn first(owner: &hdf5::Location, name: &str) -> f64 {
    owner.attr(name).unwrap().read_1d().unwrap()[0]
}

fn values(dataset: &hdf5::Dataset, factor: f64) -> Vec<f64> {
    dataset.read_raw::<f64>().unwrap().iter().map(|value| value * factor).collect()
}

/// In physical cgs, by swiftsimio's rule.
fn by_swifts_rule(file: &hdf5::File, name: &str) -> Vec<f64> {
    let (dataset, units) = (file.dataset(name).unwrap(), file.group("Units").unwrap());
    let unit = |(what, symbol): (&str, &str)| {
        let size = first(&units, &format!("Unit {what} in cgs (U_{symbol})"));
        size.powf(first(&dataset, &format!("U_{symbol} exponent")))
    };
    let base = [("length", "L"), ("mass", "M"), ("time", "t"), ("current", "I"), ("temperature", "T")];
    let a = first(&file.group("Header").unwrap(), "Scale-factor");
    values(&dataset, base.map(unit).iter().product::<f64>() * a.powf(first(&dataset, "a-scale exponent")))
}

fn by_gadgets_rule(file: &hdf5::File, name: &str) -> Vec<f64> {
    let dataset = file.dataset(name).unwrap();
    let [cgs, a, h] =
        ["to_cgs", "a_scaling", "h_scaling"].map(|name| dataset.attr(name).unwrap().read_scalar().unwrap());
    values(&dataset, cgs * A.powf(a) * HUBBLE.powf(h))
}

#[test]
fn each_dataset_has_the_same_physical_values() {
    for parameters in [FIXED.to_owned(), format!("{FIXED}{COSMOLOGY}")] {
        let case = both(&parameters);
        let [gadget, swift] =
            ["gadget", "swift"].map(|name| open(&case, &format!("{name}/snapshot_0000.hdf5")));
        for kind in ["PartType0", "PartType1", "PartType5"] {
            let names = gadget.group(kind).unwrap().member_names().unwrap();
            assert_eq!(swift.group(kind).unwrap().len(), names.len() as u64);
            for name in names.iter().filter(|name| *name != "Entropy").map(|name| format!("{kind}/{name}")) {
                let forms = [name.clone(), format!("{name}s"), format!("{}ies", name.trim_end_matches('y'))];
                let stored = forms.iter().find(|name| swift.link_exists(name)).unwrap();
                let mut found = by_swifts_rule(&swift, stored);
                if stored.ends_with("SmoothingLengths") {
                    let support = first(&swift.group("HydroScheme").unwrap(), "Kernel gamma");
                    found.iter_mut().for_each(|h| *h *= support);
                }
                assert_all_near(&found, &by_gadgets_rule(&gadget, &name), 1e-6);
            }
        }
        let [entropy, pressure, density] = ["Entropies", "Pressures", "Densities"]
            .map(|name| by_swifts_rule(&swift, &format!("PartType0/{name}")));
        let wanted: Vec<f64> =
            pressure.iter().zip(density).map(|(p, density)| p / density.powf(GAMMA)).collect();
        assert_all_near(&entropy, &wanted, 1e-6);
    }
}

#[test]
fn a_comoving_snapshot_has_swifts_header_and_is_read_back() {
    let case = both(&format!("{FIXED}{COSMOLOGY}"));
    let file = open(&case, "swift/snapshot_0000.hdf5");
    let hubble_constant = 1e7 * HUBBLE / (1e3 * KPC) * (KPC / 1e5);
    for (owner, name, wanted) in [
        ("Header", "BoxSize", 1000.0 / HUBBLE),
        ("Header", "Time", 2.0 / 3.0 * A.powf(1.5) / hubble_constant),
        ("Header", "Redshift", 3.0),
        ("Header", "NumFilesPerSnapshot", 1.0),
        ("Cosmology", "H0 [internal units]", hubble_constant),
        ("Cosmology", "Omega_b", 0.25),
    ] {
        assert_near(first(&file.group(owner).unwrap(), name) / wanted, 1.0, 1e-6);
    }
    // SWIFT's own powers, on which scripts rely that ignore the attributes.
    for (name, power) in
        [("Velocities", 0.0), ("InternalEnergies", -1.2), ("Pressures", -4.2), ("Densities", -3.0)]
    {
        assert_near(
            first(&file.dataset(&format!("PartType0/{name}")).unwrap(), "a-scale exponent"),
            power,
            1e-12,
        );
    }

    let wanted = case.output("gadget").snapshot(0);
    for name in ["snapshot_0000.hdf5", "snapshot_0000.1.hdf5"] {
        let options =
            format!("--overwrite --set initial_conditions.file.path=swift/{name} --set 'cosmology={{}}'");
        let again = case.run_into("again", 0, &options).snapshot(0);
        for name in ["Coordinates", "Velocities", "Masses", "InternalEnergy", "Density"] {
            assert_all_near(&again.gas(name), &wanted.gas(name), 1e-5);
        }
        assert_all_near(&again.of_type(5, "Velocities"), &wanted.of_type(5, "Velocities"), 1e-6);
    }

    case.command("groups swift/snapshot_0000.2.hdf5 --output later.hdf5").says("1 group");
    for name in ["GroupMass", "GroupPos", "GroupVel"] {
        let of = |file| values(&open(&case, file).dataset(&format!("Group/{name}")).unwrap(), 1.0);
        assert_all_near(&of("swift/groups_0000.hdf5"), &of("gadget/groups_0000.hdf5"), 1e-6);
        assert_all_near(&of("later.hdf5"), &of("gadget/groups_0000.hdf5"), 1e-6);
    }

    // Pictures and reports read through this. HDF5 would not open the file twice.
    drop(file);
    let [mut gadget, mut swift] = ["gadget", "swift"].map(|name| {
        let files = sphs_formats::ParticleFiles::open(&case.path(&format!("{name}/snapshot_0000.hdf5")));
        files.unwrap().in_gadget_conventions()
    });
    assert_eq!((swift.header().time, swift.header().box_sides), (A, Some([1000.0; 3])));
    assert_eq!(swift.fields(0), gadget.fields(0));
    for (name, _) in gadget.fields(0) {
        let [found, wanted] =
            [&mut swift, &mut gadget].map(|files| files.read_field(0, &name, 0..128).unwrap());
        assert_all_near(&found, &wanted, 1e-6);
    }

    fs::remove_file(case.path("swift/snapshot_0000.1.hdf5")).unwrap();
    case.command("plot swift/snapshot_0000.hdf5").is_refused(&["snapshot_0000.1.hdf5 is missing"]);
}
