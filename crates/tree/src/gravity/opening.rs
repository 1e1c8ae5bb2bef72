//! When a cell may stand for its particles.
//!
//! A quadrupole expansion errs by about G Σ m s³/r⁵, and by more within two radii of the cell. That must
//! stay below a share of the targets' last acceleration (after Springel 2005). A region opens every cell
//! that a region inside it would, which lets a rank tell what another will need.
//!
//! In a periodic box a cell is judged by its nearest image. It is left out if that is beyond the tree's range,
//! and opened if a second image is within it.

use bytemuck::{Pod, Zeroable};
use fearless_simd::f64x8;
use fearless_simd::prelude::*;
use sphs_particles::math;

use super::node::{Multipole, PointMass};
use super::split::Split;
use crate::extent::{Extent, larger};

/// A cell's quadrupole is left out if G Σ m s²/r⁴ is below this share of the error allowed.
const NEGLIGIBLE_QUADRUPOLE: f64 = 0.1;

/// Under softening, no derivative of the force that matters here exceeds Newton's at this share of the support.
const SMOOTH_CORE: f64 = 0.55;

/// A cell across the end of the short range errs so many times more: its third moments do not cancel there.
const ERROR_AT_THE_SPLIT: f64 = 3.0;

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
    /// A cell is opened within the first multiple of its radius, and for its error never beyond the second.
    distances: [f64; 2],
}

/// Up to eight cells, as far as opening them goes.
#[derive(Default)]
pub(super) struct Octet {
    centre: [[f64; 8]; 3],
    radius: [f32; 8],
    trace: [f32; 8],
    least_support: [f32; 8],
    most_support: [f32; 8],
    /// A bit for each cell that has mass. The others are neither taken nor opened.
    massive: u64,
}

/// What to do with each of some cells, as sets of bits.
#[derive(Default)]
pub(super) struct Verdicts {
    /// The mass alone will do. In open space no pair is softened.
    pub monopole: u64,
    /// No pair is softened.
    pub quadrupole: u64,
    /// One softened law holds for all its particles.
    pub softened: u64,
    /// Look inside.
    pub open: u64,
}

#[inline(always)]
fn widened<S: Simd>(simd: S, numbers: &[f32; 8]) -> f64x8<S> {
    f64x8::from_fn(simd, |lane| numbers[lane].into())
}

