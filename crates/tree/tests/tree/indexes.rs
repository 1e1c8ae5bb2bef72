//! The box tree and the index of sleeping gas miss nothing that brute force finds.

use std::array::from_fn;

use sphs_particles::{Body, Gas, Random, Space, Tick, Ticks};
use sphs_tree::{BLOCK, BoxTree, Extent, GasIndex, InstructionSet};

use crate::points::{Arrangement, Spot, are_neighbours, arrangements, extent_of};

fn check_tree(tree: &BoxTree, spots: &[Spot], space: Space, name: &str) {
    assert_eq!(tree.whole(), Extent::around(spots.iter().map(extent_of)), "{name}");
    let outline = tree.outline();
    assert!(outline.len() <= 64);
    assert!(spots.iter().all(|spot| outline.iter().any(|part| part.contains(&extent_of(spot)))), "{name}");
    for query in spots.iter().step_by(11) {
        let expected: Vec<_> =
            (0..spots.len()).filter(|&i| are_neighbours(*query, spots[i], space)).collect();
        for instructions in InstructionSet::available() {
            let mut found = Vec::new();
            tree.near(&extent_of(query), space, instructions, &mut found);
            assert!(expected.iter().all(|item| found.contains(item)), "{name}, {}", instructions.name());
        }
    }
}

#[test]
fn the_box_tree_finds_every_item_near_before_and_after_updates() {
    for Arrangement { name, space, mut spots } in arrangements() {
        let mut tree = BoxTree::new(&spots.iter().map(extent_of).collect::<Vec<_>>());
        check_tree(&tree, &spots, space, name);
        let moved: Vec<usize> = (0..spots.len()).step_by(5).collect();
        moved.iter().for_each(|&item| spots[item] = spots[(item * 7 + 3) % spots.len()]);
        tree.update(moved.into_iter().map(|item| (item, extent_of(&spots[item]))).collect());
        check_tree(&tree, &spots, space, name);
    }
}

#[test]
fn the_box_tree_leaves_out_distant_items_at_every_size() {
    for count in [0, 1, 8, 9, 64, 65, 513] {
        let items: Vec<Extent> = (0..count).map(|i| Extent::point([i as f64, 0.0, 0.0], 0.1)).collect();
        let (query, mut found) = (Extent::point([count as f64, 0.0, 0.0], 2.5), Vec::new());
        BoxTree::new(&items).near(&query, Space::Open, InstructionSet::best(), &mut found);
        found.sort_unstable();
        found.dedup();
        assert!(found.into_iter().eq(usize::saturating_sub(count, 2)..count), "{count} items");
    }
}

const TICKS: Ticks = Ticks { length: 1.0 / 16.0 };
const ALLOWANCE: f32 = 1.2;

/// The first tick after `now` that is a multiple of 2^`level`.
fn next_end(now: Tick, level: u64) -> Tick {
    (now | ((1 << level) - 1)) + 1
}

/// Starts a step of up to 16 ticks, in which the particle may move by more than its h.
fn launch(gas: &mut Gas, now: Tick, random: &mut Random) {
    let h = f64::from(gas.smoothing_length);
    gas.body.velocity = from_fn(|_| h * random.normal());
    gas.body.acceleration = from_fn(|_| (h * random.normal()) as f32);
    gas.divergence = 0.5 * random.normal() as f32;
    (gas.body.begin, gas.body.end) = (now, next_end(now, 4 - random.bits() % 5 * (random.bits() % 2)));
}

