//! Turns masks of chosen items into lists of their indices.
//!
//! A search first makes all its masks and then lists them. So neither loop has a long chain of operations.

use fearless_simd::prelude::*;
use fearless_simd::{mask32x8, u32x8};

use crate::lanes::MAX_LANES;

/// The places of the set bits of each byte.
static SET_BITS: [[u8; 8]; 256] = {
    let (mut table, mut byte) = ([[0; 8]; 256], 0);
    while byte < 256 {
        let (mut bits, mut count) = (byte as u8, 0);
        while bits != 0 {
            table[byte][count] = bits.trailing_zeros() as u8;
            (bits, count) = (bits & (bits - 1), count + 1);
        }
        byte += 1;
    }
    table
};

/// Whether one instruction packs the chosen lanes.
#[inline(always)]
pub(crate) const fn compresses<S: Simd>() -> bool {
    S::u32s::LEN == MAX_LANES
}

/// Lists those of the eight indices from `first` on that `mask` chooses, and returns their number. It overwrites
/// eight places.
#[inline(always)]
pub(crate) fn pick_of_eight<S: Simd>(simd: S, first: u32, mask: u8, list: &mut [u32]) -> usize {
    let places = if compresses::<S>() {
        u32x8::from_fn(simd, |place| place as u32).compress(mask32x8::from_bitmask(simd, mask.into()))
    } else {
        u32x8::from_fn(simd, |place| SET_BITS[usize::from(mask)][place].into())
    };
    (places + first).store_slice(&mut list[..8]);
    mask.count_ones() as usize
}

/// The first `length` places of a scratch list, which only ever grows.
#[inline(always)]
pub(crate) fn grow(list: &mut Vec<u32>, length: usize) -> &mut [u32] {
    if list.len() < length {
        list.resize(length.next_power_of_two().max(256), 0);
    }
    &mut list[..length]
}
