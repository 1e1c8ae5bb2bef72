//! Gas laid out for the neighbour search.

use sphs_particles::{Gas, Space};
use sphs_tree::{BLOCK, Block, Cloud, Point};

/// The sources of a periodic cube with this side.
pub fn periodic(gas: &[Gas], side: f64) -> Cloud {
    let mut cloud = Cloud::new(Space::Periodic([side; 3]));
    cloud.edit(|blocks| {
        blocks.resize(gas.len().div_ceil(BLOCK), Block::VACANT);
        for (index, gas) in gas.iter().enumerate() {
            blocks[index / BLOCK].set(index % BLOCK, Point::new(gas.body.position, gas.smoothing_length));
        }
    });
    cloud
}
