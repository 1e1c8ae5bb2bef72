//! The shape of a mesh.

use std::array::from_fn;

use rustfft::FftDirection;
use sphs_domain::World;
use sphs_particles::Vector;

use crate::cuboid::Cuboid;
use crate::fourier::Transform;
use crate::layout::{Along, Layout};

/// Points at whole multiples of a spacing, in a periodic box from the origin. It holds no values.
pub struct Mesh {
    cells: [usize; 3],
    sides: Vector,
    rank: usize,
    pub(crate) layout: Layout,
    pub(crate) forward: [Transform; 3],
    pub(crate) inverse: [Transform; 3],
}

impl Mesh {
    /// With so many cells along each of these sides, from 1 to 16384.
    pub fn new(world: &World, cells: [usize; 3], sides: Vector) -> Self {
        assert!(cells.iter().all(|count| (1..=16384).contains(count)), "a mesh of {cells:?} cells");
        Self {
            cells,
            sides,
            rank: world.rank(),
            layout: Layout::new(cells, world.size()),
            forward: cells.map(|length| Transform::new(length, FftDirection::Forward)),
            inverse: cells.map(|length| Transform::new(length, FftDirection::Inverse)),
        }
    }

    /// The cells along each axis.
    #[inline]
    pub fn cells(&self) -> [usize; 3] {
        self.cells
    }

    /// The sides of the box.
    #[inline]
    pub fn sides(&self) -> Vector {
        self.sides
    }

    /// The sides of a cell.
    #[inline]
    pub fn spacing(&self) -> Vector {
        from_fn(|k| self.sides[k] / self.cells[k] as f64)
    }

    /// The points on all ranks.
    pub(crate) fn count(&self) -> f64 {
        self.cells.iter().product::<usize>() as f64
    }

    pub(crate) fn own_share(&self, along: Along) -> Cuboid {
        self.layout.share(self.rank, along)
    }

    pub(crate) fn own_points(&self) -> Cuboid {
        self.layout.points(self.rank)
    }
}
