//! The part of a rank's tree that another rank would open.

use super::node::Node;
use super::octree::{Forest, Octree, siblings};
use super::opening::Region;

impl Octree {
    /// The branches that targets in `regions` open, each cut off below the cells that they do not.
    pub fn pruned_for(&self, regions: &[Region]) -> Forest {
        let mut pruned = Forest::default();
        let Some(all) = regions.iter().copied().reduce(Region::union) else {
            return pruned;
        };
        let mut stack = Vec::new();
        for root in self.forest.roots() {
            let multipole = &self.forest.nodes[root].multipole;
            if all.opens(multipole) && regions.iter().any(|region| region.opens(multipole)) {
                stack.clear();
                stack.extend(regions);
                copy_opened(&self.forest, root, &mut stack, 0, &mut pruned);
            }
        }
        pruned
    }
}

/// Copies a node, and its subtree as far as the regions in `stack[asking..]` open it.
fn copy_opened(from: &Forest, index: usize, stack: &mut Vec<&Region>, asking: usize, to: &mut Forest) {
    let (node, copy, opening) = (&from.nodes[index], to.nodes.len(), stack.len());
    for i in asking..opening {
        if stack[i].opens(&node.multipole) {
            stack.push(stack[i]);
        }
    }
    to.nodes.push(Node { size: 1, first: to.points.len() as u32, count: 0, ..*node });
    if stack.len() > opening {
        to.nodes[copy].count = node.count;
        to.points.extend(&from.points[node.points()]);
        for child in siblings(&from.nodes[index + 1..index + node.size as usize]) {
            copy_opened(from, index + 1 + child, stack, opening, to);
        }
        to.nodes[copy].size = (to.nodes.len() - copy) as u32;
    }
    stack.truncate(opening);
}
