//! The steps that the test of collisions allows, against following every pair along its way.

use std::array::from_fn;

use sphs_particles::{Body, Gas, Random, Space, Tick, Ticks, norm};
use sphs_tree::{CollisionTest, GasIndex, InstructionSet};

const TICKS: Ticks = Ticks { length: 1.0 / 1024.0 };
const NOW: Tick = 1024;
const OVERLAP: f64 = 0.2;

/// Clumps of 16 that cross the unit cube in a step. Half of the gas is asleep.
fn clumps(bulk_speed: f64) -> Vec<Gas> {
    let particle = |id: u64| {
        let (mut clump, mut own) = (Random::new(1, id / 16), Random::new(2, id));
        let position = from_fn(|_| clump.uniform() + 0.02 * own.normal());
        let velocity = from_fn(|_| clump.normal() + 0.02 * own.normal() + bulk_speed);
        let body = Body { position, velocity, begin: NOW, end: NOW + (1024 >> (id % 3)), ..Body::default() };
        let asleep = if id.is_multiple_of(2) { 0 } else { 1 + own.bits() % NOW };
        let position = from_fn(|k| position[k] - velocity[k] * TICKS.drift(0, asleep));
        let smoothing_length = (0.02 + 0.05 * own.uniform()) as f32;
        Gas { body: Body { position, begin: NOW - asleep, ..body }, smoothing_length, ..Gas::default() }
    };
    (0..1200).map(particle).collect()
}

/// The ends of the steps that begin now, shortened for the gas in `shares` of this many, as if on ranks.
fn allowed_ends(gas: &[Gas], space: Space, share: usize) -> Vec<Tick> {
    let test = CollisionTest { overlap: OVERLAP, now: NOW, ticks: TICKS, space };
    let indexed = |gas: &[Gas]| {
        let mut index = GasIndex::new(space, InstructionSet::best(), 1.0);
        index.rebuild(gas, TICKS);
        index
    };
    let active: Vec<u32> = (0..gas.len() as u32).step_by(2).collect();
    let paths = test.suspects(gas, &active, &indexed(gas).velocities());
    let mut ends: Vec<Tick> = gas.iter().map(|gas| gas.body.end).collect();
    for [index, ticks] in gas.chunks(share).flat_map(|part| test.limits(&paths, part, &indexed(part))) {
        ends[index as usize] = ends[index as usize].min(NOW + ticks);
    }
    ends
}

/// How far the particle `i` gets into the reach of any other by `end`, as a share of that reach.
fn deepest_overlap(gas: &[Gas], i: usize, end: Tick, space: Space) -> f64 {
    let of_pair = |other: &Gas| {
        let reach = f64::from(gas[i].smoothing_length.max(other.smoothing_length));
        let distance = |tick: Tick| {
            let [a, b] = [&gas[i], other].map(|gas| gas.body.position_at(tick, TICKS));
            norm(from_fn(|k| match space {
                Space::Open => a[k] - b[k],
                Space::Periodic(sides) => a[k] - b[k] - sides[k] * ((a[k] - b[k]) / sides[k]).round(),
            }))
        };
        let closest = (0..=8).map(|k| distance(NOW + (end.min(other.body.end) - NOW) * k / 8));
        (distance(NOW).min(reach) - closest.fold(f64::INFINITY, f64::min)) / reach
    };
    gas.iter().map(of_pair).fold(0.0, f64::max)
}

#[test]
fn no_pair_gets_too_close_in_any_frame_or_however_the_gas_is_shared() {
    for space in [Space::Open, Space::Periodic([1.0; 3]), Space::Periodic([30.0, 30.0, 0.01])] {
        let gas = clumps(0.0);
        let ends = allowed_ends(&gas, space, gas.len());
        let too_long = |i: usize| deepest_overlap(&gas, i, gas[i].body.end, space) > OVERLAP;
        assert!((0..gas.len()).step_by(2).any(too_long), "{space:?}");
        for i in (0..gas.len()).step_by(2) {
            assert!(deepest_overlap(&gas, i, ends[i], space) <= OVERLAP, "{space:?}: particle {i}");
        }
        assert_eq!(allowed_ends(&gas, space, 70), ends, "{space:?}, in shares");
        assert_eq!(allowed_ends(&clumps(100.0), space, gas.len()), ends, "{space:?}, in a moving frame");
    }
}
