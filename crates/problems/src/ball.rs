//! A ball that is cut from a lattice, and the number of sites in it.

use std::f64::consts::PI;
use std::ops::Range;

use sphs_particles::math::{atan2, cos, exp, hypot};
use sphs_particles::{Vector, norm};

use crate::lattice::Lattice;

/// The angle, in radians, at which a dent has fallen to 1/e of its depth.
const DENT_WIDTH: f64 = 0.4;

/// Beyond this many sites the volume gives their number to about 1e-4, and counting takes long.
const MOST_COUNTED: f64 = 3e7;

/// A ball, possibly with a Gaussian dent on the side that faces −z.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ball {
    pub centre: Vector,
    pub radius: f64,
    /// The depth of the dent over the radius.
    pub dent: f64,
}

impl Ball {
    pub fn contains(&self, position: Vector) -> bool {
        let offset: Vector = std::array::from_fn(|k| position[k] - self.centre[k]);
        let distance = norm(offset);
        distance < self.radius
            && (self.dent == 0.0 || distance < self.surface(atan2(hypot(offset[0], offset[1]), -offset[2])))
    }

    /// The distance from the centre to the surface, at `angle` from the middle of the dent.
    fn surface(&self, angle: f64) -> f64 {
        self.radius * (1.0 - self.dent * exp(-(angle / DENT_WIDTH).powi(2)))
    }

    fn volume(&self) -> f64 {
        const CONES: u32 = 1000;
        let edge = |cone: u32| PI * f64::from(cone) / f64::from(CONES);
        let cone =
            |i| (cos(edge(i)) - cos(edge(i + 1))) * self.surface(0.5 * (edge(i) + edge(i + 1))).powi(3);
        2.0 * PI / 3.0 * (0..CONES).map(cone).sum::<f64>()
    }

    /// The number of sites in the ball, which must lie within the lattice.
    ///
    /// A row of sites along z meets the ball in one stretch that includes the centre's plane, so two
    /// bisections count the row.
    pub fn count(&self, lattice: &Lattice) -> u64 {
        let estimate = self.volume() / lattice.volume_per_site();
        if estimate > MOST_COUNTED {
            return estimate.round() as u64;
        }
        let [along_x, along_y, along_z] = [0, 1, 2].map(|axis| self.cells_spanned(lattice, axis));
        let mut count = 0;
        for &fraction in &lattice.pattern {
            let is_below = |k| lattice.place([0, 0, k], fraction)[2] < self.centre[2];
            let middle = first_failing(along_z.clone(), is_below);
            for i in along_x.clone() {
                for j in along_y.clone() {
                    let is_inside = |k| self.contains(lattice.place([i, j, k], fraction));
                    count += first_failing(middle..along_z.end, is_inside)
                        - first_failing(along_z.start..middle, |k| !is_inside(k));
                }
            }
        }
        count
    }

    fn cells_spanned(&self, lattice: &Lattice, axis: usize) -> Range<u64> {
        let cell =
            |offset: f64| (self.centre[axis] + offset - lattice.origin[axis]) / lattice.cell_size[axis];
        cell(-self.radius) as u64..(cell(self.radius) as u64 + 1).min(lattice.cells[axis])
    }
}

/// Where `holds` stops being true, given that it is true on a leading part of `range` alone.
fn first_failing(mut range: Range<u64>, holds: impl Fn(u64) -> bool) -> u64 {
    while !range.is_empty() {
        let middle = range.start.midpoint(range.end);
        if holds(middle) {
            range.start = middle + 1;
        } else {
            range.end = middle;
        }
    }
    range.start
}
