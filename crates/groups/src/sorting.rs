//! Sorting a list that is spread over the ranks.

use bytemuck::Pod;
use rayon::prelude::*;
use sphs_domain::World;
use sphs_particles::Random;

/// With this many samples for each rank, the shares are even to about an eighth.
const SAMPLES_PER_RANK: usize = 64;

/// Sorts the items of all ranks by a `key` that no two share, and deals them out in that order.
pub fn sort<T: Pod + Send, K: Ord>(world: &World, items: &mut Vec<T>, key: impl Fn(&T) -> K + Sync) {
    items.par_sort_unstable_by_key(&key);
    let (ranks, here) = (world.size(), world.rank());
    let [total] = world.sum([items.len() as u64]);
    if ranks == 1 || total == 0 {
        return;
    }

    // At random, since regular samples of ranks with like items would all fall on the same few keys.
    let (mut random, chance) =
        (Random::new(0, here as u64), (SAMPLES_PER_RANK * ranks) as f64 / total as f64);
    let samples: Vec<T> = items.iter().filter(|_| random.uniform() < chance).copied().collect();
    let mut samples = world.gather_lists(&samples).concat();
    samples.sort_unstable_by_key(&key);
    let first = |rank: usize| match samples.get(rank * samples.len() / ranks) {
        _ if rank == 0 => 0,
        Some(sample) => items.partition_point(|item| key(item) < key(sample)),
        None => items.len(),
    };
    let firsts: Vec<usize> = (0..=ranks).map(first).collect();

    let shares = (0..ranks).map(|rank| (rank, &items[firsts[rank]..firsts[rank + 1]]));
    let leaving: Vec<_> = shares.filter(|(rank, list)| *rank != here && !list.is_empty()).collect();
    let arriving = world.exchange(&leaving);
    items.truncate(firsts[here + 1]);
    items.drain(..firsts[here]);
    items.shrink_to_fit();
    items.reserve_exact(arriving.iter().map(|(_, list)| list.len()).sum());
    arriving.into_iter().for_each(|(_, list)| items.extend(list));
    items.par_sort_unstable_by_key(&key);
}
