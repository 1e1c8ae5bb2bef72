//! The gas that the benchmarks of all crates work on.

use sphs_particles::{Body, Gas, Random, RootCube, Store};

const ACROSS: u64 = 32;

/// The box that the lattice fills.
pub const CUBE: RootCube = RootCube { corner: [0.0; 3], side: ACROSS as f64 };

/// 32³ particles of unit mass near the sites of a unit lattice, in the global order. Their h holds about
/// 442 neighbours.
pub fn jittered() -> Store {
    let particle = |id: u64| {
        let mut random = Random::new(1, id);
        let site = [id % ACROSS, id / ACROSS % ACROSS, id / (ACROSS * ACROSS)];
        let position = site.map(|x| x as f64 + 0.3 + 0.4 * random.uniform());
        let velocity = site.map(|_| 0.1 * random.normal());
        let body = Body { id, key: CUBE.key(position), position, velocity, mass: 1.0, ..Body::default() };
        Gas {
            body,
            thermal: 1.0 + 0.1 * random.uniform(),
            smoothing_length: 4.72,
            density: 1.0,
            ..Gas::default()
        }
    };
    let mut store = Store { gas: (0..ACROSS.pow(3)).map(particle).collect(), ..Store::default() };
    store.sort();
    store
}
