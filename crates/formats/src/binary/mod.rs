//! GADGET's binary formats 1 and 2, as in the user guide of GADGET-2 (Springel 2005).
//!
//! A file is a header and then one block for each quantity, with the particles in order of type.
//! Format 1 fixes the order of the blocks, and format 2 labels them. Neither says how wide a number is:
//! that follows from each block's length. Nothing is allocated on the header's word alone.

mod header;
mod records;

use std::fs::File;
use std::ops::Range;
use std::os::unix::fs::FileExt;

use sphs_particles::TYPE_COUNT;

use crate::contents::{Columns, Summary};
use crate::error::{Fault, damaged};
pub(crate) use records::Encoding;
use records::{Block, HEADER_LENGTH, Label};

/// A block whose length fits the particles that it must hold.
#[derive(Debug)]
struct Array {
    offset: u64,
    /// Bytes per number: 4 or 8.
    width: u64,
    components: u64,
    /// Rows of each type.
    counts: [u64; TYPE_COUNT],
}

impl Array {
    fn new(block: Block, what: &str, components: u64, counts: [u64; TYPE_COUNT]) -> Result<Self, Fault> {
        let particles: u64 = counts.iter().sum();
        let Some(width) = [4, 8].into_iter().find(|width| particles * components * width == block.length)
        else {
            let length = block.length;
            damaged!(
                "the block of {what} has {length} bytes, which does not fit the header's {particles} particles"
            );
        };
        Ok(Self { offset: block.offset, width, components, counts })
    }
}

#[derive(Debug)]
pub(crate) struct BinaryFile {
    pub(crate) summary: Summary,
    file: File,
    encoding: Encoding,
    mass_table: [f64; TYPE_COUNT],
    positions: Option<Array>,
    velocities: Option<Array>,
    ids: Option<Array>,
    masses: Option<Array>,
    thermal: Option<Array>,
}

impl BinaryFile {
    pub(crate) fn open(file: File, encoding: Encoding) -> Result<Self, Fault> {
        let mut blocks = records::scan(&file, encoding)?;
        let mut take = |label: &Label| {
            let place = blocks.iter().position(|block| block.label.is_none_or(|own| own == *label))?;
            Some(blocks.remove(place))
        };

        let mut bytes = [0; HEADER_LENGTH];
        match take(b"HEAD") {
            Some(block) if block.length == HEADER_LENGTH as u64 => {
                file.read_exact_at(&mut bytes, block.offset)?
            }
            _ => damaged!("it has no header block of {} bytes", HEADER_LENGTH),
        }
        let (mut summary, mass_table) = header::parse(&bytes, encoding)?;

        let all = summary.header.counts;
        let weighed = std::array::from_fn(|kind| if mass_table[kind] == 0.0 { all[kind] } else { 0 });
        let gas = std::array::from_fn(|kind| if kind == 0 { all[0] } else { 0 });
        let mut array = |label, what, components, counts, required| {
            if counts == [0; TYPE_COUNT] {
                return Ok(None);
            }
            match take(label) {
                Some(block) => Array::new(block, what, components, counts).map(Some),
                None if required => damaged!("it has no block of {what}, so it is truncated or incomplete"),
                None => Ok(None),
            }
        };
        let positions = array(b"POS ", "positions", 3, all, true)?;
        let velocities = array(b"VEL ", "velocities", 3, all, true)?;
        let ids = array(b"ID  ", "ids", 1, all, !encoding.labelled)?;
        let masses = array(b"MASS", "masses", 1, weighed, true)?;
        let thermal = array(b"U   ", "internal energies", 1, gas, false)?;
        if positions.is_none() && take(b"POS ").is_some() {
            damaged!("it has a block of positions, but its header counts no particles");
        }
        summary.has_thermal = thermal.is_some();
        Ok(Self { summary, file, encoding, mass_table, positions, velocities, ids, masses, thermal })
    }

    pub(crate) fn columns(&self, kind: usize, rows: Range<u64>) -> Result<Columns, Fault> {
        let floats =
            |array| self.numbers(array, kind, &rows, |bits| f32::from_bits(bits).into(), f64::from_bits);
        let length = (rows.end - rows.start) as usize;
        Ok(Columns {
            positions: floats(&self.positions)?.unwrap_or_default(),
            velocities: floats(&self.velocities)?.unwrap_or_default(),
            masses: floats(&self.masses)?.unwrap_or_else(|| vec![self.mass_table[kind]; length]),
            ids: self.numbers(&self.ids, kind, &rows, u64::from, |bits| bits)?,
            thermal: floats(&self.thermal)?,
            alpha: None,
        })
    }

    /// `rows` of type `kind`, if `array` holds that type, made from words of 32 or 64 bits.
    fn numbers<T>(
        &self,
        array: &Option<Array>,
        kind: usize,
        rows: &Range<u64>,
        narrow: impl Fn(u32) -> T,
        wide: impl Fn(u64) -> T,
    ) -> Result<Option<Vec<T>>, Fault> {
        let Some(array) = array.as_ref().filter(|array| array.counts[kind] > 0) else {
            return Ok(None);
        };
        let row_bytes = array.components * array.width;
        let first_row = array.counts[..kind].iter().sum::<u64>() + rows.start;
        let mut bytes = vec![0; ((rows.end - rows.start) * row_bytes) as usize];
        self.file.read_exact_at(&mut bytes, array.offset + first_row * row_bytes)?;
        Ok(Some(match array.width {
            4 => bytes.as_chunks().0.iter().map(|&word| narrow(self.encoding.u32(word))).collect(),
            _ => bytes.as_chunks().0.iter().map(|&word| wide(self.encoding.u64(word))).collect(),
        }))
    }
}
