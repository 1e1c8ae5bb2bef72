//! Picks out, for each team of a group, the sources that are within reach of at least one member.
//!
//! Here the sources are in the lanes. With s and t measured from the first target, |s − t|² is
//! |s|² + (|t|² − 2 s·t), which takes three multiply-adds for each target. It is coarser than the pair
//! loops' own distance, so the limits are widened by more than its rounding.

use fearless_simd::prelude::*;

use crate::cloud::{BLOCK, Block};
use crate::lanes::{Lanes, MAX_LANES, Triple};
use crate::teams::{MAX_TEAMS, teams};

/// The targets of a group, as seen from one image.
pub(crate) struct Cull {
    origin_high: [f32; 3],
    origin_low: [f32; 3],
    /// −2t, by axis and target.
    doubled: [[f32; MAX_LANES]; 3],
    /// |t|² less the target's limit.
    offset: [f32; MAX_LANES],
    /// The least limit in each team.
    least_limit: [f32; MAX_TEAMS],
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

/// A vector of sources.
#[derive(Clone, Copy)]
struct Candidates<S: Simd> {
    s: Triple<S::f32s>,
    squared: S::f32s,
    limit: S::f32s,
    indices: S::u32s,
}

/// The sources kept so far for each team. Each list has room for a vector beyond its count.
pub(crate) struct Kept<'a> {
    pub lists: [&'a mut [u32]; MAX_TEAMS],
    pub counts: [usize; MAX_TEAMS],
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
        let mut least_limit = [0.0; MAX_TEAMS];
        for (least, team) in least_limit.iter_mut().zip(limit.as_slice().chunks(V::LEN / teams(V::LEN))) {
            *least = team.iter().copied().fold(f32::INFINITY, crate::extent::smaller);
        }
        Self {
            origin_high,
            origin_low,
            doubled: [doubled.x.unload(), doubled.y.unload(), doubled.z.unload()],
            offset: (t.dot(t) - limit).unload(),
            least_limit,
            widening,
        }
    }

    /// Adds to `kept` from the blocks with these `indices`.
    #[inline(always)]
    pub fn keep<S: Simd, V: Lanes<S>, const TWO_SIDED: bool>(
        &self,
        simd: S,
        blocks: &[Block],
        indices: &[u32],
        kept: &mut Kept,
    ) {
        let per_block = BLOCK / S::f32s::LEN;
        let vectors = indices.len() * per_block;
        // Two vectors at a time share the cost of fetching the targets.
        for first in (0..vectors).step_by(2) {
            let index = indices[first / per_block];
            let a = self.candidates(simd, &blocks[index as usize], index, first % per_block);
            let b = match indices.get((first + 1) / per_block) {
                Some(&index) => {
                    self.candidates(simd, &blocks[index as usize], index, (first + 1) % per_block)
                }
                None => self.candidates(simd, &Block::VACANT, 0, 0),
            };
            self.keep_for::<S, V, TWO_SIDED, 0>(simd, [a, b], kept);
            if teams(V::LEN) == MAX_TEAMS {
                self.keep_for::<S, V, TWO_SIDED, 1>(simd, [a, b], kept);
                self.keep_for::<S, V, TWO_SIDED, 2>(simd, [a, b], kept);
                self.keep_for::<S, V, TWO_SIDED, 3>(simd, [a, b], kept);
            }
        }
    }

    #[inline(always)]
    fn candidates<S: Simd>(&self, simd: S, block: &Block, index: u32, part: usize) -> Candidates<S> {
        let first = part * S::f32s::LEN;
        let s = (Triple::<S::f32s>::load_from(simd, &block.high, first)
            - Triple::splat(simd, self.origin_high))
            + (Triple::load_from(simd, &block.low, first) - Triple::splat(simd, self.origin_low));
        Candidates {
            s,
            squared: s.dot(s),
            limit: self.widening.limit(S::f32s::from_slice(simd, &block.reach[first..][..S::f32s::LEN])),
            indices: S::u32s::from_fn(simd, |lane| lane as u32) + (index * BLOCK as u32 + first as u32),
        }
    }

    #[inline(always)]
    fn keep_for<S: Simd, V: Lanes<S>, const TWO_SIDED: bool, const TEAM: usize>(
        &self,
        simd: S,
        pair: [Candidates<S>; 2],
        kept: &mut Kept,
    ) {
        let members = V::LEN / teams(V::LEN);
        for sources in pair {
            // The least over the team of |s − t|² − |s|², less the target's limit.
            let mut least = self.excess(simd, sources.s, TEAM * members);
            for t in TEAM * members + 1..(TEAM + 1) * members {
                least = least.min(self.excess(simd, sources.s, t));
            }
            let mut allowed = -sources.squared;
            if TWO_SIDED {
                allowed += (sources.limit - self.least_limit[TEAM]).max(0.0);
            }
            let near = least.simd_lt(allowed);
            let room = &mut kept.lists[TEAM][kept.counts[TEAM]..][..S::f32s::LEN];
            sources.indices.compress(near).store_slice(room);
            kept.counts[TEAM] += near.to_bitmask().count_ones() as usize;
        }
    }

    #[inline(always)]
    fn excess<S: Simd>(&self, simd: S, s: Triple<S::f32s>, target: usize) -> S::f32s {
        let [x, y, z] = &self.doubled;
        let offset = S::f32s::splat(simd, self.offset[target]);
        s.z.mul_add(z[target], s.y.mul_add(y[target], s.x.mul_add(x[target], offset)))
    }
}
