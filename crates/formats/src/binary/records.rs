//! The framing of a binary file: Fortran records, each between two copies of its length.

use std::fs::File;
use std::os::unix::fs::FileExt;

use crate::error::{Fault, damaged};

pub(super) type Label = [u8; 4];

/// The bytes in the header's record.
pub(super) const HEADER_LENGTH: usize = 256;
/// The bytes of the length before and after a record.
const MARKER: u64 = 4;
/// In format 2 a record with the label and one more word precedes each block.
const LABEL_RECORD: u64 = 8;
/// Far more than any code writes. It keeps a long run of zeros from being walked eight bytes at a time.
const MOST_RECORDS: usize = 4096;

/// The byte order and the format.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Encoding {
    big_endian: bool,
    /// Format 2.
    pub(super) labelled: bool,
}

impl Encoding {
    /// From the length of the first record, which is the header or its label.
    pub(crate) fn detect(first_word: [u8; 4]) -> Option<Self> {
        [(false, false), (false, true), (true, false), (true, true)]
            .map(|(big_endian, labelled)| Self { big_endian, labelled })
            .into_iter()
            .find(|encoding| {
                let expected = if encoding.labelled { LABEL_RECORD } else { HEADER_LENGTH as u64 };
                u64::from(encoding.u32(first_word)) == expected
            })
    }

    pub(super) fn u32(self, bytes: [u8; 4]) -> u32 {
        if self.big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) }
    }

    pub(super) fn u64(self, bytes: [u8; 8]) -> u64 {
        if self.big_endian { u64::from_be_bytes(bytes) } else { u64::from_le_bytes(bytes) }
    }
}

/// Where a block's content lies. It is known to be inside the file.
#[derive(Clone, Copy, Debug)]
pub(super) struct Block {
    /// `None` in format 1.
    pub(super) label: Option<Label>,
    pub(super) offset: u64,
    pub(super) length: u64,
}

/// The blocks that are not empty, from a walk to the end of the file that reads only their framing.
pub(super) fn scan(file: &File, encoding: Encoding) -> Result<Vec<Block>, Fault> {
    let file_length = file.metadata()?.len();
    let mut blocks = Vec::new();
    let mut label = None;
    let mut start = 0;
    for _ in 0..MOST_RECORDS {
        if start == file_length && label.is_none() {
            return Ok(blocks);
        }
        let offset = start + MARKER;
        let length = record_length(file, encoding, start, file_length)?;
        if encoding.labelled && label.is_none() {
            if length != LABEL_RECORD {
                damaged!("the block at byte {start} has no label, though the file starts in format 2");
            }
            label = Some(word_at(file, offset)?);
        } else {
            let block = Block { label: label.take(), offset, length };
            blocks.extend((length > 0).then_some(block));
        }
        start = offset + length + MARKER;
    }
    damaged!("it has more than {MOST_RECORDS} records, which no GADGET file has")
}

fn record_length(file: &File, encoding: Encoding, start: u64, file_length: u64) -> Result<u64, Fault> {
    let truncated =
        || Fault::Damaged(format!("it is truncated: the block at byte {start} runs past its end"));
    let room = (file_length - start).checked_sub(2 * MARKER).ok_or_else(truncated)?;
    let marker = word_at(file, start)?;
    let claimed = u64::from(encoding.u32(marker));
    if claimed > room {
        return Err(truncated());
    }
    // GADGET lets the marker of a block beyond 4 GiB wrap around.
    for length in (claimed..=room).step_by(1 << 32) {
        if word_at(file, start + MARKER + length)? == marker {
            return Ok(length);
        }
    }
    damaged!("the lengths before and after the block at byte {start} disagree")
}

fn word_at(file: &File, offset: u64) -> std::io::Result<[u8; 4]> {
    let mut word = [0; 4];
    file.read_exact_at(&mut word, offset).map(|()| word)
}
