//! The cost of a rebuild's keys and sorting, per particle.

mod lattice;

use criterion::{BatchSize, Criterion, Throughput};
use sphs_particles::Store;

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let sorted = lattice::jittered();
    let mut shuffled = sorted.clone();
    shuffled.gas.sort_by_key(|gas| sphs_particles::Random::new(2, gas.body.id).bits());

    let mut group = criterion.benchmark_group("particles");
    group.throughput(Throughput::Elements(sorted.count() as u64));
    group.bench_function("keys", |bencher| {
        bencher
            .iter(|| sorted.gas.iter().map(|gas| lattice::CUBE.key(gas.body.position)).collect::<Vec<_>>());
    });
    for (name, store) in [("sort/in order", &sorted), ("sort/shuffled", &shuffled)] {
        group.bench_function(name, |bencher| {
            bencher.iter_batched_ref(|| store.clone(), Store::sort, BatchSize::LargeInput);
        });
    }
    group.finish();
    criterion.final_summary();
}
