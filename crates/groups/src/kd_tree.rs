//! A balanced k-d tree over points, with distances to the nearest periodic image.

use std::ops::Range;

use sphs_particles::{Space, Vector};
use sphs_tree::Extent;

/// A node of more points than this is split.
const LEAF: usize = 12;

/// A node of fewer points than this is left to one thread.
const SERIAL: usize = 4096;

#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub position: Vector,
    /// That of its particle.
    pub place: u64,
    /// Its number before the tree put the points in order.
    pub index: u32,
}

/// A range of points. The nodes are numbered depth first.
#[derive(Clone, Copy)]
pub struct Node {
    number: usize,
    /// The levels below it.
    height: u32,
    pub first: usize,
    pub count: usize,
}

impl Node {
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.first..self.first + self.count
    }

    #[inline]
    pub fn children(self) -> Option<[Self; 2]> {
        let (Self { number, first, count, .. }, height) = (self, self.height.checked_sub(1)?);
        Some([
            Self { number: number + 1, height, first, count: count / 2 },
            Self {
                number: number + (2 << height),
                height,
                first: first + count / 2,
                count: count - count / 2,
            },
        ])
    }

    /// Does the work of both children, side by side if there is much of it.
    pub fn join(self, left: impl FnOnce() + Send, right: impl FnOnce() + Send) {
        if self.count < SERIAL {
            left();
            right();
        } else {
            rayon::join(left, right);
        }
    }
}

pub struct KdTree {
    pub points: Vec<Point>,
    pub root: Node,
    extents: Vec<Extent>,
    /// Infinite in open space.
    sides: Vector,
}

/// Orders the points of `node`, and fills in its extent and those below it.
fn build(node: Node, points: &mut [Point], extents: &mut [Extent]) {
    extents[0] = Extent::around(points.iter().map(|point| Extent::point(point.position, 0.0)));
    let Some([left, right]) = node.children() else { return };
    let (axis, _) = extents[0].longest_side();
    points.select_nth_unstable_by(left.count, |a, b| a.position[axis].total_cmp(&b.position[axis]));
    let (points, extents) =
        (points.split_at_mut(left.count), extents[1..].split_at_mut(right.number - left.number));
    node.join(|| build(left, points.0, extents.0), || build(right, points.1, extents.1));
}

impl KdTree {
    /// The points must lie inside a periodic box.
    pub fn new(mut points: Vec<Point>, space: Space) -> Self {
        let height = points.len().div_ceil(LEAF).next_power_of_two().ilog2();
        let root = Node { number: 0, height, first: 0, count: points.len() };
        let mut extents = vec![Extent::EMPTY; (2 << height) - 1];
        build(root, &mut points, &mut extents);
        let sides = match space {
            Space::Open => [f64::INFINITY; 3],
            Space::Periodic(sides) => sides,
        };
        Self { points, root, extents, sides }
    }

    #[inline]
    pub fn extent(&self, node: Node) -> &Extent {
        &self.extents[node.number]
    }

    #[inline]
    pub fn squared_distance(&self, a: Vector, b: Vector) -> f64 {
        let along = |k: usize| (a[k] - b[k]).abs().min(self.sides[k] - (a[k] - b[k]).abs()).powi(2);
        along(0) + along(1) + along(2)
    }

    /// Rounding never takes this above the squared distance of any two points in the boxes.
    #[inline]
    pub fn squared_gap(&self, a: &Extent, b: &Extent) -> f64 {
        let along = |k: usize| {
            let direct = (a.low[k] - b.high[k]).max(b.low[k] - a.high[k]).max(0.0);
            direct.min(self.sides[k] - (a.high[k] - b.low[k]).max(b.high[k] - a.low[k])).powi(2)
        };
        along(0) + along(1) + along(2)
    }

    /// The nearest point within `reach`. Of several, it is that of the first place.
    pub fn nearest(&self, position: Vector, reach: f64) -> Option<&Point> {
        let mut best = ((reach * reach, u64::MAX), None);
        self.search(self.root, &Extent::point(position, 0.0), &mut best);
        best.1
    }

    fn search<'a>(&'a self, node: Node, target: &Extent, best: &mut ((f64, u64), Option<&'a Point>)) {
        let Some(children) = node.children() else {
            for point in &self.points[node.range()] {
                let rank = (self.squared_distance(point.position, target.low), point.place);
                if rank < best.0 {
                    *best = (rank, Some(point));
                }
            }
            return;
        };
        let gaps = children.map(|child| self.squared_gap(self.extent(child), target));
        for child in if gaps[0] <= gaps[1] { [0, 1] } else { [1, 0] } {
            if gaps[child] <= best.0.0 {
                self.search(children[child], target, best);
            }
        }
    }
}
