//! Particles on several ranks against the same particles in one process.

use std::array::from_fn;

use sphs_domain::{Decomposition, Links, Outlines, World};
use sphs_particles::{Body, Column, Gas, Random, RootCube, Space, Store, Ticks, norm};
use sphs_tree::gravity::{Accuracy, Octree, TargetGroups, group_cell_capacity};
use sphs_tree::{Extent, GasIndex, InstructionSet};

const TICKS: Ticks = Ticks { length: 1.0 };

/// Particles in the unit cube, crowded towards a corner. A third are collisionless, and half are active.
fn store_of(ids: impl Iterator<Item = u64>) -> Store {
    let mut store = Store::default();
    for id in ids {
        let mut random = Random::new(2, id);
        let position = from_fn(|_| random.uniform().powi(2));
        let key = RootCube { corner: [0.0; 3], side: 1.0 }.key(position);
        let (kind, end) = (u8::from(id % 3 == 0), id % 2);
        let body = Body {
            id,
            key,
            position,
            kind,
            end,
            mass: 1.0,
            gravitational_acceleration: 3e3,
            ..Body::default()
        };
        let smoothing_length = (0.02 + 0.2 * random.uniform().powi(8)) as f32;
        match kind {
            0 => store.gas.push(Gas { body, smoothing_length, ..Gas::default() }),
            _ => store.collisionless.push(body),
        }
    }
    store.set_columns(&[Column::new("Id", 1, [0; 3]).of_all(), Column::new("Twice", 2, [0; 3])]);
    *store.gas_table.values_mut() = store.gas.iter().flat_map(|gas| [gas.body.id as f32; 3]).collect();
    *store.collisionless_table.values_mut() = store.collisionless.iter().map(|body| body.id as f32).collect();
    store.sort();
    store
}

fn balanced(world: &World, count: u64) -> (Store, Decomposition) {
    let mut store = store_of(world.share_of(count));
    let decomposition = Decomposition::balance(world, &mut store, group_cell_capacity(false), |_| 1);
    (store, decomposition)
}

/// The ranks in order hold every record in the global order, each inside its own branches.
fn assert_dealt_out(world: &World, store: &Store, decomposition: &Decomposition, count: u64) {
    let whole = store_of(0..count);
    assert!(world.gather_lists(&store.gas).concat() == whole.gas);
    assert!(world.gather_lists(&store.collisionless).concat() == whole.collisionless);
    assert!(store.gas.iter().enumerate().all(|(i, gas)| store.gas_table.row(i) == [gas.body.id as f32; 3]));
    let mut others = store.collisionless.iter().enumerate();
    assert!(others.all(|(i, body)| store.collisionless_table.row(i) == [body.id as f32]));
    let branches = decomposition.branches(world.rank()).into_iter();
    assert_eq!(
        branches.map(|cell| whole.contents(cell, &whole.everything()).count()).sum::<usize>(),
        store.count()
    );
}

pub fn migration_keeps_the_global_order(world: &World) {
    const COUNT: u64 = 6000;
    let even_share = COUNT as f64 / world.size() as f64;
    // All start on the last rank.
    let mut store = store_of((0..COUNT).filter(|_| world.rank() == world.size() - 1));
    let by_count = Decomposition::balance(world, &mut store, 32, |_| 1);
    assert_dealt_out(world, &store, &by_count, COUNT);
    assert!((store.count() as f64) < 1.05 * even_share);

    let work = |body: &Body| if body.position[2] < 0.01 { 100 } else { 1 };
    let most_work = |store: &Store| {
        world.max([store.gas.iter().map(|gas| &gas.body).chain(&store.collisionless).map(work).sum()])
    };
    let before = most_work(&store);
    let by_work = Decomposition::balance(world, &mut store, 32, work);
    assert_dealt_out(world, &store, &by_work, COUNT);
    assert!(most_work(&store) < before && (store.count() as f64) < 2.0 * even_share);
}

pub fn cuts_stay_only_while_they_serve(world: &World) {
    const COUNT: u64 = 20_000;
    let renewed = |count: u64, atom: usize, work: fn(&Body) -> u64| {
        let first = Decomposition::balance(world, &mut store_of(world.share_of(COUNT)), 1, |_| 1);
        let (mut store, before) = (store_of(world.share_of(count)), world.traffic().collectives);
        let second = first.clone().renew(world, &mut store, atom, work);
        let collectives = world.traffic().collectives - before;
        assert_dealt_out(world, &store, &second, count);
        (first == second, collectives)
    };
    // One to judge the cuts, and one to learn who sends particles.
    assert_eq!(renewed(COUNT, 1, |_| 1), (true, 2));
    assert!(!renewed(COUNT, 1, |body| if body.position[2] < 0.01 { 100 } else { 1 }).0);
    assert!(!renewed(COUNT, COUNT as usize, |_| 1).0, "a cut divides a cell that must stay whole");
}

pub fn spare_ranks_stay_empty(world: &World) {
    for count in [0, 1, 100] {
        let (store, decomposition) = balanced(world, count);
        assert_dealt_out(world, &store, &decomposition, count);
        assert_eq!(world.sum([u64::from(store.count() > 0)]), [count.min(1)]);
    }
}

