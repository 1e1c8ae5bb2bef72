//! What a particle keeps of the long range of periodic gravity, from one mesh step to the next.

use std::array::from_fn;
use std::ops::Range;

use rayon::prelude::*;
use sphs_particles::{Column, Table, Vector, norm};

/// At the last mesh step, with the G of that time.
pub(super) const MESH_ACCELERATION: Column = Column::new("MeshAcceleration", 3, [-1, 0, 2]).of_all();
/// The same of the potential, with all constants and the particle's own images.
pub(super) const MESH_POTENTIAL: Column = Column::new("MeshPotential", 1, [0, 0, 2]).of_all();

/// Where those columns are in a row.
#[derive(Clone)]
pub(super) struct MeshColumns {
    acceleration: Range<usize>,
    potential: usize,
}

impl MeshColumns {
    /// Nothing in open space.
    pub fn of(table: &Table) -> Option<Self> {
        let (acceleration, potential) = table.place(&MESH_ACCELERATION).zip(table.place(&MESH_POTENTIAL))?;
        Some(Self { acceleration, potential: potential.start })
    }

    /// The acceleration and the potential.
    #[inline]
    pub fn read(&self, row: &[f32]) -> (Vector, f64) {
        (from_fn(|k| row[self.acceleration.start + k].into()), row[self.potential].into())
    }

    #[inline]
    pub fn write(&self, row: &mut [f32], acceleration: [f32; 3], potential: f32) {
        row[self.acceleration.clone()].copy_from_slice(&acceleration);
        row[self.potential] = potential;
    }

    /// The largest acceleration in a table.
    pub fn strongest(table: &Table, rows: usize) -> f64 {
        let Some(columns) = Self::of(table) else { return 0.0 };
        (0..rows).into_par_iter().map(|i| norm(columns.read(table.row(i)).0)).reduce(|| 0.0, f64::max)
    }
}
