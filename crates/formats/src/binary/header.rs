//! The 256-byte header of a binary file: GADGET-2's `struct io_header`.

use std::array::from_fn;

use sphs_particles::TYPE_COUNT;

use super::records::{Encoding, HEADER_LENGTH};
use crate::contents::Summary;
use crate::error::{Fault, damaged};
use crate::header::{Conventions, Header, Universe, checked_box, checked_time, time_is_scale_factor};

// Offsets in bytes.
const COUNTS: usize = 0;
const MASS_TABLE: usize = 24;
const TIME: usize = 72;
const REDSHIFT: usize = 80;
const TOTALS: usize = 96;
const FILES: usize = 124;
const BOX_SIZE: usize = 128;
const OMEGA_MATTER: usize = 136;
const OMEGA_LAMBDA: usize = 144;
const HUBBLE: usize = 152;
const ENTROPY_FLAG: usize = 192;

/// The summary, and each type's mass: zero where the masses are in a block.
pub(super) fn parse(
    bytes: &[u8; HEADER_LENGTH],
    encoding: Encoding,
) -> Result<(Summary, [f64; TYPE_COUNT]), Fault> {
    let integer = |offset: usize| encoding.u32(from_fn(|k| bytes[offset + k]));
    let float = |offset: usize| f64::from_bits(encoding.u64(from_fn(|k| bytes[offset + k])));

    let files = integer(FILES).cast_signed();
    if files < 0 {
        damaged!("the header gives the number of files as {files}");
    }
    let time = checked_time(float(TIME))?;
    let header = Header {
        counts: from_fn(|kind| integer(COUNTS + 4 * kind).into()),
        time,
        box_sides: checked_box(&[float(BOX_SIZE)])?,
        periodic: None,
        conventions: Conventions::Gadget,
        units: None,
        // Older writers leave this word as padding, which need not be zero.
        thermal_is_entropy: integer(ENTROPY_FLAG) == 1,
        comoving: time_is_scale_factor(time, float(REDSHIFT), Some(float(OMEGA_MATTER))),
        universe: Universe::stated(Some(float(OMEGA_MATTER)), Some(float(OMEGA_LAMBDA)), Some(float(HUBBLE))),
    };
    let totals = from_fn(|kind| integer(TOTALS + 4 * kind));
    let summary = Summary { header, files: files.max(1) as u64, totals, has_thermal: false };
    Ok((summary, from_fn(|kind| float(MASS_TABLE + 8 * kind))))
}
