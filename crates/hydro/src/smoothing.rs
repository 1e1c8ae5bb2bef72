//! Solves (4π/3) h³ Σ W(r, h) = N_n for each target's smoothing length.
//!
//! Newton's method on the cube root of the neighbour number, which is linear in h for uniform gas,
//! with a bracket as the safeguard. Each lane's iterates depend on its own particle alone.

use std::f64::consts::PI;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_tree::{Cloud, Lanes, MAX_LANES, NeighbourList, Reach, Targets};

use crate::Solver;
use crate::shape::{Shape, depth};

/// The sources must cover this multiple of each target's h. One that needs more is put off.
pub const GROWTH_ALLOWANCE: f32 = 1.12;

/// Beyond this, and below its inverse, sums with h⁴ or 1/h⁴ leave the range of f32.
pub const LONGEST_SMOOTHING_LENGTH: f32 = (1 << 26) as f32;

/// The list reaches this much further than h, so that a usual correction needs no new search.
const LIST_MARGIN: f32 = 1.004;
const WIDE_LIST_MARGIN: f32 = 1.03;

/// A Newton step this small leaves a relative error below 1e-4, and need not be checked.
const LAST_STEP: f32 = 4e-3;

/// After this many iterations only the bracket is trusted.
const NEWTON_ITERATIONS: u32 = 30;

/// How the search for a smoothing length stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Progress {
    Searching,
    Solved,
    /// The next iterate is beyond the sources at hand.
    Outgrown,
    /// Particles at one position exceed the neighbour number on their own.
    NoSolution,
}

/// One lane's search.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Iterate {
    pub h: f32,
    pub progress: Progress,
    too_short: f32,
    too_long: f32,
    allowed: f32,
}

impl Iterate {
    fn new(h: f32) -> Self {
        let allowed = h * GROWTH_ALLOWANCE;
        Self { h, progress: Progress::Searching, too_short: 0.0, too_long: f32::INFINITY, allowed }
    }

    /// `shortfall` is the wanted neighbour number over that found, and `slope` is d ln n / d ln h.
    #[inline]
    fn advance(&mut self, shortfall: f32, slope: f32, cap: f32, trust_newton: bool) {
        if shortfall > 1.0 {
            self.too_short = self.h;
        } else {
            self.too_long = self.h;
        }
        // The Padé form of 3 (∛shortfall − 1).
        let step = (3.0 * (shortfall - 1.0) / ((2.0 + shortfall) * slope.max(1e-6))).clamp(-0.5, 0.7);
        let mut next = self.h * (1.0 + step);
        if step.abs() < LAST_STEP && (shortfall - 1.0).abs() < 3.0 * LAST_STEP {
            self.progress = Progress::Solved;
        } else if self.too_short >= cap || self.too_short > self.too_long * (1.0 - 1e-6) {
            (next, self.progress) = (self.h, Progress::Solved);
        } else if next < 1.0 / LONGEST_SMOOTHING_LENGTH {
            self.progress = Progress::NoSolution;
        } else if self.too_short > 0.0
            && self.too_long.is_finite()
            && !(trust_newton && self.too_short < next && next < self.too_long)
        {
            next = 0.5 * (self.too_short + self.too_long);
        }
        self.h = next.min(cap);
        if self.h > self.allowed {
            self.progress = Progress::Outgrown;
        } else if self.h.is_nan() {
            self.progress = Progress::NoSolution;
        }
    }
}

/// Finds h for the first `count` targets, starting from their reach. On return `list` holds the
/// neighbours of those that are solved.
#[inline(always)]
pub(crate) fn solve<S: Simd, V: Lanes<S>, K: Shape>(
    simd: S,
    solver: &Solver,
    cloud: &Cloud,
    mut targets: Targets,
    count: usize,
    list: &mut NeighbourList,
) -> [Iterate; MAX_LANES] {
    let cap = solver.max_smoothing_length;
    let wanted_sum = (solver.scheme.neighbours / (4.0 * PI / 3.0 * solver.scheme.kernel.norm())) as f32;
    let mut lanes = targets.reach.map(|h| Iterate::new(h.min(cap)));
    targets.reach = [0.0; MAX_LANES];
    for iteration in 0.. {
        let needed = |lane: &Iterate| matches!(lane.progress, Progress::Searching | Progress::Solved);
        if lanes[..count].iter().zip(targets.reach).any(|(lane, reach)| needed(lane) && lane.h > reach) {
            for (lane, reach) in lanes[..count].iter().zip(&mut targets.reach) {
                *reach = match lane.progress {
                    Progress::Searching if iteration == 0 => lane.h * LIST_MARGIN,
                    Progress::Searching => lane.h * WIDE_LIST_MARGIN,
                    Progress::Solved => lane.h,
                    Progress::Outgrown | Progress::NoSolution => 0.0,
                };
            }
            list.search::<S, V>(simd, cloud, &targets, Reach::OfTarget, |_| true);
        }
        if lanes[..count].iter().all(|lane| lane.progress != Progress::Searching) {
            break;
        }
        let (sum, fall) = kernel_sums::<S, V, K>(simd, cloud, list, lengths(simd, &lanes));
        for (i, lane) in lanes[..count].iter_mut().enumerate() {
            if lane.progress == Progress::Searching {
                lane.advance(wanted_sum / sum[i], fall[i] / sum[i], cap, iteration < NEWTON_ITERATIONS);
            }
        }
    }
    lanes
}

/// Each lane's h.
#[inline(always)]
pub(crate) fn lengths<S: Simd, V: Lanes<S>>(simd: S, lanes: &[Iterate; MAX_LANES]) -> V {
    V::load(simd, &std::array::from_fn(|lane| lanes[lane].h))
}

/// Σ f and −Σ q f′.
#[simd]
fn kernel_sums<S: Simd, V: Lanes<S>, K: Shape>(simd: S, cloud: &Cloud, list: &NeighbourList, h: V) -> (V, V) {
    let (inverse_h, mut tally) = (V::splat(simd, 1.0) / h, [V::splat(simd, 0.0); 5]);
    list.pipeline::<S, V, _>(
        simd,
        cloud,
        h + h,
        #[inline(always)]
        |_, d| d.dot(d).sqrt(),
        #[inline(always)]
        |&r| K::tally(&mut tally, depth(r, inverse_h)),
    );
    K::totals(tally)
}
