//! Operations in which all ranks take part.

use sphs_domain::{ExactSum, World};
use sphs_particles::Random;

pub fn reductions_span_the_range_of_their_types(world: &World) {
    let (rank, size) = (world.rank() as u64, world.size() as u64);
    assert_eq!(world.sum([1, rank << 40]), [size, (size * (size - 1) / 2) << 40]);

    // On both sides of 2⁶³, where signed and unsigned comparisons differ.
    let values = [rank, u64::MAX - rank, (1 << 63) - 1 + rank];
    assert_eq!(world.min(values), [0, u64::MAX - (size - 1), (1 << 63) - 1]);
    assert_eq!(world.max(values), [size - 1, u64::MAX, (1 << 63) - 2 + size]);

    let mut signed = [-3, i64::from(world.is_root())];
    world.sum_each(&mut signed);
    assert_eq!(signed, [-3 * size as i64, 1]);

    let mut reals = [-1.0 - rank as f64, if world.is_root() { f64::NEG_INFINITY } else { rank as f64 }];
    world.max_each(&mut reals);
    assert_eq!(reals, [-1.0, (size - 1) as f64]);
}

pub fn exact_sums_match_one_process(world: &World) {
    let totals = |world: &World| {
        let mut sums = [ExactSum::default(), ExactSum::default()];
        for index in world.share_of(1001) {
            let term = |index| {
                let mut random = Random::new(1, index);
                random.normal() * sphs_particles::math::exp(60.0 * random.normal())
            };
            sums[0].add(term(index));
            // Each term cancels one far along the list, and the middle one is left.
            sums[1].add(match index {
                ..500 => term(index),
                500 => -0.1,
                _ => -term(1000 - index),
            });
        }
        ExactSum::totals(world, sums)
    };
    assert_eq!(totals(world), [totals(&World::alone())[0], -0.1]);
}

pub fn gathers_and_broadcasts_take_empty_lists(world: &World) {
    let (rank, ranks) = (world.rank(), 0..world.size());
    assert!(world.gather(rank as u64).into_iter().eq(ranks.clone().map(|rank| rank as u64)));

    let list_of = |rank: usize| vec![rank as u8; 100 * (rank % 3)];
    assert_eq!(world.gather_lists(&list_of(rank)), ranks.clone().map(list_of).collect::<Vec<_>>());
    assert_eq!(world.gather_lists::<u8>(&[]), vec![Vec::<u8>::new(); world.size()]);
    let wide_of = |rank: usize| vec![rank as u64; (rank + 1) % 2];
    assert_eq!(
        world.gather_two_lists(&list_of(rank), &wide_of(rank)),
        ranks.clone().map(|rank| (list_of(rank), wide_of(rank))).unzip()
    );
    ranks.for_each(|from| assert_eq!(world.broadcast(from, list_of(rank)), list_of(from)));

    assert_eq!(world.first_message(None), None);
    assert_eq!(world.first_message((rank > 0).then(|| list_of(rank))), Some(list_of(1)));
}