fn are_neighbours(a: &Gas, b: &Gas, space: Space) -> bool {
    let direct = from_fn(|k| a.body.position[k] - b.body.position[k]);
    let nearest = if space == Space::Open { direct } else { direct.map(|x| x - x.round()) };
    norm(nearest) < f64::from(a.smoothing_length.max(b.smoothing_length))
}

pub fn ghosts_cover_every_neighbour(world: &World) {
    let on = InstructionSet::best();
    for (count, space) in [(3000, Space::Open), (3000, Space::Periodic([1.0; 3])), (100, Space::Open)] {
        let gas = balanced(world, count).0.gas;
        let mut index = GasIndex::new(space, on, 1.0);
        index.rebuild(&gas, TICKS);
        // Published far away and then amended, so that ghosts are found only if both work.
        let elsewhere = index.outline().into_iter().map(|_| Extent::point([1e3 + 0.5; 3], 1e-6));
        let mut outlines = Outlines::publish(world, &elsewhere.collect::<Vec<_>>(), space);
        assert_eq!(outlines.cover(&index.outline()), gas.is_empty());
        // One rank at a time, so that those that have not changed must be met too.
        for rank in 0..world.size() {
            outlines.amend(world, &if rank == world.rank() { index.outline() } else { Vec::new() }, space);
        }
        assert!(outlines.cover(&index.outline()));

        let active: Vec<&Gas> = gas.iter().step_by(5).collect();
        let group = |gas: &&Gas| Extent::point(gas.body.position, gas.smoothing_length.into());
        let regions = index.regions(active.iter().map(group));
        let select = |asked: &[Extent]| index.particles_near(&gas, asked, 0, TICKS);
        let id_at = |index: u32| gas[index as usize].body.id;
        let describe = |index: u32, row: &mut [u64]| row.fill(id_at(index));
        let before = world.traffic().collectives;
        let mut links = Links::new(world, &outlines, &regions, (space, on), select);
        let (outgoing, mut announced) = (links.pack(1, describe), Vec::new());
        let ghosts = links.open(world, outgoing, |coming, progress| {
            announced.extend_from_slice(coming);
            progress();
        });
        assert_eq!(world.traffic().collectives, before);
        assert!(links.owners().iter().copied().zip(ghosts.iter().map(Vec::len)).eq(announced));

        let mut needed = 0;
        for (owner, theirs) in world.gather_lists(&gas).iter().enumerate().filter(|&(r, _)| r != world.rank())
        {
            let link = links.owners().iter().position(|&rank| rank == owner);
            let mut sent = link.iter().flat_map(|&link| &ghosts[link]);
            for other in
                theirs.iter().filter(|other| active.iter().any(|gas| are_neighbours(gas, other, space)))
            {
                // The search goes on from the last ghost found, so it checks their order too.
                assert!(sent.any(|&id| id == other.body.id), "particle {} of rank {owner}", other.body.id);
                needed += 1;
                let mut near = active.iter().filter(|gas| are_neighbours(gas, other, space));
                assert!(!near.any(|gas| outlines.is_interior(&group(gas), space, on)));
            }
        }
        assert_eq!(world.sum([needed])[0] > 0, count > group_cell_capacity(false) as u64);

        assert_eq!(links.send(world, links.pack(1, describe)), ghosts);
        let echo = |ids: &Vec<u64>| ids.iter().zip(0..).map(|(&id, place)| [place, id as u32]).collect();
        let answers = links.send_back(world, ghosts.iter().map(echo).collect());
        assert!(answers.iter().all(|&[index, id]| id_at(index) == u64::from(id)));
        let [sent, answered] = world.sum([ghosts.concat().len() as u64, answers.len() as u64]);
        assert_eq!(sent, answered);
    }
}

pub fn gravity_matches_one_process(world: &World) {
    for count in [6000, 100] {
        let fields = |world: &World| {
            let (store, decomposition) = balanced(world, count);
            let mut tree = Octree::new(&store, &decomposition.branches(world.rank()));
            tree.update(&store, [0.01, 0.03, 0.0, 0.0, 0.0, 0.0], 0, TICKS);
            let targets = TargetGroups::new(&tree, &store, Accuracy::Relative(0.002), 1.0);
            let far = sphs_domain::FarField::exchange(world, &mut tree, &store, &targets);
            let (gas, others): (Vec<_>, Vec<_>) =
                targets.fields(&far.around(&tree), InstructionSet::best()).unzip();
            let gather = |fields: Vec<sphs_tree::gravity::GravityField>| {
                let numbers =
                    fields.iter().flat_map(|field| field.acceleration.into_iter().chain([field.potential]));
                world.gather_lists(&numbers.map(f32::to_bits).collect::<Vec<_>>()).concat()
            };
            [gas.concat(), others.concat()].map(gather).concat()
        };
        let found = fields(world);
        assert_eq!(found.len() as u64, 4 * count / 2);
        assert!(found == fields(&World::alone()));
    }
}
