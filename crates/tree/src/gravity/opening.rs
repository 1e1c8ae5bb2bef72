//! When a cell may stand for its particles.
//!
//! A quadrupole expansion errs by about G Σ m s³/r⁵. That must stay below a share of the targets' last
//! acceleration (after Springel 2005). A region opens every cell that a region inside it would, which
//! lets a rank tell what another will need.

use bytemuck::{Pod, Zeroable};

use super::node::Multipole;
use crate::extent::{Extent, larger};

/// How closely to follow the true force.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Accuracy {
    /// By a fixed angle, for a first estimate of the accelerations.
    Geometric,
    /// One cell may err by this share of the target's last acceleration.
    Relative(f64),
}

/// Some targets, as far as opening cells goes.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Region {
    /// Its reach is the largest softening radius.
    pub(super) extent: Extent,
    least_support: f64,
    /// The error allowed, over G.
    tolerance: f64,
    /// A cell is opened within the first multiple of its radius, and never beyond the second.
    distances: [f64; 2],
}

/// What to do with a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    /// Take its moments; no pair is softened.
    Far,
    /// Take its moments under the softened law, which is the same for all its particles.
    Softened,
    /// Look inside.
    Open,
}

impl Region {
    /// Targets within `extent` whose least acceleration over G is `least_pull`.
    pub(super) fn new(extent: Extent, least_support: f64, least_pull: f64, accuracy: Accuracy) -> Self {
        let (tolerance, distances) = match accuracy {
            Accuracy::Geometric => (0.0, [1.8; 2]),
            // The second distance keeps a target that feels no force from opening the whole tree.
            Accuracy::Relative(share) => (share * least_pull, [1.2, (2.0 / share.cbrt()).max(1.2)]),
        };
        Self { extent, least_support, tolerance, distances }
    }

    /// Opens all that either opens.
    pub(super) fn union(self, other: Self) -> Self {
        Self {
            extent: self.extent.union(other.extent),
            least_support: self.least_support.min(other.least_support),
            tolerance: self.tolerance.min(other.tolerance),
            ..self
        }
    }

    /// Whether some pair of a target and a particle of the cell may be softened.
    #[inline(always)]
    pub(super) fn softens(&self, cell: &Multipole, squared_distance: f64) -> bool {
        let clear = f64::from(cell.radius) + larger(self.extent.reach, f64::from(cell.most_support));
        squared_distance < clear * clear
    }

    /// The verdict on a cell whose centre is at the root of `squared_distance`.
    #[inline(always)]
    pub(super) fn judge(&self, cell: &Multipole, squared_distance: f64) -> Verdict {
        let (r2, radius) = (squared_distance, f64::from(cell.radius));
        let [near, far] = self.distances.map(|multiple| (multiple * radius) * (multiple * radius));
        let (error, allowed) = (f64::from(cell.trace()) * radius, self.tolerance * r2 * r2);
        if (r2 <= near) | ((r2 <= far) & (error * error > allowed * allowed * r2)) {
            Verdict::Open
        } else if !self.softens(cell, r2) {
            Verdict::Far
        } else if cell.least_support == cell.most_support
            || f64::from(cell.most_support) <= self.least_support
        {
            Verdict::Softened
        } else {
            Verdict::Open
        }
    }

    pub(super) fn opens(&self, cell: &Multipole) -> bool {
        self.judge(cell, self.extent.squared_distance(cell.centre)) == Verdict::Open
    }
}
