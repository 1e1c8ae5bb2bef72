//! Solves equation (1), (4π/3) h³ Σ W(r, h) = N_n, for each target's smoothing length.
//!
//! Newton's method on the cube root of the neighbour number, which is linear in h for uniform gas,
//! with a bracket as the safeguard. Each lane's iterates depend on its own particle alone.

use std::f64::consts::PI;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_tree::{Cloud, GRID_STEP, Lanes, MAX_LANES, Meeting, NeighbourList, Reach, Targets};

use crate::Solver;
use crate::kernel::{Shape, one_minus_q};
use crate::source::Sources;

/// The sources must cover this multiple of each target's h. One that needs more is put off.
pub const GROWTH_ALLOWANCE: f32 = 1.12;

/// Beyond this, and below its inverse, sums with h⁴ or 1/h⁴ leave the range of f32.
pub const LONGEST_SMOOTHING_LENGTH: f32 = (1 << 26) as f32;

/// The list reaches this much further than h, so that a usual correction needs no new search.
const LIST_MARGIN: f32 = 1.004;
const WIDE_LIST_MARGIN: f32 = 1.03;

/// With the neighbour number this close, h is within 1e-4, as the number grows about as h³.
const TOLERANCE: f32 = 1.5e-4;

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
    /// What the sums are taken with.
    pub h: f32,
    pub progress: Progress,
    /// What is left of the error in h, if it is within the tolerance.
    remainder: f32,
    too_short: f32,
    too_long: f32,
    allowed: f32,
}

impl Iterate {
    fn new(h: f32) -> Self {
        let (progress, allowed) = (Progress::Searching, h * GROWTH_ALLOWANCE);
        Self { h, progress, remainder: 0.0, too_short: 0.0, too_long: f32::INFINITY, allowed }
    }

    /// The h to keep. Without the remainder, errors would build up from step to step until too large.
    pub fn result(&self, cap: f32) -> f32 {
        (self.h + self.h * self.remainder).min(cap)
    }

    /// How far a new neighbour list should reach for this lane.
    fn reach(&self) -> f32 {
        match self.progress {
            Progress::Searching => self.h * WIDE_LIST_MARGIN,
            Progress::Solved => self.h,
            Progress::Outgrown | Progress::NoSolution => 0.0,
        }
    }

    /// Keeps h as it is if that will do. `shortfall` is the wanted neighbour number over that found.
    #[inline]
    fn accept(&mut self, shortfall: f32) {
        if (shortfall - 1.0).abs() < TOLERANCE {
            (self.progress, self.remainder) = (Progress::Solved, (shortfall - 1.0) / 3.0);
        }
    }

    /// `slope` is d ln n / d ln h.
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

/// The search for the smoothing lengths of one group.
pub(crate) struct Search {
    pub lanes: [Iterate; MAX_LANES],
    count: usize,
    /// Their reach is that of the neighbour list.
    targets: Targets,
    cap: f32,
    /// The Σ f that makes the neighbour number.
    wanted_sum: f32,
    /// Whether some h has had to change.
    pub has_moved: bool,
}

impl Search {
    /// Starts from the reach of the first `count` targets, and fills `list` with their neighbours. If
    /// one `expects_change` in h, the list has room for it.
    #[inline(always)]
    pub fn begin<S: Simd, V: Lanes<S>>(
        simd: S,
        solver: &Solver,
        cloud: &Cloud,
        mut targets: Targets,
        count: usize,
        expects_change: bool,
        list: &mut NeighbourList,
    ) -> Self {
        let (cap, scheme) = (solver.max_smoothing_length, &solver.scheme);
        let lanes = targets.reach.map(|h| Iterate::new(h.min(cap)));
        let margin = if expects_change { LIST_MARGIN } else { 1.0 };
        targets.reach = lanes.map(|lane| lane.h * margin);
        list.search::<S, V>(simd, cloud, &targets, Reach::OfTarget, |_| true);
        let wanted_sum = (scheme.neighbours / (4.0 * PI / 3.0 * scheme.kernel.norm())) as f32;
        Self { lanes, count, targets, cap, wanted_sum, has_moved: false }
    }

    /// Each lane's h.
    #[inline(always)]
    pub fn lengths<S: Simd, V: Lanes<S>>(&self, simd: S) -> V {
        V::from_fn(simd, |lane| self.lanes[lane].h)
    }

    /// Ends the search of each lane whose Σ f, taken with its present h, is close enough.
    #[inline(always)]
    pub fn accept(&mut self, sums: &[f32]) {
        for (lane, sum) in self.lanes[..self.count].iter_mut().zip(sums) {
            if lane.progress == Progress::Searching {
                lane.accept(self.wanted_sum / sum);
            }
        }
    }

    /// Iterates until no lane is searching. On return `list` holds the neighbours of those solved.
    #[inline(always)]
    pub fn finish<S: Simd, V: Lanes<S>, W: Shape>(
        &mut self,
        simd: S,
        sources: Sources,
        list: &mut NeighbourList,
    ) {
        let mut iteration = 0;
        while self.lanes[..self.count].iter().any(|lane| lane.progress == Progress::Searching) {
            let (sum, widening) = neighbour_sums::<S, V, W>(simd, sources, list, self.lengths(simd));
            self.accept(sum.as_slice());
            let mut list_is_stale = false;
            for (i, lane) in self.lanes[..self.count].iter_mut().enumerate() {
                if lane.progress == Progress::Searching {
                    lane.advance(
                        self.wanted_sum / sum[i],
                        widening[i] / sum[i],
                        self.cap,
                        iteration < NEWTON_ITERATIONS,
                    );
                    list_is_stale |= lane.reach() > 0.0 && lane.h > self.targets.reach[i];
                    list_is_stale |= self.targets.suit_precision(i, lane.h);
                    self.has_moved = true;
                }
            }
            if list_is_stale {
                self.targets.reach =
                    std::array::from_fn(|i| if i < self.count { self.lanes[i].reach() } else { 0.0 });
                list.search::<S, V>(simd, sources.cloud, &self.targets, Reach::OfTarget, |_| true);
            }
            iteration += 1;
        }
    }
}

/// Σ f, and its derivative by ln h, which is −Σ q f′.
#[simd]
fn neighbour_sums<S: Simd, V: Lanes<S>, W: Shape>(
    simd: S,
    sources: Sources,
    list: &NeighbourList,
    h: V,
) -> (V, V) {
    let (step_over_h, mut tally) = (V::splat(simd, GRID_STEP) / h, [V::splat(simd, 0.0); 5]);
    list.in_stages::<S, V, _>(
        simd,
        sources.cloud,
        sources.sites,
        h * (2.0 / GRID_STEP),
        #[inline(always)]
        |Meeting { steps, .. }| steps.dot(steps).sqrt(),
        #[inline(always)]
        |stage| {
            for &mut r in stage {
                W::tally(&mut tally, one_minus_q(r, step_over_h));
            }
        },
    );
    W::totals(tally)
}