impl Region {
    /// Targets within `extent` whose least acceleration over G is `least_acceleration`.
    pub(super) fn new(
        extent: Extent,
        least_support: f64,
        least_acceleration: f64,
        accuracy: Accuracy,
    ) -> Self {
        let (tolerance, distances) = match accuracy {
            Accuracy::Geometric => (0.0, [1.8; 2]),
            // The second distance keeps a target that feels no force from opening the whole tree.
            Accuracy::Relative(share) => {
                (share * least_acceleration, [1.2, (2.0 / math::cbrt(share)).max(1.2)])
            }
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

    /// Wider by more than the rounding of a nearest image, so that it still opens all that its parts do.
    pub(super) fn padded(mut self, split: &Split) -> Self {
        for ((low, high), side) in self.extent.low.iter_mut().zip(&mut self.extent.high).zip(split.sides) {
            let margin = 1e-9 * (side + low.abs() + high.abs());
            (*low, *high) = (*low - margin, *high + margin);
        }
        self
    }

    /// Whether a target may be within the softening of this particle, or it within a target's.
    #[inline(always)]
    pub(super) fn softens_point(&self, point: &PointMass) -> bool {
        let support = larger(self.extent.reach, f64::from(point.support));
        self.extent.squared_distance(point.position) < support * support
    }

    /// Judges the cells together, one to a lane.
    #[inline(always)]
    pub(super) fn judge<S: Simd>(&self, simd: S, octet: &Octet, split: Option<&Split>) -> Verdicts {
        let (radius, trace, support) =
            (widened(simd, &octet.radius), widened(simd, &octet.trace), widened(simd, &octet.most_support));
        let (mut r2, mut present, mut two_images) = (f64x8::splat(simd, 0.0), octet.massive, 0);
        let Extent { low, high, reach } = self.extent;
        if let Some(split) = split {
            let range = radius + support.max(larger(reach, split.radius));
            for (k, &side) in split.sides.iter().enumerate() {
                // Beyond rounding, or a target on the edge of its group could meet itself as a cell.
                let half = 0.5 * (high[k] - low[k]) + 1e-14 * (low[k].abs() + high[k].abs());
                let d = f64x8::load_array_ref(simd, &octet.centre[k]) - 0.5 * (low[k] + high[k]);
                let d = (d - (d * side.recip()).round_ties_even() * side).abs();
                let gap = (d - half).max(0.0);
                r2 += gap * gap;
                two_images |= (d + range).simd_ge(side - half).to_bitmask();
            }
            present &= r2.simd_lt(range * range).to_bitmask();
        } else {
            for k in 0..3 {
                let centre = f64x8::load_array_ref(simd, &octet.centre[k]);
                let gap = centre - centre.max(low[k]).min(high[k]);
                r2 += gap * gap;
            }
        }
        let (always_within, only_within) = (radius * self.distances[0], radius * self.distances[1]);
        let (clear, least_support) =
            (radius + support.max(reach), widened(simd, &octet.least_support).max(self.least_support));
        let (too_near, softened) = (r2.simd_le(always_within * always_within), r2.simd_le(clear * clear));
        let two_laws = support.simd_gt(least_support);
        let mut error = trace * radius;
        if split.is_some() {
            r2 = r2.max(least_support * least_support * SMOOTH_CORE.powi(2));
            error *= ERROR_AT_THE_SPLIT;
        }
        let (allowed, r) = (r2 * r2 * self.tolerance, r2.sqrt());
        let gap = r.min((r - radius) * 2.0);
        let too_coarse =
            r2.simd_le(only_within * only_within) & error.simd_gt(r2 * r * (gap * gap) * self.tolerance);

        let open = ((too_near | too_coarse | (softened & two_laws)).to_bitmask() | two_images) & present;
        let (taken, has_quadrupole) =
            (present & !open, trace.simd_gt(allowed * NEGLIGIBLE_QUADRUPOLE).to_bitmask());
        let softened = softened.to_bitmask() & taken & if split.is_some() { has_quadrupole } else { !0 };
        let quadrupole = has_quadrupole & taken & !softened;
        Verdicts { monopole: taken & !softened & !quadrupole, quadrupole, softened, open }
    }
}

impl Octet {
    /// Makes it these cells, of which there are at most eight.
    #[inline(always)]
    pub fn fill<'a>(&mut self, cells: impl Iterator<Item = &'a Multipole>) {
        let mut massive = 0;
        for (lane, cell) in (0..8).zip(cells) {
            (0..3).for_each(|k| self.centre[k][lane] = cell.centre[k]);
            (self.radius[lane], self.trace[lane]) = (cell.radius, cell.trace());
            (self.least_support[lane], self.most_support[lane]) = (cell.least_support, cell.most_support);
            massive |= u64::from(cell.mass > 0.0) << lane;
        }
        self.massive = massive;
    }
}

impl Verdicts {
    /// Adds those on some more cells, the first of which has this place.
    #[inline(always)]
    pub fn join(&mut self, others: Self, first: usize) {
        self.monopole |= others.monopole << first;
        self.quadrupole |= others.quadrupole << first;
        self.softened |= others.softened << first;
        self.open |= others.open << first;
    }
}

/// The `cells` that are in a set of [`Verdicts`].
#[inline(always)]
pub(super) fn among<T: Copy>(cells: &[T], mut set: u64) -> impl Iterator<Item = T> {
    std::iter::from_fn(move || {
        let place = (set != 0).then_some(set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(cells[place])
    })
}
