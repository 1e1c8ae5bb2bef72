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

#[test]
fn the_clock_can_be_set_back() {
    let case = Case::of(&Initial { time: 0.72, ..Initial::cube(4) }, "time: {end: 0.1, max_step: 0.05}");
    case.run("").is_refused(&["time.end", "time.start"]);
    case.run("--set time.start=0 --max-steps 1").succeeds();
    case.run("--resume --set time.start=0").succeeds();
    assert_eq!(case.out().snapshot_times(), [0.0, 0.1]);
}

#[test]
fn new_ids_follow_the_order_of_the_file_on_any_ranks() {
    let pasted = Initial::cube(6).with(|p| (p.id, p.kind) = (p.id % 108, if p.id < 200 { 0 } else { 4 }));
    let case = Case::of(&pasted, "time: {end: 0}");
    case.run("").is_refused(&["the id ", "initial_conditions.file.renumber"]);
    for ranks in [0, 5] {
        let first = case
            .run_into("out", ranks, "--overwrite --set initial_conditions.file.renumber=true")
            .snapshot(0);
        let both = |name| [first.gas(name), first.of_type(4, name)].concat();
        assert_eq!(both("ParticleIDs"), (1..=216).map(f64::from).collect::<Vec<_>>());
        let positions: Vec<_> = pasted.particles.iter().flat_map(|p| p.position).collect();
        assert_all_near(&both("Coordinates"), &positions, 1e-7);
    }
}

#[test]
fn a_converted_run_is_the_same_run_in_other_units() {
    // Lengths are 1/4 as many units, masses 8 times and speeds twice as many, so times are 1/8.
    let units = "--set 'units={length_cm: 4, mass_g: 1/8, velocity_cm_s: 1/2}'";
    for energy_is_entropy in [false, true] {
        let initial = Initial { energy_is_entropy, time: 0.8, ..Initial::rough_cube(6) };
        let case = Case::of(&initial, "time: {end: 0.88, stepping: global}");
        let file = hdf5::File::open_rw(case.path("ic.hdf5")).unwrap();
        let cgs = file.create_group("Units").unwrap();
        for name in ["Unit length in cgs (U_L)", "Unit mass in cgs (U_M)", "Unit time in cgs (U_t)"] {
            cgs.new_attr::<f64>().create(name).unwrap().write_scalar(&1.0).unwrap();
        }
        drop((cgs, file));
        let plain = case.run_into("plain", 0, "").snapshot(1);
        case.run(&format!("{units} --dry-run")).warns("convert_units");
        let converting =
            format!("{units} --set initial_conditions.file.convert_units=true --set time.end=0.11 --resume");
        case.run(&format!("{converting} --max-steps 1")).has_no_warning();
        case.run_on(2, &converting).has_no_warning();
        assert_eq!(case.out().snapshot_times(), [0.1, 0.11]);
        let factors = [
            ("Coordinates", 0.25),
            ("Velocities", 2.0),
            ("Masses", 8.0),
            ("InternalEnergy", 4.0),
            ("Density", 512.0),
        ];
        for (name, factor) in factors {
            let wanted: Vec<_> = plain.gas(name).iter().map(|value| value * factor).collect();
            assert_all_near(&case.out().snapshot(1).gas(name), &wanted, 1e-3);
        }
    }
}

#[test]
fn a_box_size_that_does_not_suit_the_particles_is_doubted() {
    let in_box = |side| Case::of(&Initial { side, ..Initial::ball(12) }, "time: {end: 0}");
    in_box(0.1).run_on(3, "").warns("box.periodic").warns("the particles span 1");
    let roomy = in_box(10.0);
    roomy.run("--dry-run").warns("leave most of it empty");
    for answer in [true, false] {
        roomy.run(&format!("--dry-run --set box.periodic={answer}")).has_no_warning();
    }
    let centred = Initial::cube(12).with(|p| p.position = p.position.map(|x| x - 0.5));
    Case::of(&centred, "time: {end: 0}").run_on(3, "").has_no_warning();
}

#[test]
fn self_gravity_is_doubted_without_units_and_with_a_scheme_that_holds_no_star() {
    let case = Case::of(&Initial::ball(12), "time: {end: 0}\ngravity: {softening: 0.1}");
    case.run("--set hydro.scheme=sphs-energy").warns("give `units`").warns("hydro.scheme: sphs-matrix");
    case.run("--overwrite --set gravity.constant=1").says("the scheme is sphs-matrix").has_no_warning();
}
