//! Arrangements of points that are hard on a search, and the search by brute force.

use std::array::from_fn;

use sphs_particles::{Random, RootCube, Space, Vector};
use sphs_tree::Extent;

/// A position and its reach.
pub type Spot = (Vector, f32);

pub fn extent_of(&(position, reach): &Spot) -> Extent {
    Extent::point(position, reach.into())
}

pub struct Arrangement {
    pub name: &'static str,
    pub space: Space,
    /// Along the Peano-Hilbert curve.
    pub spots: Vec<Spot>,
}

fn arrange(name: &'static str, space: Space, count: u64, spot: impl Fn(&mut Random) -> Spot) -> Arrangement {
    let mut spots: Vec<Spot> = (0..count).map(|index| spot(&mut Random::new(1, index))).collect();
    let cube = RootCube { corner: [-16.0; 3], side: 2048.0 };
    spots.sort_by_key(|spot| cube.key(spot.0));
    Arrangement { name, space, spots }
}

pub fn arrangements() -> Vec<Arrangement> {
    let in_box = |name, sides: Vector, count, reach: fn(f64) -> f64| {
        arrange(name, Space::Periodic(sides), count, |random| {
            (sides.map(|side| side * random.uniform()), reach(random.uniform()) as f32)
        })
    };
    vec![
        arrange("open space", Space::Open, 1100, |random| {
            (from_fn(|_| random.normal()), 0.3 + 0.3 * random.uniform() as f32)
        }),
        in_box("a box", [1.0, 1.3, 0.7], 700, |x| 0.15 + 0.05 * x),
        in_box("a slab", [1.0, 0.03, 1.0], 300, |x| 0.1 + 0.05 * x),
        in_box("a rod", [0.05, 0.03, 4.0], 150, |x| 0.1 + 0.05 * x),
        in_box("a lone particle", [0.3; 3], 1, |_| 1.0),
        in_box("widely varying reaches", [1.0; 3], 500, |x| 1e-3 * 1500f64.powf(x * x * x)),
        // Between rebuilds particles leave the box.
        arrange("strays", Space::Periodic([1.0; 3]), 400, |random| (from_fn(|_| 2.0 * random.normal()), 0.2)),
        arrange("a tiny clump far away", Space::Open, 600, |random| {
            let size = if random.uniform() < 0.9 { 1e-6 } else { 10.0 };
            (from_fn(|_| 1000.3 + size * random.normal()), 0.7 * size as f32)
        }),
        // The search may go by the high parts of coordinates alone, up to about here.
        arrange("a small clump far away", Space::Open, 600, |random| {
            (from_fn(|_| 1000.3 + 0.5 * random.normal()), 0.29 + 0.02 * random.uniform() as f32)
        }),
        in_box("reaches about the least that the grid serves", [0.2; 3], 400, |x| 0.02 + 0.02 * x),
        in_box("reaches about the grid's range", [150.3; 3], 400, |x| 10.0 + 60.0 * x.powi(8)),
        // The grid's coordinates repeat after 64.
        arrange("clumps that coincide on the grid", Space::Open, 300, |random| {
            (from_fn(|_| 64.0 * (random.bits() % 3) as f64 + 0.3 * random.normal()), 0.8)
        }),
        arrange("a clump on the grid's edge", Space::Open, 300, |random| {
            (from_fn(|_| 16_777_216.0 + 0.5 * random.normal()), 0.4)
        }),
        arrange("a clump on the corner of a vast box", Space::Periodic([1e8 + 0.1; 3]), 300, |random| {
            (from_fn(|_| (0.5 * random.normal()).rem_euclid(1e8 + 0.1)), 0.4)
        }),
        arrange("a tiny clump on a corner", Space::Periodic([100.1; 3]), 400, |random| {
            (from_fn(|_| (1e-6 * random.normal()).rem_euclid(100.1)), 1e-6)
        }),
    ]
}

/// The images of `source` within `reach` of `target`, in ascending order, each with target − image.
pub fn images_within(target: Vector, source: Vector, reach: f64, space: Space) -> Vec<([i64; 3], Vector)> {
    let along = |k: usize| {
        let direct = target[k] - source[k];
        let (side, images) = match space {
            Space::Open => (0.0, 0..=0),
            Space::Periodic(sides) => {
                let [first, last] = [-reach, reach].map(|end| ((direct + end) / sides[k]) as i64);
                (sides[k], first - 1..=last + 1)
            }
        };
        images.map(move |image| (image, direct - image as f64 * side)).filter(|(_, x)| x.abs() < reach)
    };
    let mut found = Vec::new();
    for (i, x) in along(0) {
        for (j, y) in along(1) {
            let inside = along(2).filter(|(_, z)| x * x + y * y + z * z < reach * reach);
            found.extend(inside.map(|(k, z)| ([i, j, k], [x, y, z])));
        }
    }
    found
}

/// Whether either spot reaches an image of the other.
pub fn are_neighbours(a: Spot, b: Spot, space: Space) -> bool {
    !images_within(a.0, b.0, a.1.max(b.1).into(), space).is_empty()
}
