//! Linking the points of one rank, by a walk over pairs of nodes.
//!
//! All points of a node that is smaller than the linking length are friends, and one link joins two such nodes.
//! So a dense core does not cost the square of its points.

use crate::kd_tree::{KdTree, Node};

/// Disjoint sets of the points from `first` on.
struct Sets<'a> {
    first: usize,
    /// No point's parent comes after it, and a root is its own.
    parents: &'a mut [u32],
}

impl Sets<'_> {
    #[inline]
    fn root(&mut self, mut point: usize) -> usize {
        while self.parents[point - self.first] as usize != point {
            let grandparent = self.parents[self.parents[point - self.first] as usize - self.first];
            self.parents[point - self.first] = grandparent;
            point = grandparent as usize;
        }
        point
    }

    #[inline]
    fn unite(&mut self, a: usize, b: usize) {
        let (a, b) = (self.root(a), self.root(b));
        self.parents[a.max(b) - self.first] = a.min(b) as u32;
    }
}

struct Walk<'a> {
    tree: &'a KdTree,
    squared_length: f64,
}

impl Walk<'_> {
    #[inline]
    fn is_compact(&self, node: Node) -> bool {
        let extent = self.tree.extent(node);
        extent.furthest_squared(extent) <= self.squared_length
    }

    fn link_within(&self, node: Node, parents: &mut [u32]) {
        if self.is_compact(node) {
            return parents.fill(node.first as u32);
        }
        let mut halves = [node; 2];
        if let Some([left, right]) = node.children() {
            let parents = parents.split_at_mut(left.count);
            node.join(|| self.link_within(left, parents.0), || self.link_within(right, parents.1));
            halves = [left, right];
        }
        self.link_between(halves[0], halves[1], &mut Sets { first: node.first, parents });
    }

    /// The nodes are of one height, and `a` does not come after `b`.
    fn link_between(&self, a: Node, b: Node, sets: &mut Sets) {
        let tree = self.tree;
        if tree.squared_gap(tree.extent(a), tree.extent(b)) > self.squared_length
            || (self.is_compact(a) && self.is_compact(b) && sets.root(a.first) == sets.root(b.first))
        {
            return;
        }
        if let (Some(of_a), Some(of_b)) = (a.children(), b.children()) {
            return of_a
                .into_iter()
                .for_each(|a| of_b.into_iter().for_each(|b| self.link_between(a, b, sets)));
        }
        for i in a.range() {
            for j in b.first.max(i + 1)..b.range().end {
                if tree.squared_distance(tree.points[i].position, tree.points[j].position)
                    <= self.squared_length
                {
                    sets.unite(i, j);
                }
            }
        }
    }
}

/// For each point of the tree, the first that a chain of friends connects it with.
pub fn roots(tree: &KdTree, length: f64) -> Vec<u32> {
    let mut parents: Vec<u32> = (0..tree.points.len() as u32).collect();
    Walk { tree, squared_length: length * length }.link_within(tree.root, &mut parents);
    for point in 0..parents.len() {
        parents[point] = parents[parents[point] as usize];
    }
    parents
}
