//! Gravity across ranks: each sends every other the part of its tree that the other would open.

use rayon::prelude::*;
use sphs_tree::InstructionSet;
use sphs_tree::gravity::{Forest, GlobalTree, GravityField, Octree, TargetGroups};

use crate::World;

/// Gives `take`, in batches, the gravity of all ranks' particles at this one's active gas and other active
/// particles. `waited` is called once the exchange is over.
pub fn gravity_fields(
    world: &World,
    tree: &Octree,
    targets: &TargetGroups,
    instructions: InstructionSet,
    waited: impl FnOnce(),
    mut take: impl FnMut(&[GravityField], &[GravityField]),
) {
    let branches = world.gather_lists(&tree.branches());
    let mut regions = world.gather_lists(&targets.regions());
    regions[world.rank()].clear();
    let pruned: Vec<(usize, Forest)> = regions
        .par_iter()
        .map(|regions| tree.pruned_for(regions))
        .enumerate()
        .filter(|(_, forest)| !forest.nodes.is_empty())
        .collect();

    let senders = world.senders(pruned.iter().map(|(rank, _)| *rank));
    let nodes =
        world.swap(&pruned.iter().map(|(rank, part)| (*rank, &part.nodes)).collect::<Vec<_>>(), &senders);
    let points =
        world.swap(&pruned.iter().map(|(rank, part)| (*rank, &part.points)).collect::<Vec<_>>(), &senders);
    let forests = nodes.into_iter().zip(points).map(|(nodes, points)| Forest { nodes, points });
    let received: Vec<(usize, Forest)> = senders.into_iter().zip(forests).collect();
    waited();

    let global = GlobalTree::new(&branches, world.rank(), tree, &received);
    targets.fields(&global, instructions).for_each(|(gas, others)| take(&gas, &others));
}
