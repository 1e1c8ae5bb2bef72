//! A particle's result depends on no bit of how the work is divided.

use sphs_hydro::{Preset, Rows, Solver, Sources};
use sphs_particles::{Gas, Random};
use sphs_tree::{BLOCK, InstructionSet};

use crate::scene::{KERNEL_PRESETS, Scene, solver};

fn for_every_case(check: impl Fn(&Scene, &Solver)) {
    for scene in Scene::assorted() {
        for preset in KERNEL_PRESETS.into_iter().chain([Preset::SphsMatrix]) {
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
        let solver = solver(Preset::SphsEnergy.scheme(), instructions);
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

/// Only this scheme has shared columns, which a rank reads from its table if a source is its own, and else from the
/// ghosts' rows.
#[test]
fn ghosts_act_like_own_gas_in_the_matrix_scheme() {
    for on in InstructionSet::available() {
        let solver = solver(Preset::SphsMatrix.scheme(), on);
        let whole = Scene::lattice([6, 6, 5], 0.45).stirred().settled(&solver);
        let (laid_out, expected) = (whole.lay_out(&solver.scheme), whole.forces(&solver));
        // The first rank, one in the middle, and the last, whose last block is not full.
        for own in [0..3 * BLOCK, 4 * BLOCK..7 * BLOCK, 9 * BLOCK..whole.gas.len()] {
            // Every other block of the rank is no source, and has the rows of a ghost.
            let bystanders = [whole.gas[3 * BLOCK]; BLOCK];
            let gas = whole.gas[own.clone()].chunks(BLOCK).flat_map(|block| [&bystanders, block].concat());
            let rank = Scene { gas: gas.collect(), ..whole.clone() };
            let mut active = rank.everyone();
            active.retain(|&index| index as usize / BLOCK % 2 == 1);

            let ghosts = (0..whole.gas.len()).filter(|index| !own.contains(index));
            let shared = |index: usize| &whole.table.row(index)[..whole.table.shared_width()];
            let of_ghosts: Vec<f32> = ghosts.flat_map(shared).copied().collect();
            let rows = Rows { own_blocks: &[1, 3, 5], first_own: own.start / BLOCK, of_ghosts: &of_ghosts };
            let sources = Sources { rows, ..laid_out.sources() };
            let found = rank.second_loop_over(sources, &solver, active, on.lanes());
            assert!(found == expected[own.clone()], "{own:?} on {}", on.name());
        }
    }
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let start = Scene::lattice([12; 3], 0.45).stirred();
    for preset in [Preset::SphsEnergy, Preset::SphsMatrix] {
        let solver = solver(preset.scheme(), InstructionSet::best());
        let [one, five] = [1, 5].map(|threads| {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
                let scene = start.settled(&solver);
                (scene.forces(&solver), scene.gas, scene.table)
            })
        });
        assert!(one == five, "{preset:?}");
    }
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
