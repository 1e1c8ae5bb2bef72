//! Gravity has the same bits wherever the tree is cut, with each rank seeing pruned copies of the rest.

use std::ops::Range;

use sphs_particles::{Cell, Key, Random, Store};
use sphs_tree::InstructionSet;
use sphs_tree::gravity::{
    Accuracy, Forest, GlobalTree, GravityField, Octree, Split, TargetGroups, group_cell_capacity,
};

use crate::masses::{
    BOX, MIXED, Supports, awake_in_a_core, estimated, fields_with, partly_asleep, sphere, tree_of,
};

/// The keys of each rank, cut at random between the cells that must stay whole. Some ranks get none.
fn cut(store: &Store, ranks: usize, is_periodic: bool) -> Vec<Range<Key>> {
    let (mut starts, capacity) = (Vec::new(), group_cell_capacity(is_periodic));
    store.small_cells(Cell::ROOT, &store.everything(), capacity, &mut |cell, _| starts.push(cell.start()));
    let mut random = Random::new(6, ranks as u64);
    let mut cuts: Vec<Key> = (1..ranks).map(|_| starts[random.bits() as usize % starts.len()]).collect();
    cuts.extend([Cell::ROOT.start(), Key::END]);
    cuts.sort_unstable();
    cuts.windows(2).map(|ends| ends[0]..ends[1]).collect()
}

fn largest_cells(cell: Cell, keys: &Range<Key>) -> Vec<Cell> {
    if keys.start.max(cell.start()) >= keys.end.min(cell.end()) {
        Vec::new()
    } else if keys.start <= cell.start() && cell.end() <= keys.end {
        vec![cell]
    } else {
        cell.children().into_iter().flat_map(|child| largest_cells(child, keys)).collect()
    }
}

/// The fields in the order of one rank's, and the number of particles that were sent between ranks.
fn fields_on_ranks(
    whole: &Store,
    ranks: usize,
    supports: Supports,
    accuracy: Accuracy,
    split: Option<Split>,
) -> (Vec<GravityField>, usize) {
    let share = |keys: Range<Key>| {
        let mut store = whole.clone();
        store.gas.retain(|gas| keys.contains(&gas.body.key));
        store.collisionless.retain(|body| keys.contains(&body.key));
        let tree = tree_of(&store, &largest_cells(Cell::ROOT, &keys), supports, split);
        (store, tree)
    };
    let mut shares: Vec<(Store, Octree)> =
        cut(whole, ranks, split.is_some()).into_iter().map(share).collect();
    let targets: Vec<_> =
        shares.iter().map(|(store, tree)| TargetGroups::new(tree, store, accuracy, 1.0)).collect();
    for (rank, (store, tree)) in shares.iter_mut().enumerate() {
        let others = (0..ranks).filter(|&other| other != rank).flat_map(|other| targets[other].regions());
        tree.open_for(store, &targets[rank], &others.collect::<Vec<_>>());
    }
    let branches: Vec<_> = shares.iter().map(|(_, tree)| tree.branches()).collect();
    let (mut gas, mut others, mut sent) = (Vec::new(), Vec::new(), 0);
    for (rank, ((_, tree), targets)) in shares.iter().zip(&targets).enumerate() {
        let pruned = |owner: usize| (owner, shares[owner].1.pruned_for(&targets.regions()));
        let received: Vec<(usize, Forest)> = (0..ranks).filter(|&owner| owner != rank).map(pruned).collect();
        sent += received.iter().map(|(_, forest)| forest.points.len()).sum::<usize>();
        let global = GlobalTree::new(&branches, rank, tree, &received);
        for found in targets.fields(&global, InstructionSet::best()) {
            gas.extend(found.0);
            others.extend(found.1);
        }
    }
    ([gas, others].concat(), sent)
}

#[test]
fn the_cuts_change_no_bit() {
    let mut with_a_pile = sphere(3000);
    with_a_pile[..300].iter_mut().for_each(|body| body.position = [0.5; 3]);
    for bodies in
        [sphere(5000), partly_asleep(sphere(5000)), awake_in_a_core(sphere(20_000)), with_a_pile, sphere(20)]
    {
        for supports in [MIXED, [0.01; 6]] {
            let store = estimated(&bodies, supports);
            let usual = Accuracy::Relative(0.002);
            for (accuracy, split) in [(Accuracy::Geometric, None), (usual, None), (usual, Some(BOX))] {
                let alone = fields_with(split, &store, supports, accuracy, InstructionSet::best());
                for ranks in [2, 3, 7, 40] {
                    let (found, _) = fields_on_ranks(&store, ranks, supports, accuracy, split);
                    assert!(found == alone, "{} particles on {ranks} ranks, {accuracy:?}", bodies.len());
                }
            }
        }
    }
}

#[test]
fn pruning_spares_most_particles_the_journey() {
    let store = estimated(&sphere(20_000), [0.01; 6]);
    let (_, sent) = fields_on_ranks(&store, 16, [0.01; 6], Accuracy::Relative(0.002), None);
    assert!(0 < sent && sent < 15 * store.count() / 2, "{sent}");
}

#[test]
fn no_accuracy_sends_particles_beyond_the_short_range() {
    let store = estimated(&sphere(5000), [0.01; 6]);
    let sent = |split| fields_on_ranks(&store, 16, [0.01; 6], Accuracy::Relative(1e-9), split).1;
    let (in_range, all) = (sent(Some(Split { sides: [100.0; 3], radius: 0.05 })), sent(None));
    assert!(0 < in_range && in_range < all / 2, "{in_range} of {all}");
}
