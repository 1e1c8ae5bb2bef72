//! Whether particles look made for their periodic box. Files of isolated bodies often have a left-over box size.

use sphs_domain::World;
use sphs_particles::math::cbrt;
use sphs_particles::{Space, Vector};

use crate::text::number;

/// The cells that count as filled or empty are at least this many mean spacings wide, so that thin gas fills them.
const SPACINGS_PER_CELL: f64 = 2.0;
const MOST_CELLS_ACROSS: usize = 8;

/// Particles that were never wrapped stray a little beyond the faces.
const MOST_BOXES_SPANNED: f64 = 1.1;

/// Where the particles lie: their extent, and the cells of a coarse grid that hold any.
pub struct Filling {
    sides: Vector,
    cells: [usize; 3],
    /// The greatest x and −x on each axis.
    reach: [[f64; 2]; 3],
    /// 1 for a cell with a particle, else 0.
    filled: Vec<f64>,
}

impl Filling {
    /// For `count` particles on all ranks. Nothing in open space.
    pub fn of(space: Space, count: u64) -> Option<Self> {
        let Space::Periodic(sides) = space else { return None };
        let spacing = sides.map(cbrt).iter().product::<f64>() / cbrt(count as f64);
        let cells =
            sides.map(|side| ((side / spacing / SPACINGS_PER_CELL) as usize).clamp(1, MOST_CELLS_ACROSS));
        Some(Self { sides, cells, reach: [[f64::MIN; 2]; 3], filled: vec![0.0; cells.iter().product()] })
    }

    pub fn add(&mut self, position: Vector) {
        for ([up, down], x) in self.reach.iter_mut().zip(position) {
            (*up, *down) = (up.max(x), down.max(-x));
        }
        let (wrapped, cells) = (Space::Periodic(self.sides).wrap(position), self.cells);
        let along = |k: usize| ((wrapped[k] / self.sides[k] * cells[k] as f64) as usize).min(cells[k] - 1);
        self.filled[(0..3).fold(0, |cell, k| cell * cells[k] + along(k))] = 1.0;
    }

    /// What speaks against the box, given the particles of all ranks.
    pub fn misfit(mut self, world: &World) -> Option<String> {
        world.max_each(self.reach.as_flattened_mut());
        world.max_each(&mut self.filled);
        let spans = self.reach.iter().zip(self.sides).map(|([up, down], side)| (up + down) / side);
        let spanned = spans.fold(0.0, f64::max);
        if spanned > MOST_BOXES_SPANNED {
            return Some(format!("the particles span {} boxes", number((10.0 * spanned).round() / 10.0)));
        }
        let share = self.filled.iter().sum::<f64>() / self.filled.len() as f64;
        (share < 0.5).then(|| "the particles leave most of it empty".to_owned())
    }
}
