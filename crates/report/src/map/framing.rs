//! Choosing a window that shows the particles.

use sphs_formats::Field;
use sphs_particles::{Random, Space, Vector};

use super::window::Window;
use crate::Error;
use crate::snapshot::Snapshot;

/// About this many particles stand for all.
const SAMPLE_SIZE: f64 = 20_000.0;
/// The share of the particles on each side that the frame need not hold.
const OUTLIERS: f64 = 0.02;
/// The frame's side over the extent of the rest.
const MARGIN: f64 = 1.4;
/// Frames share one window if it is at most this much wider than the narrowest of theirs.
const MOST_ZOOM: f64 = 2.5;

/// The whole of a periodic box, or else a square around the bulk of the particles of type `kind`.
/// A slice lies in the middle of the box, or has half of the particles on each side.
pub fn frame(snapshot: &mut Snapshot, kind: u8, axes: [usize; 3]) -> Result<Window, Error> {
    let space = snapshot.space();
    if let Space::Periodic(sides) = space {
        return Ok(Window {
            axes,
            centre: axes.map(|axis| sides[axis] / 2.0),
            size: [sides[axes[0]], sides[axes[1]]],
            space,
        });
    }
    // At random, since a stride could keep step with a lattice.
    let (mut random, chance) = (Random::new(0, 0), SAMPLE_SIZE / snapshot.count(kind) as f64);
    let mut sample = Vec::new();
    for piece in snapshot.pieces(kind) {
        let positions = snapshot.vectors(&piece, Field::Coordinates)?.into_iter();
        sample.extend(
            positions.filter(|position| random.uniform() < chance && position.iter().all(|x| x.is_finite())),
        );
    }
    Ok(around(&sample, axes))
}

fn around(positions: &[Vector], axes: [usize; 3]) -> Window {
    let [across, up, depth] = axes.map(|axis| {
        let mut sorted: Vec<f64> = positions.iter().map(|position| position[axis]).collect();
        sorted.sort_unstable_by(f64::total_cmp);
        // However few the particles, one stray does not set the frame.
        let skipped = ((OUTLIERS * sorted.len() as f64) as usize).max(usize::from(sorted.len() > 8));
        let places = [skipped, sorted.len() / 2, sorted.len().saturating_sub(skipped + 1)];
        places.map(|place| sorted.get(place).copied().unwrap_or(0.0))
    });
    let centre = [across[0].midpoint(across[2]), up[0].midpoint(up[2]), depth[1]];
    let extent = MARGIN * (across[2] - across[0]).max(up[2] - up[0]);
    // If all lie on one line of sight, any frame that f64 can resolve will do.
    let side = if extent > 0.0 { extent } else { (1e-3 * centre[0].hypot(centre[1])).max(1.0) };
    Window { axes, centre, size: [side.min(f64::MAX); 2], space: Space::Open }
}

/// Gives square windows in open space one frame that holds them all, unless some would be lost in it.
pub fn share_frame(windows: &mut [Window]) {
    let edge = |k: usize, sign: f64| {
        sign * windows
            .iter()
            .map(|window| sign * window.centre[k] + window.size[k] / 2.0)
            .fold(f64::NAN, f64::max)
    };
    let [(left, right), (bottom, top)] = [0, 1].map(|k| (edge(k, -1.0), edge(k, 1.0)));
    let side = (right - left).max(top - bottom);
    if windows.iter().all(|window| window.space == Space::Open && side <= MOST_ZOOM * window.size[0]) {
        for window in windows {
            window.centre = [left.midpoint(right), bottom.midpoint(top), window.centre[2]];
            window.size = [side; 2];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cloud(centre: f64, side: f64) -> Vec<Vector> {
        let mut random = Random::new(2, 0);
        (0..1000).map(|_| [(); 3].map(|()| centre + side * (random.uniform() - 0.5))).collect()
    }

    #[test]
    fn strays_do_not_set_the_frame() {
        let mut positions = cloud(1e6, 1.0);
        positions.extend([[1e30; 3], [-1e12; 3]]);
        let window = around(&positions, [0, 1, 2]);
        assert!((1.0..1.5).contains(&window.size[0]), "{window:?}");
        assert!(window.centre.iter().all(|centre| (centre - 1e6).abs() < 0.05), "{window:?}");
    }

    #[test]
    fn frames_share_a_window_unless_one_would_be_lost_in_it() {
        for (centre, side, shared) in [(0.3, 1.5, true), (0.0, 10.0, false), (20.0, 1.0, false)] {
            let mut windows = [cloud(0.0, 1.0), cloud(centre, side)].map(|cloud| around(&cloud, [0, 1, 2]));
            share_frame(&mut windows);
            assert_eq!(windows[0].scales() == windows[1].scales(), shared);
        }
    }
}
