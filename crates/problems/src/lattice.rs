//! Numbered sites on a lattice. A tiled glass is a lattice with many sites in each cell.

use sphs_particles::math::cbrt;
use sphs_particles::{Random, Space, Vector};

use crate::Error;

/// A rectangular block of equal cells, each with the same pattern of sites.
#[derive(Clone, Debug)]
pub(crate) struct Lattice {
    pub cells: [u64; 3],
    pub cell_size: Vector,
    pub origin: Vector,
    /// Sites as fractions of a cell.
    pub pattern: Vec<Vector>,
}

impl Lattice {
    /// One site in the middle of each cell.
    pub fn new(cells: [u64; 3], cell_size: Vector, origin: Vector) -> Self {
        Self { cells, cell_size, origin, pattern: vec![[0.5; 3]] }
    }

    /// `counts` sites along the axes at the spacing 1/`resolution`, as a cubic lattice or a tiled glass.
    pub fn filling(counts: [u64; 3], resolution: u64, glass: Option<Vec<Vector>>) -> Result<Self, Error> {
        let spacing = 1.0 / resolution as f64;
        let Some(mut pattern) = glass else {
            return Ok(Self::new(counts, [spacing; 3], [0.0; 3]));
        };
        if pattern.is_empty() || pattern.iter().flatten().any(|x| !(0.0..=1.0).contains(x)) {
            let remedy = "name a snapshot of the `glass` problem";
            return Err(Error::new("glass", format!("this is not gas in the unit cube; {remedy}")));
        }
        let across = cbrt(pattern.len() as f64).round() as u64;
        for (key, count) in [("resolution", resolution), ("layers", counts[2])] {
            if count % across != 0 {
                let next = count.next_multiple_of(across);
                let remedy = format!("give a multiple of {across}, such as {next}");
                return Err(Error::new(key, format!("the glass is {across} particles across; {remedy}")));
            }
        }
        for site in &mut pattern {
            *site = Space::Periodic([1.0; 3]).wrap(*site);
        }
        let cell_size = [across as f64 * spacing; 3];
        Ok(Self { cells: counts.map(|count| count / across), cell_size, origin: [0.0; 3], pattern })
    }

    pub fn sites(&self) -> u64 {
        self.cells.iter().product::<u64>() * self.pattern.len() as u64
    }

    pub fn volume_per_site(&self) -> f64 {
        self.cell_size.iter().product::<f64>() / self.pattern.len() as f64
    }

    /// Sites are numbered through the pattern first, then along z, y and x.
    pub fn position(&self, site: u64) -> Vector {
        let per_cell = self.pattern.len() as u64;
        let (cell, [_, ny, nz]) = (site / per_cell, self.cells);
        self.place([cell / nz / ny, cell / nz % ny, cell % nz], self.pattern[(site % per_cell) as usize])
    }

    /// The site's position with each coordinate shifted at random, by `jitter` spacings in the rms.
    pub fn jittered(&self, site: u64, jitter: f64) -> Vector {
        let deviation = jitter * cbrt(self.volume_per_site());
        let mut random = Random::new(0, site);
        self.position(site).map(|x| x + deviation * random.normal())
    }

    pub fn place(&self, cell: [u64; 3], fraction: Vector) -> Vector {
        std::array::from_fn(|k| (cell[k] as f64 + fraction[k]) * self.cell_size[k] + self.origin[k])
    }
}

/// For blocks whose sites are numbered one after the other: the block that holds `site`, and its position.
pub(crate) fn locate(blocks: &[Lattice], mut site: u64) -> Option<(usize, Vector)> {
    for (index, block) in blocks.iter().enumerate() {
        if site < block.sites() {
            return Some((index, block.position(site)));
        }
        site -= block.sites();
    }
    None
}
