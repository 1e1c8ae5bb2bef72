//! Particles are read or made a piece at a time, so that no rank holds its share twice.

use std::ops::Range;

const PIECE: u64 = 1 << 15;

pub fn pieces(share: Range<u64>) -> impl Iterator<Item = Range<u64>> {
    share.clone().step_by(PIECE as usize).map(move |start| start..share.end.min(start + PIECE))
}
