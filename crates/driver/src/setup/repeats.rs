//! Finds values that repeat across ranks, without any rank seeing them all.

use rayon::prelude::*;
use sphs_domain::World;

/// Among all ranks' (hash, id), the least id whose hash occurs at least `times` times.
pub fn first_repeated(world: &World, mut entries: Vec<[u64; 2]>, times: usize) -> Option<u64> {
    entries.par_sort_unstable();
    if world.size() > 1 {
        // Equal hashes all go to one rank, which needs only the first few.
        let mut run = (None, 0);
        entries.retain(|&[hash, _]| {
            run = (Some(hash), if run.0 == Some(hash) { run.1 + 1 } else { 1 });
            run.1 <= times
        });
        let owner = |entry: &[u64; 2]| ((u128::from(entry[0]) * world.size() as u128) >> 64) as usize;
        let (own, foreign): (Vec<_>, Vec<_>) = entries
            .chunk_by(|a, b| owner(a) == owner(b))
            .map(|run| (owner(&run[0]), run))
            .partition(|(rank, _)| *rank == world.rank());
        let received = world.exchange(&foreign);
        let lists = received.iter().map(|(_, list)| &list[..]).chain(own.into_iter().map(|(_, run)| run));
        entries = lists.flatten().copied().collect();
        entries.par_sort_unstable();
    }
    let own =
        entries.chunk_by(|a, b| a[0] == b[0]).filter(|run| run.len() >= times).map(|run| run[0][1]).min();
    let [id, none] = world.min([own.unwrap_or(u64::MAX), u64::from(own.is_none())]);
    (none == 0).then_some(id)
}
