//! What a run takes from its initial conditions.

use crate::support::{Case, Initial, assert_all_near, assert_near};

#[test]
fn a_snapshot_starts_a_run_at_its_time() {
    let case = Case::of(
        &Initial::rough_cube(8),
        "time: {end: 0.2}\noutput: {interval: 0.1, particles_per_file: 200}",
    );
    let whole = case.run_into("whole", 0, "");
    let rest = case.run_into("rest", 2, "--set initial_conditions.file.path=whole/snapshot_0001.0.hdf5");
    assert_eq!(rest.snapshot_times(), [0.1, 0.2]);
    for name in ["ParticleIDs", "Coordinates", "Velocities", "Masses", "InternalEnergy"] {
        assert_eq!(rest.snapshot(0).gas(name), whole.snapshot(1).gas(name), "{name}");
        assert_all_near(&rest.snapshot(1).gas(name), &whole.snapshot(2).gas(name), 0.01);
    }
    assert_all_near(&rest.snapshot(0).gas("Alpha"), &whole.snapshot(1).gas("Alpha"), 0.02);
}

#[test]
fn every_scheme_starts_from_the_energy_or_the_entropy_in_the_file() {
    let initial = Initial::rough_cube(8).with(|p| p.energy *= if p.position[2] < 0.5 { 3.0 } else { 100.0 });
    for (energy_is_entropy, name) in [(false, "InternalEnergy"), (true, "Entropy")] {
        let case = Case::of(&Initial { energy_is_entropy, ..initial.clone() }, "time: {end: 0}");
        for scheme in ["sphs-energy", "sphs", "classic", "osph"] {
            let first = case.run_into(scheme, 0, &format!("--set hydro.scheme={scheme}")).snapshot(0);
            for (found, particle) in first.gas(name).into_iter().zip(&initial.particles) {
                assert_near(found / particle.energy, 1.0, 2e-4);
            }
        }
    }
}

#[test]
fn gas_without_energy_needs_a_starting_value() {
    let case = Case::of(&Initial::cube(4).with(|p| p.energy = (p.id % 2) as f64), "time: {end: 0}");
    case.run("").is_refused(&["particle 0 ", "initial_conditions.file.internal_energy"]);
    let first = case.run_into("out", 0, "--set initial_conditions.file.internal_energy=5").snapshot(0);
    assert_eq!(first.gas("InternalEnergy"), [5.0, 1.0].repeat(32));
}

#[test]
fn the_path_is_relative_to_the_parameter_file_and_may_have_spaces() {
    let case = Case::new("");
    case.write(
        "my runs/first try.yaml",
        "\u{feff}initial_conditions:\r\n  file: {path: the gas.h5}\r\ntime: {end: 0}\r\n",
    );
    Initial::cube(4).write(&case.path("my runs/the gas.h5"));
    case.command("'my runs/first try.yaml' --set output.report=false").says("64 particles");
    assert_eq!(case.output("output/first try").count("particles"), 64);
}
