//! The cost of building the trees, of the neighbour search and of gravity, per particle.

mod cloud;
#[path = "../../particles/benches/lattice/mod.rs"]
mod lattice;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, Throughput};
use fearless_simd::Simd;
use sphs_particles::{Cell, Space, Store, TYPE_COUNT, Ticks, norm};
use sphs_tree::gravity::{Accuracy, GlobalTree, Octree, TargetGroups};
use sphs_tree::{Cloud, GasIndex, Groups, InstructionSet, LaneTask, Lanes, NeighbourList, Reach, Targets};

const TICKS: Ticks = Ticks { length: 1.0 };

struct Search<'a>(&'a Cloud, Targets, &'a mut NeighbourList);

impl LaneTask for Search<'_> {
    type Output = usize;

    fn run<S: Simd, V: Lanes<S>>(self, simd: S) -> usize {
        let Self(cloud, targets, list) = self;
        list.search::<S, V>(simd, cloud, &targets, Reach::OfEither, |_| true);
        list.turns()
    }
}

fn neighbours(group: &mut BenchmarkGroup<WallTime>, mut store: Store) {
    let (gas, side) = (&mut store.gas, lattice::CUBE.side);
    let everyone: Vec<u32> = (0..gas.len() as u32).collect();
    let best = InstructionSet::best();
    let mut index = GasIndex::new(Space::Periodic([side; 3]), best, 1.0);
    group.bench_function("build/gas index", |bencher| bencher.iter(|| index.rebuild(gas, TICKS)));
    group.bench_function("build/sources", |bencher| bencher.iter(|| cloud::periodic(gas, side)));
    group.bench_function("build/groups", |b| b.iter(|| Groups::new(gas, everyone.clone(), best.lanes())));

    let cloud = cloud::periodic(gas, side);
    for on in InstructionSet::available() {
        let groups = Groups::new(gas, everyone.clone(), on.lanes());
        group.bench_function(format!("search/{}", on.name()), |bencher| {
            bencher.iter(|| {
                groups.for_each(gas, &mut Default::default(), |members, list, slots: &mut usize| {
                    *slots += on.run(Search(&cloud, members.targets(), list));
                })
            });
        });
    }
}

fn gravity(group: &mut BenchmarkGroup<WallTime>, mut store: Store) {
    let supports = [0.1; TYPE_COUNT];
    group.bench_function("build/octree", |bencher| bencher.iter(|| Octree::new(&store, &[Cell::ROOT])));
    let mut tree = Octree::new(&store, &[Cell::ROOT]);
    group.bench_function("build/moments", |bencher| bencher.iter(|| tree.update(&store, supports, 0, TICKS)));

    tree.update(&store, supports, 0, TICKS);
    let global = GlobalTree::new(&[tree.branches()], 0, &tree, &[]);
    let fields = |store: &Store, accuracy, on| -> Vec<_> {
        TargetGroups::new(&tree, store, accuracy, 1.0).fields(&global, on).flat_map(|(gas, _)| gas).collect()
    };
    let estimates = fields(&store, Accuracy::Geometric, InstructionSet::best());
    for (gas, estimate) in store.gas.iter_mut().zip(estimates) {
        gas.body.gravitational_acceleration = norm(estimate.acceleration.map(f64::from)) as f32;
    }
    for on in InstructionSet::available() {
        group.bench_function(format!("gravity/{}", on.name()), |bencher| {
            bencher.iter(|| fields(&store, Accuracy::Relative(0.002), on));
        });
    }
}

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let store = lattice::jittered();
    let mut group = criterion.benchmark_group("tree");
    group.throughput(Throughput::Elements(store.count() as u64));
    neighbours(&mut group, store.clone());
    gravity(&mut group, store);
    group.finish();
    criterion.final_summary();
}
