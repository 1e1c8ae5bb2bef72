//! Smoothing lengths for particles that have none, from how closely they lie in projection.

use std::f64::consts::PI;

use sphs_particles::Vector;

use super::window::Window;

/// A cell with fewer particles says too little about their spacing.
const LEAST_COUNT: u64 = 12;
/// How many particles a kernel is to cover in projection.
const NEIGHBOURS: f64 = 128.0;
/// The finest grid has 2⁸ cells a side, and the coarsest 2².
const LEVELS: std::ops::RangeInclusive<u32> = 2..=8;

/// Counts of particles on nested grids over a window, finest first.
pub struct Crowding {
    window: Window,
    grids: Vec<(usize, Vec<u64>)>,
}

impl Crowding {
    pub fn new(window: Window) -> Self {
        Self { window, grids: LEVELS.rev().map(|level| (1 << level, vec![0; 1 << (2 * level)])).collect() }
    }

    pub fn count(&mut self, position: Vector) {
        let place = self.place(position);
        if place.iter().all(|fraction| (0.0..=1.0).contains(fraction)) {
            for (side, counts) in &mut self.grids {
                counts[nearest_cell(place, *side)] += 1;
            }
        }
    }

    /// The support for a particle at `position`, once all have been counted.
    pub fn support(&self, position: Vector) -> f64 {
        let place = self.place(position);
        let window_side = self.window.size[0].sqrt() * self.window.size[1].sqrt();
        let mut counts = self.grids.iter().map(|(side, counts)| (*side, counts[nearest_cell(place, *side)]));
        let crowded = counts.find(|&(_, count)| count >= LEAST_COUNT);
        let (side, count) = crowded.unwrap_or((1 << LEVELS.start(), LEAST_COUNT));
        window_side / side as f64 * (NEIGHBOURS / (PI * count as f64)).sqrt()
    }

    /// As fractions of the window's sides.
    fn place(&self, position: Vector) -> [f64; 2] {
        let offset = self.window.offset(position);
        [0, 1].map(|k| offset[k] / self.window.size[k] + 0.5)
    }
}

fn nearest_cell(place: [f64; 2], side: usize) -> usize {
    let [column, row] = place.map(|fraction| ((fraction * side as f64) as usize).min(side - 1));
    row * side + column
}
