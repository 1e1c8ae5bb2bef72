//! The search for smoothing lengths.

use sphs_hydro::{Kernel, Preset, Scheme, Solver};
use sphs_particles::{Random, Space};
use sphs_tree::InstructionSet;

use crate::scene::{KERNELS, Scene, solver, with_kernel};

/// The neighbour number grows with h, so the root lies between two lengths that bracket it.
fn assert_solved(start: &Scene, scheme: Scheme, instructions: InstructionSet) {
    let scene = start.settled(&solver(scheme, instructions));
    for gas in &scene.gas {
        let at =
            |factor| scene.neighbour_number(gas, scheme.kernel, factor * f64::from(gas.smoothing_length));
        let (below, above) = (at(1.0 - 1e-4), at(1.0 + 1e-4));
        assert!(
            (below..above).contains(&scheme.neighbours),
            "{:?} in {:?} on {}: particle {} has {below} to {above} neighbours",
            scheme.kernel,
            scene.space,
            instructions.name(),
            gas.body.id
        );
    }
}

fn guess_poorly(mut scene: Scene) -> Scene {
    for gas in &mut scene.gas {
        gas.smoothing_length = 10f64.powf(1.2 - 4.0 * Random::new(4, gas.body.id).uniform()) as f32;
    }
    scene
}

#[test]
fn h_is_found_from_poor_guesses() {
    for scene in Scene::assorted().map(guess_poorly) {
        for kernel in KERNELS {
            InstructionSet::available()
                .into_iter()
                .for_each(|on| assert_solved(&scene, with_kernel(kernel), on));
        }
    }
}

#[test]
fn h_is_found_beside_a_dense_clump() {
    let mut random = Random::new(5, 0);
    let position = |i| [0; 3].map(|_| random.normal() * if i < 500 { 0.01 } else { 3.0 });
    let scene = guess_poorly(Scene::at_rest((0..700).map(position), Space::Open));
    KERNELS.into_iter().for_each(|kernel| assert_solved(&scene, with_kernel(kernel), InstructionSet::best()));
}

#[test]
fn h_is_found_among_a_particle_s_own_images() {
    for kernel in KERNELS {
        assert_solved(&Scene::lattice([1; 3], 0.0), with_kernel(kernel), InstructionSet::best());
    }
}

#[test]
fn h_stops_at_the_cap() {
    let free = solver(with_kernel(Kernel::Ct), InstructionSet::best());
    let start = Scene::ball(300);
    let (wanted, capped) =
        (start.settled(&free), start.settled(&Solver { max_smoothing_length: 5.0, ..free }));
    for (wanted, capped) in wanted.gas.iter().zip(&capped.gas) {
        assert!((capped.smoothing_length / wanted.smoothing_length.min(5.0) - 1.0).abs() < 2e-4);
    }
    assert!((1..300).contains(&capped.gas.iter().filter(|gas| gas.smoothing_length == 5.0).count()));
}

#[test]
fn too_many_particles_at_one_position_are_reported() {
    let solver = solver(Preset::default().scheme(), InstructionSet::best());
    // Each counts for 26.8 of the 442 neighbours.
    for (together, outcome) in [(16, Ok(())), (17, Err(20))] {
        let mut scene = Scene::lattice([4; 3], 0.3);
        scene.gas[20..20 + together].iter_mut().for_each(|gas| gas.body.position = [2.0; 3]);
        assert_eq!(scene.first_loop(&solver, scene.everyone(), solver.instructions.lanes(), 0.0), outcome);
    }
}
