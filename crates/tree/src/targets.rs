//! The targets of a neighbour search, and where they are as seen from a periodic image of the sources.

use std::ops::Range;

use fearless_simd::f64x8;
use fearless_simd::prelude::*;
use sphs_particles::Vector;

use crate::extent::Extent;
use crate::lanes::MAX_LANES;

/// The targets of a group, one to a lane. Spare lanes repeat a target.
#[derive(Clone, Debug)]
pub struct Targets {
    /// Coordinates by axis and lane.
    pub position: [[f64; MAX_LANES]; 3],
    /// How far to search around each.
    pub reach: [f32; MAX_LANES],
}

impl Targets {
    /// From each lane's position and reach.
    #[inline]
    pub fn new(target: impl Fn(usize) -> (Vector, f32)) -> Self {
        let mut targets = Self { position: [[0.0; MAX_LANES]; 3], reach: [0.0; MAX_LANES] };
        for lane in 0..MAX_LANES {
            let (position, reach) = target(lane);
            (0..3).for_each(|k| targets.position[k][lane] = position[k]);
            targets.reach[lane] = reach;
        }
        targets
    }

    /// The positions less `shift`, split as those of the sources are.
    #[inline(always)]
    pub(crate) fn viewpoint<S: Simd>(&self, simd: S, shift: Vector) -> Viewpoint {
        let mut seen = Viewpoint::FAR_AWAY;
        for (k, axis) in self.position.iter().enumerate() {
            let first = f64x8::from_slice(simd, &axis[..8]) - shift[k];
            let second = f64x8::from_slice(simd, &axis[8..]) - shift[k];
            let high = first.narrow(second);
            let rounded = high.widen();
            (seen.high[k], seen.low[k]) =
                (high.into(), (first - rounded.0).narrow(second - rounded.1).into());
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
#[derive(Clone, Debug)]
pub(crate) struct Viewpoint {
    pub high: [[f32; MAX_LANES]; 3],
    pub low: [[f32; MAX_LANES]; 3],
}

impl Viewpoint {
    /// Out of any reach, but near enough for the square of a distance to be finite.
    pub const FAR_AWAY: Self = Self { high: [[1e18; MAX_LANES]; 3], low: [[0.0; MAX_LANES]; 3] };

    /// Takes over the positions of some lanes.
    #[inline(always)]
    pub fn take_lanes(&mut self, lanes: Range<usize>, other: &Self) {
        for k in 0..3 {
            self.high[k][lanes.clone()].copy_from_slice(&other.high[k][lanes.clone()]);
            self.low[k][lanes.clone()].copy_from_slice(&other.low[k][lanes.clone()]);
        }
    }
}
