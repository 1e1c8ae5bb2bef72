//! The targets of a neighbour search, and where they are as seen from a periodic image of the sources.

use std::ops::Range;

use bytemuck::Zeroable;
use fearless_simd::f64x8;
use fearless_simd::prelude::*;
use sphs_particles::Vector;

use crate::cloud::{Cloud, Point};
use crate::extent::Extent;
use crate::grid::{self, GRID_STEP};
use crate::lanes::{Lanes, MAX_LANES, Triple};
use crate::teams::Turn;

/// The targets of a group, one to a lane. Spare lanes repeat a target.
#[derive(Clone, Debug)]
pub struct Targets {
    /// Coordinates by axis and lane.
    pub position: [[f64; MAX_LANES]; 3],
    /// How far to search around each.
    pub reach: [f32; MAX_LANES],
    /// Up to what separation each uses the grid.
    grid_range: [f32; MAX_LANES],
}

impl Targets {
    /// From each lane's position and smoothing length, which is also its reach.
    #[inline]
    pub fn new(target: impl Fn(usize) -> (Vector, f32)) -> Self {
        let mut targets =
            Self { position: [[0.0; MAX_LANES]; 3], reach: [0.0; MAX_LANES], grid_range: [0.0; MAX_LANES] };
        for lane in 0..MAX_LANES {
            let (position, reach) = target(lane);
            (0..3).for_each(|k| targets.position[k][lane] = position[k]);
            targets.reach[lane] = reach;
            targets.suit_precision(lane, reach);
        }
        targets
    }

    /// Suits the precision of a lane's separations to its smoothing length. Returns whether that is a
    /// change, which takes effect with the next search.
    #[inline]
    pub fn suit_precision(&mut self, lane: usize, smoothing_length: f32) -> bool {
        let range = if grid::resolves(smoothing_length) { grid::RANGE } else { 0.0 };
        std::mem::replace(&mut self.grid_range[lane], range) != range
    }

    /// The positions less `shift`, in high and low parts like those of the sources.
    #[inline(always)]
    pub(crate) fn viewpoint<S: Simd>(&self, simd: S, shift: Vector) -> Viewpoint {
        let mut seen = Viewpoint { grid_range: self.grid_range, ..Viewpoint::zeroed() };
        for (k, axis) in self.position.iter().enumerate() {
            let first = f64x8::from_slice(simd, &axis[..8]) - shift[k];
            let second = f64x8::from_slice(simd, &axis[8..]) - shift[k];
            let high = first.narrow(second);
            let rounded = high.widen();
            (seen.high[k], seen.low[k]) =
                (high.into(), (first - rounded.0).narrow(second - rounded.1).into());
            for (lane, x) in axis.iter().enumerate() {
                seen.lines[k][lane] = grid::coordinate(x - shift[k]) as i32;
                let near = seen.high[k][lane].abs() < grid::EDGE;
                seen.grid_range[lane] = if near { seen.grid_range[lane] } else { 0.0 };
            }
        }
        seen
    }

    /// The box around some of the lanes.
    #[inline(always)]
    pub(crate) fn extent(&self, lanes: Range<usize>) -> Extent {
        let [x, y, z] = &self.position;
        Extent::around(lanes.map(|lane| Extent::point([x[lane], y[lane], z[lane]], self.reach[lane].into())))
    }
}

/// Where the targets are, as seen from a periodic image of the sources.
#[derive(Clone, Debug, Zeroable)]
pub(crate) struct Viewpoint {
    pub high: [[f32; MAX_LANES]; 3],
    pub low: [[f32; MAX_LANES]; 3],
    lines: [[i32; MAX_LANES]; 3],
    grid_range: [f32; MAX_LANES],
}

impl Viewpoint {
    /// Out of reach of the source at this place, on the grid and off it.
    #[inline(always)]
    pub fn far_from(Point { high, low, .. }: Point) -> Self {
        /// Beyond the longest h, and near enough for the square of the steps to be finite.
        const FAR: f32 = (1 << 30) as f32;
        let mut seen = Self::zeroed();
        for k in 0..3 {
            let line = grid::coordinate(f64::from(high[k]) + f64::from(low[k])) as i32;
            (seen.high[k], seen.low[k]) = ([high[k]; MAX_LANES], [low[k] + FAR; MAX_LANES]);
            seen.lines[k] = [line ^ i32::MIN; MAX_LANES];
        }
        seen
    }

    /// Whether every target uses the grid.
    #[inline(always)]
    pub fn is_on_grid(&self) -> bool {
        self.grid_range.iter().fold(true, |all, &range| all & (range > 0.0))
    }

    /// The targets' places on the grid.
    #[inline(always)]
    pub fn lines<S: Simd>(&self, simd: S) -> [S::i32s; 3] {
        let ([x, y, z], lanes) = (&self.lines, S::i32s::LEN);
        [
            S::i32s::from_slice(simd, &x[..lanes]),
            S::i32s::from_slice(simd, &y[..lanes]),
            S::i32s::from_slice(simd, &z[..lanes]),
        ]
    }

    /// Corrects the steps from the grid wherever that does not serve, from the sources' high and low parts.
    #[inline(always)]
    pub fn correct<S: Simd, V: Lanes<S>>(
        &self,
        simd: S,
        on_grid: Triple<V>,
        turn: Turn,
        cloud: &Cloud,
    ) -> Triple<V> {
        let high = turn.look_up_triple(simd, |source| cloud.point(source).high);
        let low = turn.look_up_triple(simd, |source| cloud.point(source).low);
        let d = (Triple::load(simd, &self.high) - high) + (Triple::load(simd, &self.low) - low);
        let (steps, range) = (d * V::splat(simd, 1.0 / GRID_STEP), V::load(simd, &self.grid_range));
        Triple {
            x: d.x.abs().simd_lt(range).select(on_grid.x, steps.x),
            y: d.y.abs().simd_lt(range).select(on_grid.y, steps.y),
            z: d.z.abs().simd_lt(range).select(on_grid.z, steps.z),
        }
    }

    /// Takes over the positions of some lanes.
    #[inline(always)]
    pub fn take_lanes(&mut self, lanes: Range<usize>, other: &Self) {
        for k in 0..3 {
            self.high[k][lanes.clone()].copy_from_slice(&other.high[k][lanes.clone()]);
            self.low[k][lanes.clone()].copy_from_slice(&other.low[k][lanes.clone()]);
            self.lines[k][lanes.clone()].copy_from_slice(&other.lines[k][lanes.clone()]);
        }
        self.grid_range[lanes.clone()].copy_from_slice(&other.grid_range[lanes]);
    }
}
