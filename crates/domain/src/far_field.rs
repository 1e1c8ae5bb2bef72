//! Gravity across ranks: each sends every other the part of its tree that the other would open.

use rayon::prelude::*;
use sphs_particles::Store;
use sphs_tree::gravity::{Branch, Forest, GlobalTree, Octree, TargetGroups};

use crate::World;

/// What this rank's targets need of the other ranks' trees.
pub struct FarField {
    rank: usize,
    branches: Vec<Vec<Branch>>,
    received: Vec<(usize, Forest)>,
}

impl FarField {
    /// Makes the updated `tree` ready for all ranks' targets, and swaps pruned copies with them.
    pub fn exchange(world: &World, tree: &mut Octree, store: &Store, targets: &TargetGroups) -> Self {
        let (branches, mut regions) = world.gather_two_lists(&tree.branches(), &targets.regions());
        regions[world.rank()].clear();
        tree.open_for(store, targets, &regions.concat());
        let pruned: Vec<(usize, Forest)> = regions
            .par_iter()
            .map(|regions| tree.pruned_for(regions))
            .enumerate()
            .filter(|(_, forest)| !forest.nodes.is_empty())
            .collect();

        let senders = world.senders(pruned.iter().map(|(rank, _)| *rank));
        let nodes =
            world.swap(&pruned.iter().map(|(rank, part)| (*rank, &part.nodes)).collect::<Vec<_>>(), &senders);
        let points = world
            .swap(&pruned.iter().map(|(rank, part)| (*rank, &part.points)).collect::<Vec<_>>(), &senders);
        let forests = nodes.into_iter().zip(points).map(|(nodes, points)| Forest::new(nodes, points));
        Self { rank: world.rank(), branches, received: senders.into_iter().zip(forests).collect() }
    }

    /// The tree of all ranks, with this one's `own`.
    pub fn around<'a>(&'a self, own: &'a Octree) -> GlobalTree<'a> {
        GlobalTree::new(&self.branches, self.rank, own, &self.received)
    }
}
