//! Particles for the gravity tests, and the tree's fields at them.

use std::array::from_fn;

use sphs_particles::{Body, Cell, Gas, Random, RootCube, Store, TYPE_COUNT, Tick, Ticks, Vector, norm};
use sphs_tree::gravity::{Accuracy, GlobalTree, GravityField, Octree, Split, TargetGroups};
use sphs_tree::{Extent, InstructionSet};

/// Each type's radius of softening.
pub type Supports = [f32; TYPE_COUNT];

pub const MIXED: Supports = [0.02, 0.3, 0.05, 1.5, 0.02, 0.02];
/// A box around which [`sphere`] wraps several times.
pub const BOX: Split = Split { sides: [3.2, 5.0, 4.0], radius: 0.9 };
pub const NOW: Tick = 4;
pub const TICKS: Ticks = Ticks { length: 0.01 };

/// ∫ qⁿ ρ dq from 0 to `end`, for the cubic spline of unit mass and support with 4π taken into ρ.
pub fn spline_moment(n: i32, end: f64) -> f64 {
    // ρ = 64 (1 − q)₊³ − 256 (½ − q)₊³, with each cube expanded.
    let term = |edge: f64| {
        let powers = [edge.powi(3), -3.0 * edge * edge, 3.0 * edge, -1.0].into_iter().zip(n + 1..);
        powers.map(|(factor, power)| factor * end.min(edge).powi(power) / f64::from(power)).sum::<f64>()
    };
    64.0 * term(1.0) - 256.0 * term(0.5)
}

/// An active particle.
pub fn body(position: Vector, mass: f64, kind: u8) -> Body {
    Body { position, mass, kind, begin: NOW, end: NOW, ..Body::default() }
}

/// A Plummer sphere of unit scale and about unit mass, in four types of unequal particles.
pub fn sphere(count: u64) -> Vec<Body> {
    let particle = |index| {
        let mut random = Random::new(3, index);
        let radius = ((0.99 * random.uniform()).powf(-2.0 / 3.0) - 1.0).powf(-0.5);
        let direction = from_fn(|_| random.normal());
        let mass = (0.2 + 1.6 * random.uniform()) / count as f64;
        body(direction.map(|x| x * radius / norm(direction)), mass, (index % 4) as u8)
    };
    (0..count).map(particle).collect()
}

/// The same with two thirds of it asleep, and moving.
pub fn partly_asleep(mut bodies: Vec<Body>) -> Vec<Body> {
    let mut random = Random::new(4, 0);
    for body in bodies.iter_mut().enumerate().filter(|(index, _)| index % 3 > 0).map(|(_, body)| body) {
        (body.begin, body.end, body.velocity) = (0, 2 * NOW, from_fn(|_| random.normal()));
    }
    bodies
}

/// The same with all asleep but for a core, in steps of several lengths, and in a flow that shears.
pub fn awake_in_a_core(mut bodies: Vec<Body>) -> Vec<Body> {
    let mut random = Random::new(4, 1);
    for body in bodies.iter_mut().filter(|body| norm(body.position.map(|x| x - 0.3)) > 0.2) {
        (body.begin, body.end) = (random.bits() % NOW, (2 + random.bits() % 3) * NOW);
        body.velocity = from_fn(|k| random.normal() + 2.0 * body.position[(k + 1) % 3]);
        body.acceleration = from_fn(|_| random.normal() as f32);
    }
    bodies
}

/// A sleeping lump of 40 particles, flattened along no axis of the frame.
pub fn lump(centre: Vector, size: f64, mass: f64) -> impl Iterator<Item = Body> {
    (0..40).map(move |index| {
        let mut random = Random::new(5, index);
        let [a, b] = [0; 2].map(|_| size * (2.0 * random.uniform() - 1.0));
        let offset = [0.8 * a, 0.5 * a + 0.2 * b, 0.3 * b - 0.3 * a];
        Body { end: 2 * NOW, ..body(from_fn(|k| centre[k] + offset[k]), mass / 40.0, 1) }
    })
}

/// In the global order, by the positions in the records.
pub fn store_of(bodies: &[Body]) -> Store {
    let whole = Extent::around(bodies.iter().map(|body| Extent::point(body.position, 0.0)));
    let cube = RootCube { corner: whole.low, side: whole.longest_side().1.max(1.0) };
    let mut store = Store::default();
    for (body, id) in bodies.iter().zip(0..) {
        let body = Body { id, key: cube.key(body.position), ..*body };
        match body.kind {
            0 => store.gas.push(Gas { body, ..Gas::default() }),
            _ => store.collisionless.push(body),
        }
    }
    store.sort();
    store
}

/// Gas first, as the fields come.
pub fn bodies_of(store: &Store) -> impl Iterator<Item = &Body> {
    store.gas.iter().map(|gas| &gas.body).chain(&store.collisionless)
}

pub fn tree_of(store: &Store, branches: &[Cell], supports: Supports, split: Option<Split>) -> Octree {
    let mut tree = Octree::with_split(store, branches, split);
    tree.update(store, supports, NOW, TICKS);
    tree
}

/// The fields at the active particles of one rank that holds everything.
pub fn fields(
    store: &Store,
    supports: Supports,
    accuracy: Accuracy,
    on: InstructionSet,
) -> Vec<GravityField> {
    fields_with(None, store, supports, accuracy, on)
}

/// The same, or only their short range.
pub fn fields_with(
    split: Option<Split>,
    store: &Store,
    supports: Supports,
    accuracy: Accuracy,
    on: InstructionSet,
) -> Vec<GravityField> {
    fields_in(&mut tree_of(store, &[Cell::ROOT], supports, split), store, accuracy, on)
}

/// The same, by a tree that has just been updated.
pub fn fields_in(
    tree: &mut Octree,
    store: &Store,
    accuracy: Accuracy,
    on: InstructionSet,
) -> Vec<GravityField> {
    let targets = TargetGroups::new(tree, store, accuracy, 1.0);
    tree.open_for(store, &targets, &[]);
    let global = GlobalTree::new(&[tree.branches()], 0, tree, &[]);
    let (gas, others): (Vec<_>, Vec<_>) = targets.fields(&global, on).unzip();
    [gas, others].concat().concat()
}

/// With the first estimate of each active particle's acceleration, as a run has it at its start.
pub fn estimated(bodies: &[Body], supports: Supports) -> Store {
    let mut store = store_of(bodies);
    let estimates = fields(&store, supports, Accuracy::Geometric, InstructionSet::best());
    let all = store.gas.iter_mut().map(|gas| &mut gas.body).chain(&mut store.collisionless);
    for (body, estimate) in all.filter(|body| body.end == NOW).zip(estimates) {
        body.gravitational_acceleration = norm(estimate.acceleration.map(f64::from)) as f32;
    }
    store
}
