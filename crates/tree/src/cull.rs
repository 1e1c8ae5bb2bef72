//! Picks out the sources of some blocks that are within reach of at least one member of a team.
//!
//! Here the sources are in the lanes. With s and t measured from the first member, |s − t|² is
//! |s|² − (2 s·t − |t|²), which takes three multiply-adds for each member. It is coarser than the pair
//! loops' own distance, so the limits are widened by more than its rounding.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, mask32x16, u32x16};

use crate::cloud::{BLOCK, Block, ROUNDING};
use crate::extent::{larger, smaller};
use crate::lanes::{Lanes, MAX_LANES, Triple};
use crate::picks::{compresses, pick_of_eight};
use crate::targets::Viewpoint;
use crate::teams::team_size;

/// A reach counts as this much longer.
const WIDER: f32 = 1.0 + 1e-5;

/// A bound on the error of a separation over the size of its coordinates, with the high parts alone.
const HIGH_ROUNDING: f32 = 3e-7;

/// Widening a reach by this share costs less than fetching the low parts.
const NEGLIGIBLE: f32 = 1e-3;

/// The members of a team, as seen from one image.
pub(crate) struct Cull {
    origin_high: [f32; 3],
    /// Only where the low parts of the sources' coordinates matter.
    origin_low: Option<[f32; 3]>,
    /// 2t of each member.
    doubled: [[f32; 3]; MAX_LANES / 2],
    /// The member's limit, which is the square of its reach, less |t|².
    offset: [f32; MAX_LANES / 2],
    least_limit: f32,
    /// What rounding adds to a reach, and to its square.
    slack: f32,
    square_slack: f32,
}

impl Cull {
    /// For the team that starts at lane `first`, whose coordinates are at most `size`.
    #[inline(always)]
    pub fn new<S: Simd, V: Lanes<S>>(
        Viewpoint { high, low, .. }: &Viewpoint,
        reach: &[f32; MAX_LANES],
        first: usize,
        size: f32,
    ) -> Self {
        let needs_low = HIGH_ROUNDING * size > NEGLIGIBLE * reach[first];
        let slack = size * if needs_low { ROUNDING as f32 } else { HIGH_ROUNDING };
        let mut cull = Self {
            origin_high: [high[0][first], high[1][first], high[2][first]],
            origin_low: needs_low.then_some([low[0][first], low[1][first], low[2][first]]),
            doubled: Default::default(),
            offset: Default::default(),
            least_limit: f32::INFINITY,
            slack,
            square_slack: 0.0,
        };
        for member in 1..team_size(V::LEN) {
            for k in 0..3 {
                let t = (high[k][first + member] - high[k][first]) + (low[k][first + member] - low[k][first]);
                cull.doubled[member][k] = 2.0 * t;
                cull.offset[member] -= t * t;
            }
            cull.square_slack = larger(cull.square_slack, -1e-5 * cull.offset[member]);
        }
        for member in 0..team_size(V::LEN) {
            let limit = (reach[first + member] * WIDER + slack).powi(2) + cull.square_slack;
            cull.offset[member] += limit;
            cull.least_limit = smaller(cull.least_limit, limit);
        }
        cull
    }

    /// A bit for each source to keep. The whole block is taken at once, so that narrow vectors share the members'
    /// numbers, for which they have too few registers.
    #[inline(always)]
    pub fn near<S: Simd, V: Lanes<S>, const TWO_SIDED: bool>(&self, simd: S, block: &Block) -> u32 {
        let mut s = Triple::<f32x16<S>>::load(simd, &block.high) - Triple::splat(simd, self.origin_high);
        if let Some(origin_low) = self.origin_low {
            s = s + (Triple::load(simd, &block.low) - Triple::splat(simd, origin_low));
        }
        // The largest |s|² at which some member's limit is met.
        let mut most = f32x16::splat(simd, self.offset[0]);
        for member in 1..team_size(V::LEN) {
            let [x, y, z] = self.doubled[member];
            most = most.max(s.z.mul_add(z, s.y.mul_add(y, s.x.mul_add(x, self.offset[member]))));
        }
        let mut squared = s.dot(s);
        if TWO_SIDED {
            let reach = f32x16::load_array_ref(simd, &block.reach).mul_add(WIDER, self.slack);
            squared -= reach.mul_add(reach, self.square_slack - self.least_limit).max(0.0);
        }
        squared.simd_lt(most).to_bitmask() as u32
    }
}

/// Lists the sources that each block's mask chooses, and returns their number. `list` needs room for all sources of
/// the blocks.
#[inline(always)]
pub(crate) fn pick_sources<S: Simd>(simd: S, blocks: &[u32], masks: &[u32], list: &mut [u32]) -> usize {
    let mut count = 0;
    for (&block, &mask) in blocks.iter().zip(masks) {
        let (first, room) = (block * BLOCK as u32, &mut list[count..][..BLOCK]);
        if compresses::<S>() {
            let sources = u32x16::from_fn(simd, |place| place as u32) + first;
            sources.compress(mask32x16::from_bitmask(simd, mask.into())).store_slice(room);
        } else {
            let lower = pick_of_eight(simd, first, mask as u8, room);
            pick_of_eight(simd, first + 8, (mask >> 8) as u8, &mut room[lower..]);
        }
        count += mask.count_ones() as usize;
    }
    count
}
