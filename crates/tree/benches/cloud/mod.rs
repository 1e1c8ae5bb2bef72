//! Gas laid out for the neighbour search.

use sphs_particles::{Gas, Space};
use sphs_tree::{Cloud, Point};

/// The sources of a periodic cube with this side.
pub fn periodic(gas: &[Gas], side: f64) -> Cloud {
    let points = gas.iter().map(|gas| Point::new(gas.body.position, gas.smoothing_length));
    Cloud::of(points, Space::Periodic([side; 3]))
}
