//! A particle's result depends on no bit of how the work is divided.

use sphs_hydro::{Preset, Solver};
use sphs_particles::{Gas, Random};
use sphs_tree::InstructionSet;

use crate::scene::{PRESETS, Scene, solver};

fn for_every_case(check: impl Fn(&Scene, &Solver)) {
    for scene in Scene::assorted() {
        for preset in PRESETS.into_iter().chain([Preset::SphsMatrix]) {
            InstructionSet::available()
                .into_iter()
                .for_each(|on| check(&scene, &solver(preset.scheme(), on)));
        }
    }
}

/// Runs both loops for some particles, and compares with what they get when all are active.
fn assert_as_among_all(start: &Scene, solver: &Solver, active: Vec<u32>, lanes: usize) {
    let all = start.settled_after(solver, 0.4);
    let all_rates = all.forces(solver);
    let mut some = start.clone();
    some.first_loop(solver, active.clone(), lanes, 0.4).unwrap();
    for (index, gas) in some.gas.iter().enumerate() {
        let expected = if active.contains(&(index as u32)) { &all } else { start };
        assert_eq!(bytemuck::bytes_of(gas), bytemuck::bytes_of(&expected.gas[index]), "particle {index}");
        assert_eq!(some.table.row(index), expected.table.row(index), "particle {index}");
    }
    for (rates, index) in all.second_loop(solver, active.clone(), lanes).into_iter().zip(active) {
        assert_eq!(rates, all_rates[index as usize], "particle {index}");
    }
}

#[test]
fn the_size_of_the_groups_changes_nothing() {
    for_every_case(|scene, solver| {
        [1, 3].into_iter().for_each(|lanes| assert_as_among_all(scene, solver, scene.everyone(), lanes));
    });
}

#[test]
fn which_others_are_active_changes_nothing() {
    for_every_case(|scene, solver| {
        let mut active = scene.everyone();
        active.retain(|&index| Random::new(7, index.into()).uniform() < 0.3);
        assert_as_among_all(scene, solver, active, solver.instructions.lanes());
    });
}

/// Ranks differ in which distant sources they hold, and so in how the near ones fall into blocks.
#[test]
fn sources_out_of_reach_change_nothing() {
    for instructions in InstructionSet::available() {
        let solver = solver(PRESETS[0].scheme(), instructions);
        let start = Scene::lattice([40, 3, 3], 0.45).stirred();
        let mut part = start.clone();
        part.gas.retain(|gas| !(14.0..26.0).contains(&gas.body.position[0]));
        let is_target = |gas: &Gas| gas.body.position[0] < 3.0;
        let [whole, part] = [start, part].map(|scene| {
            let scene = scene.settled(&solver);
            let all = scene.gas.iter().copied().zip(scene.forces(&solver));
            all.filter(|(gas, _)| is_target(gas)).collect::<Vec<_>>()
        });
        assert_eq!(whole.len(), 27);
        assert_eq!(whole, part);
    }
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let solver = solver(PRESETS[0].scheme(), InstructionSet::best());
    let start = Scene::lattice([12; 3], 0.45).stirred();
    let [one, five] = [1, 5].map(|threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let scene = start.settled(&solver);
            (scene.forces(&solver), scene.gas, scene.table)
        })
    });
    assert!(one == five);
}

#[test]
fn a_particle_whose_distance_overflows_changes_nothing() {
    let near = Scene::ball(300).stirred();
    let mut with_outlier = near.clone();
    with_outlier.gas.insert(0, Scene::at_rest([[-1e25; 3]], near.space).gas[0]);
    for on in InstructionSet::available() {
        let (solver, others) = (solver(Preset::Classic.scheme(), on), with_outlier.everyone()[1..].to_vec());
        let mut scene = with_outlier.clone();
        scene.first_loop(&solver, others.clone(), on.lanes(), 0.0).unwrap();
        assert!(scene.second_loop(&solver, others, on.lanes()) == near.settled(&solver).forces(&solver));
    }
}