/// Asks for the gas near a few of the active particles, whose h may all grow by the allowance.
fn check_index(index: &GasIndex, gas: &[Gas], active: &[u32], now: Tick, space: Space, name: &str) {
    let predicted = |gas: &Gas| (gas.body.position_at(now, TICKS), gas.at(now, TICKS).smoothing_length);
    let grown = |gas: &Gas| {
        let (position, h) = predicted(gas);
        (position, if gas.body.end == now { h * ALLOWANCE } else { h })
    };
    let asking: Vec<&Gas> = active.iter().step_by(9).take(6).map(|&i| &gas[i as usize]).collect();
    let group = |pair: &[&Gas]| Extent::around(pair.iter().map(|gas| extent_of(&predicted(gas))));
    let regions = index.regions(asking.chunks(2).map(group));
    let (blocks, particles) = (index.blocks_near(&regions), index.particles_near(gas, &regions, now, TICKS));
    assert!(blocks.is_sorted_by(|a, b| a < b) && particles.is_sorted_by(|a, b| a < b), "{name}");

    let outline = index.outline();
    for (other, i) in gas.iter().map(grown).zip(0..) {
        assert!(outline.iter().any(|part| part.contains(&extent_of(&other))), "{name}: particle {i}");
        if asking.iter().any(|gas| are_neighbours(grown(gas), other, space)) {
            assert!(blocks.contains(&(i / BLOCK as u32)), "{name}: the block of particle {i} at tick {now}");
            assert!(particles.contains(&i), "{name}: particle {i} at tick {now}");
        }
    }
}

#[test]
fn groups_share_a_region_only_if_they_fill_it_and_reach_alike() {
    let index = GasIndex::new(Space::Open, InstructionSet::best(), ALLOWANCE);
    let cube = |low: [f64; 3], reach| Extent { low, high: low.map(|x| x + 0.9), reach };
    let square = [[0.0; 3], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]].map(|low| cube(low, 1.0));
    let shared = index.regions(square.into_iter());
    assert!(shared.len() == 1 && square.iter().all(|cube| shared[0].contains(cube)), "{shared:?}");
    for other in [cube([1.0, 1.0, 0.0], 1.0), cube([3.0, 0.0, 0.0], 1.0), cube([1.0, 0.0, 0.0], 1.2)] {
        assert_eq!(index.regions([square[0], other].into_iter()).len(), 2, "{other:?}");
    }
}

#[test]
fn the_gas_index_stays_true_while_particles_drift_step_and_wake() {
    for Arrangement { name, space, spots } in arrangements() {
        let random = &mut Random::new(2, 0);
        let particle = |(position, smoothing_length): Spot| {
            let mut gas =
                Gas { body: Body { position, ..Body::default() }, smoothing_length, ..Gas::default() };
            launch(&mut gas, 0, random);
            gas
        };
        let mut gas: Vec<Gas> = spots.into_iter().map(particle).collect();
        let mut index = GasIndex::new(space, InstructionSet::best(), ALLOWANCE);
        index.rebuild(&gas, TICKS);
        for _ in 0..24 {
            let now = index.first_end();
            assert_eq!(Some(now), gas.iter().map(|gas| gas.body.end).min(), "{name}");
            let active = index.active(&gas, now);
            assert!(
                active.iter().copied().eq((0..gas.len() as u32).filter(|&i| gas[i as usize].body.end == now))
            );
            active.iter().for_each(|&i| gas[i as usize] = gas[i as usize].at(now, TICKS));
            check_index(&index, &gas, &active, now, space, name);

            active.iter().for_each(|&i| launch(&mut gas[i as usize], now, random));
            let woken: Vec<u32> =
                (0..gas.len() / 50).map(|_| (random.bits() % gas.len() as u64) as u32).collect();
            woken.iter().for_each(|&i| gas[i as usize].body.end = now + 1);
            index.refit(&gas, active.into_iter().chain(woken), TICKS);
        }
    }
}

#[test]
fn an_index_of_no_gas_finds_none() {
    let mut index = GasIndex::new(Space::Periodic([1.0; 3]), InstructionSet::best(), ALLOWANCE);
    index.rebuild(&[], TICKS);
    let regions = [Extent::point([0.5; 3], 2.0)];
    assert_eq!(index.first_end(), Tick::MAX);
    assert!(index.outline().is_empty() && index.blocks_near(&regions).is_empty());
    assert!(index.particles_near(&[], &regions, 0, TICKS).is_empty());
}
