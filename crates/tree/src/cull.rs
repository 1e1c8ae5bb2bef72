//! Picks out the sources of a block that are within reach of at least one target of a group.
//!
//! Here the sources are in the lanes. With s and t measured from the first target, |s − t|² is
//! |s|² + (|t|² − 2 s·t), which takes three multiply-adds for each target. It is coarser than the pair
//! loops' own distance, so the limits are widened by more than its rounding.

use fearless_simd::prelude::*;

use crate::cloud::{BLOCK, Block};
use crate::lanes::{Lanes, MAX_LANES, Triple};

/// The targets of a group, as seen from one image.
pub(crate) struct Cull {
    origin_high: [f32; 3],
    origin_low: [f32; 3],
    /// −2t, by axis and target.
    doubled: [[f32; MAX_LANES]; 3],
    /// |t|² less the target's limit, and that limit.
    offset: [f32; MAX_LANES],
    limit: [f32; MAX_LANES],
    widening: Widening,
}

#[derive(Clone, Copy)]
struct Widening {
    of_reach: f32,
    of_square: f32,
}

impl Widening {
    /// The square of a reach, with room for rounding.
    #[inline(always)]
    fn limit<S: Simd, V: Lanes<S>>(self, reach: V) -> V {
        let reach = reach.mul_add(1.0 + 1e-5, self.of_reach);
        reach.mul_add(reach, self.of_square)
    }
}

impl Cull {
    /// For targets at `high` + `low` with this `reach`, whose positions are uncertain by `slack`.
    #[inline(always)]
    pub fn new<S: Simd, V: Lanes<S>>(
        simd: S,
        high: &[[f32; MAX_LANES]; 3],
        low: &[[f32; MAX_LANES]; 3],
        reach: &[f32; MAX_LANES],
        slack: f32,
    ) -> Self {
        let (origin_high, origin_low) =
            ([high[0][0], high[1][0], high[2][0]], [low[0][0], low[1][0], low[2][0]]);
        let t = (Triple::<V>::load(simd, high) - Triple::splat(simd, origin_high))
            + (Triple::load(simd, low) - Triple::splat(simd, origin_low));
        let widening = Widening { of_reach: slack, of_square: 1e-5 * t.dot(t).reduce_max() };
        let (limit, doubled) = (widening.limit(V::load(simd, reach)), t * V::splat(simd, -2.0));
        Self {
            origin_high,
            origin_low,
            doubled: [doubled.x.unload(), doubled.y.unload(), doubled.z.unload()],
            offset: (t.dot(t) - limit).unload(),
            limit: limit.unload(),
            widening,
        }
    }

    /// Writes the indices of the sources to keep of the block with this `index`, and returns their number.
    #[inline(always)]
    pub fn keep<S: Simd, V: Lanes<S>, const TWO_SIDED: bool>(
        &self,
        simd: S,
        block: &Block,
        index: u32,
        kept: &mut [u32],
    ) -> usize {
        let lanes = S::f32s::LEN;
        let mut count = 0;
        for first in (0..BLOCK).step_by(lanes) {
            let s = (Triple::<S::f32s>::load_from(simd, &block.high, first)
                - Triple::splat(simd, self.origin_high))
                + (Triple::load_from(simd, &block.low, first) - Triple::splat(simd, self.origin_low));
            // The least over the targets of |s − t|² − |s|², less the target's limit and not.
            let far = S::f32s::splat(simd, f32::INFINITY);
            let (mut within, mut nearest) = (far, far);
            for t in 0..V::LEN {
                let [x, y, z] = &self.doubled;
                let excess = s.z.mul_add(z[t], s.y.mul_add(y[t], s.x.mul_add(x[t], self.offset[t])));
                within = within.min(excess);
                nearest = nearest.min(excess + self.limit[t]);
            }

            if TWO_SIDED {
                let limit =
                    self.widening.limit(S::f32s::from_slice(simd, &block.reach[first..first + lanes]));
                within = within.min(nearest - limit);
            }
            let near = (within + s.dot(s)).simd_lt(0.0);
            let sources = S::u32s::from_fn(simd, |lane| lane as u32) + (index * BLOCK as u32 + first as u32);
            sources.compress(near).store_slice(&mut kept[count..count + lanes]);
            count += near.to_bitmask().count_ones() as usize;
        }
        count
    }
}
