//! Datasets that the gas carries and mixes.

use sphs_particles::norm;

use crate::support::{Case, Initial, Particle, Snapshot, assert_all_near, assert_near};

fn amount(snapshot: &Snapshot, name: &str) -> f64 {
    snapshot.gas(name).iter().zip(snapshot.gas("Masses")).map(|(value, mass)| value * mass).sum()
}

fn is_hot(particle: &Particle) -> bool {
    norm(particle.position.map(|x| x - 0.5)) < 0.13
}

/// A blast of dyed gas, whose steps differ widely.
fn dyed_blast(hydro: &str) -> Case {
    let blast = Initial::cube(12).with(|p| p.energy = if is_hot(p) { 100.0 } else { 1e-3 });
    let case = Case::of(&blast, &format!("time: {{end: 0.05}}\nhydro: {{scalars: [Dye, Several], {hydro}}}"));
    blast.add(&case, 0, "Dye", |p| [f64::from(is_hot(p))]);
    blast.add(&case, 0, "Several", |p| [-3e55 * f64::from(is_hot(p)), 0.3, 0.0]);
    case
}

#[test]
fn a_blast_mixes_its_dye_and_keeps_all_of_it_on_any_ranks_and_across_a_resume() {
    for hydro in ["", "kernel: ct, neighbours: 64"] {
        let case = dyed_blast(hydro);
        let whole = case.run_into("whole", 0, "");
        assert!(whole.count("particle_updates") < whole.count("steps") * 1728 / 2, "few slept");
        let (first, last) = (whole.snapshot(0), whole.snapshot(1));
        // To the rounding of single precision.
        assert_near(amount(&last, "Dye") / amount(&first, "Dye"), 1.0, 1e-6);
        let dye = last.gas("Dye");
        assert!(dye.iter().all(|dye| (0.0..=1.0).contains(dye)));
        assert!(dye.iter().zip(first.gas("Dye")).all(|(&now, first)| first == 0.0 || now < 0.99));

        let component = |k: usize| last.gas("Several").into_iter().skip(k).step_by(3).collect::<Vec<_>>();
        assert_all_near(&component(0), &dye.iter().map(|dye| -3e55 * dye).collect::<Vec<_>>(), 1e-5);
        assert!(component(1).iter().all(|&even| even == f64::from(0.3f32)));
        assert_eq!(component(2), [0.0; 1728]);

        case.run_on(3, "--max-steps 9").succeeds();
        case.run("--resume --threads 2").succeeds();
        case.out().assert_same_bits(&whole);
    }
}

#[test]
fn scalars_leave_the_flow_alone_and_can_be_left_unmixed() {
    let case = dyed_blast("scheme: sphs-matrix");
    let plain = case.run_into("plain", 0, "--set 'hydro.scalars=[]'").snapshot(1);
    assert_eq!(case.run_into("mixed", 0, "").snapshot(1).gas("Coordinates"), plain.gas("Coordinates"));
    let unmixed = case.run_into("unmixed", 0, "--set hydro.alpha_scalars=0");
    assert_eq!(unmixed.snapshot(1).gas("Dye"), unmixed.snapshot(0).gas("Dye"));
}

#[test]
fn exchanged_mass_takes_its_dye_along() {
    let is_heavy = |p: &Particle| p.position[0] < 0.5;
    let halves = Initial::cube(8).with(|p| p.mass *= if is_heavy(p) { 3.0 } else { 1.0 });
    let case = Case::of(&halves, "time: {end: 0.3, stepping: global}\nhydro: {scalars: [Dye]}");
    halves.add(&case, 0, "Dye", |p| [f64::from(is_heavy(p))]);
    for options in ["", "--set hydro.kernel=ct", "--set hydro.alpha_scalars=0"] {
        let last = case.run_into("out", 0, &format!("--overwrite {options}")).snapshot(1);
        let lightest = last.gas("Masses").into_iter().fold(1.0, f64::min) * 512.0;
        assert!(lightest > 1.001 && last.gas("Dye").iter().all(|&dye| dye > 0.0), "{lightest}");
        assert_near(amount(&last, "Dye") / 1.5, 1.0, 1e-6);
    }
}

#[test]
fn copies_and_new_ids_keep_their_scalars() {
    let ball = Initial::ball(6).with(|p| p.kind = [0, 0, 1][p.id as usize % 3]);
    let case = Case::of(&ball, "time: {end: 1e-3}\nhydro: {scalars: [Height]}");
    ball.add(&case, 0, "Height", |p| [p.position[2]]);
    let copies = "--set 'initial_conditions.file.copies=[{offset: [-2, 0, 0]}, {offset: [2, 0, 0]}]'";
    let first = case.run_into("out", 2, copies).snapshot(0);
    let heights: Vec<f64> = first.gas_vectors("Coordinates").iter().map(|x| x[2]).collect();
    assert_all_near(&first.gas("Height"), &heights, 1e-7);
    assert!(!first.names(1).contains(&"Height"));
}

#[test]
fn scalars_that_cannot_be_carried_are_refused() {
    let cube = Initial::cube(6);
    let case = Case::of(&cube, "time: {end: 1}");
    cube.add(&case, 0, "Dye", |p| [0.0, if p.id == 200 { f64::NAN } else { 1.0 }]);
    for (options, words) in [
        ("[Die]", ["ic.hdf5: has no dataset PartType0/Die", "Dye"]),
        ("[Dye]", ["ic.hdf5: row 200 of PartType0/Dye holds NaN", "finite"]),
        ("[Dye] --dry-run", ["row 200", "finite"]),
        ("[Dye,Dye]", ["hydro.scalars", "twice"]),
        ("[Densities]", ["hydro.scalars", "another name"]),
        ("[StrainRate]", ["hydro.scalars", "another name"]),
    ] {
        case.run(&format!("--set hydro.scalars={options}")).is_refused(&words);
    }
    Case::new("initial_conditions: sod\nhydro: {scalars: [Dye]}")
        .run("")
        .is_refused(&["hydro.scalars", "no dataset Dye"]);
}
