//! A grid with ever coarser copies, so that a wide kernel costs no more to add than a narrow one.
//!
//! Each kernel goes on the level where it spans a few cells. The levels are then interpolated down
//! and summed. Along each axis, a level has half the cells of the one before, or the same if that was
//! not halved; all share their lower left corner, and have a margin of one cell to interpolate from.

/// A kernel goes on the coarsest level where its radius is this many cells or more.
const LEAST_RADIUS: f64 = 6.0;

/// The radius² of the map's kernel, over its variance along one axis.
const RADIUS_SQUARED_PER_VARIANCE: f64 = 21.0;

struct Level<const N: usize> {
    /// The finest level's cells in one of these, along each axis.
    cell: [f64; 2],
    /// With the margins.
    size: [usize; 2],
    sums: Vec<[f64; N]>,
}

/// Sums of `N` quantities. Places and radii are in units of the finest cells, from the lower left corner.
pub struct Pyramid<const N: usize> {
    levels: Vec<Level<N>>,
}

/// A kernel's extent on the level that suits it.
#[derive(Clone, Copy)]
pub struct Footprint {
    level: usize,
    /// Less than the kernel's own by as much as the interpolation will widen it.
    pub radii: [f64; 2],
    /// A centre further outside the grid than this adds nothing.
    pub reach: [f64; 2],
}

impl<const N: usize> Pyramid<N> {
    /// `widest` is the greatest radius that will be added along each axis.
    pub fn new(mut cells: [usize; 2], widest: [f64; 2]) -> Self {
        let mut cell = [1.0; 2];
        let mut levels = Vec::new();
        loop {
            let size = cells.map(|count| count + 2);
            levels.push(Level { cell, size, sums: vec![[0.0; N]; size[0] * size[1]] });
            let halved = [0, 1].map(|k| cells[k] > 1 && 2.0 * cell[k] * LEAST_RADIUS <= widest[k]);
            if halved == [false; 2] {
                return Self { levels };
            }
            for k in (0..2).filter(|&k| halved[k]) {
                cells[k] = cells[k].div_ceil(2);
                cell[k] *= 2.0;
            }
        }
    }

    pub fn footprint(&self, radii: [f64; 2]) -> Footprint {
        let resolves = |level: &Level<N>| {
            (0..2).all(|k| level.cell[k] == 1.0 || radii[k] >= LEAST_RADIUS * level.cell[k])
        };
        let level = self.levels.iter().rposition(resolves).unwrap_or(0);
        let cell = self.levels[level].cell;
        // Interpolating down from cells of side c adds the variance (c² − 1)/4.
        let widening = cell.map(|side| RADIUS_SQUARED_PER_VARIANCE * (side * side - 1.0) / 4.0);
        let radii = [0, 1].map(|k| radii[k] * (1.0 - widening[k] / (radii[k] * radii[k])).sqrt());
        Footprint { level, radii, reach: [0, 1].map(|k| radii[k] + 2.0 * cell[k]) }
    }

    /// Adds `amounts` × `shape(t)` wherever t = `height` − (distance from `centre` / radius)² is positive.
    pub fn add(
        &mut self,
        footprint: Footprint,
        centre: [f64; 2],
        height: f64,
        amounts: [f64; N],
        shape: impl Fn(f64) -> f64,
    ) {
        let Level { cell, size, sums } = &mut self.levels[footprint.level];
        // From here on, the cell with index i has its middle at i.
        let centre = [0, 1].map(|k| centre[k] / cell[k] + 0.5);
        let radii = [0, 1].map(|k| footprint.radii[k] / cell[k]);
        let inverse = radii.map(f64::recip);
        let within = |k: usize, height: f64| {
            let half = radii[k] * height.sqrt();
            ((centre[k] - half + 1.0) as usize).min(size[k])..((centre[k] + half + 1.0) as usize).min(size[k])
        };
        for row in within(1, height) {
            let dy = (row as f64 - centre[1]) * inverse[1];
            let row_height = (height - dy * dy).max(0.0);
            let columns = within(0, row_height);
            let mut dx = (columns.start as f64 - centre[0]) * inverse[0];
            for sum in &mut sums[row * size[0]..][columns] {
                let weight = shape((row_height - dx * dx).max(0.0));
                for k in 0..N {
                    sum[k] += weight * amounts[k];
                }
                dx += inverse[0];
            }
        }
    }

    /// The sums in the finest cells, in rows from the bottom up.
    pub fn flatten(self) -> Vec<[f64; N]> {
        let finest = self.levels.into_iter().rev().reduce(|coarse, mut fine| {
            fine.add_interpolated(&coarse);
            fine
        });
        let Some(Level { size: [width, height], sums, .. }) = finest else { return Vec::new() };
        sums.chunks(width).take(height - 1).skip(1).flat_map(|row| &row[1..width - 1]).copied().collect()
    }
}

impl<const N: usize> Level<N> {
    fn add_interpolated(&mut self, coarse: &Self) {
        // The coarse cell that holds a fine one counts 3/4, and the next nearest 1/4.
        let halved = [0, 1].map(|k| coarse.cell[k] > self.cell[k]);
        let sources = |k: usize, index: usize| match (halved[k], index % 2) {
            (false, _) => (index, index),
            (true, 0) => (index / 2, index / 2 + 1),
            (true, _) => (index / 2 + 1, index / 2),
        };
        let mix = |near: [f64; N], far: [f64; N]| std::array::from_fn(|k| 0.75 * near[k] + 0.25 * far[k]);
        let coarse_row = |row: usize| &coarse.sums[row * coarse.size[0]..][..coarse.size[0]];
        for (row, sums) in self.sums.chunks_mut(self.size[0]).enumerate() {
            let (near, far) = sources(1, row);
            let mixed: Vec<[f64; N]> =
                coarse_row(near).iter().zip(coarse_row(far)).map(|(a, b)| mix(*a, *b)).collect();
            for (column, sum) in sums.iter_mut().enumerate() {
                let (near, far) = sources(0, column);
                let added: [f64; N] = mix(mixed[near], mixed[far]);
                for k in 0..N {
                    sum[k] += added[k];
                }
            }
        }
    }
}
