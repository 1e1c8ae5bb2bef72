//! One rank's particles in a checkpoint: the gas and then the others, in pieces that each end with a checksum.
//! So any number of ranks can read, and check, just their shares.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::Path;

use bytemuck::{Pod, bytes_of, cast_slice, pod_read_unaligned};
use sphs_particles::{Store, Table};

use super::layout::{Layout, Layouts};

/// The most particles in a piece.
const PIECE: u64 = 4096;
const CHECKSUM_BYTES: usize = 4;

/// One file of a checkpoint.
#[derive(Clone, Copy, Debug)]
pub struct Part<'a> {
    /// Where it is.
    pub path: &'a Path,
    /// The checkpoint's step.
    pub step: u64,
    /// The rank that writes it.
    pub number: usize,
}

/// The gas, or the other particles, of a part.
struct List<'a> {
    layout: &'a Layout,
    offset: u64,
    count: u64,
}

impl List<'_> {
    /// The offset of the piece that starts with this particle, or of the list's end.
    fn offset_of(&self, particle: u64) -> u64 {
        self.offset + particle * self.layout.bytes() as u64 + particle.div_ceil(PIECE) * CHECKSUM_BYTES as u64
    }
}

impl Part<'_> {
    /// Also of where the piece belongs, so that one from another part or checkpoint does not pass.
    fn checksum(&self, offset: u64, piece: &[u8]) -> [u8; CHECKSUM_BYTES] {
        let mut hasher = crc32fast::Hasher::new();
        hasher.update(cast_slice(&[self.step, self.number as u64, offset]));
        hasher.update(piece);
        hasher.finalize().to_le_bytes()
    }

    /// Writes the particles in the [`Layouts::of`] their store, and waits until they are on the disk.
    pub fn write(&self, store: &Store) -> io::Result<()> {
        let (mut file, mut offset) = (BufWriter::new(File::create(self.path)?), 0);
        let others = pieces(&store.collisionless, &store.collisionless_table);
        for piece in pieces(&store.gas, &store.gas_table).chain(others) {
            file.write_all(&piece)?;
            file.write_all(&self.checksum(offset, &piece))?;
            offset += (piece.len() + CHECKSUM_BYTES) as u64;
        }
        file.into_inner().map_err(io::IntoInnerError::into_error)?.sync_all()
    }

    /// Adds the `wanted` gas and other particles to `store`, out of the `counts` that the part holds.
    pub fn read(
        &self,
        stored: &Layouts,
        counts: [u64; 2],
        [wanted_gas, wanted_others]: [Range<u64>; 2],
        store: &mut Store,
    ) -> io::Result<()> {
        let own = Layouts::of(store);
        let gas = List { layout: &stored.gas, offset: 0, count: counts[0] };
        let others =
            List { layout: &stored.collisionless, offset: gas.offset_of(gas.count), count: counts[1] };
        self.read_list(&gas, wanted_gas, &own.gas, |bytes| {
            push(bytes, &mut store.gas, &mut store.gas_table)
        })?;
        self.read_list(&others, wanted_others, &own.collisionless, |bytes| {
            push(bytes, &mut store.collisionless, &mut store.collisionless_table);
        })
    }

    /// Hands each `wanted` particle to `take`, in our `own` layout.
    fn read_list(
        &self,
        list: &List,
        wanted: Range<u64>,
        own: &Layout,
        mut take: impl FnMut(&[u8]),
    ) -> io::Result<()> {
        if wanted.is_empty() {
            return Ok(());
        }
        let (file, size) = (File::open(self.path)?, list.layout.bytes());
        let (entries, mut particle) = (list.layout.shared_with(own), vec![0; own.bytes()]);
        for first in (wanted.start / PIECE * PIECE..wanted.end).step_by(PIECE as usize) {
            let (offset, length) = (list.offset_of(first), PIECE.min(list.count - first) as usize * size);
            let mut bytes = vec![0; length + CHECKSUM_BYTES];
            file.read_exact_at(&mut bytes, offset)?;
            let (piece, checksum) = bytes.split_at(length);
            if checksum != self.checksum(offset, piece) {
                return Err(io::Error::new(io::ErrorKind::InvalidData, "the checksum does not match"));
            }
            for (stored, _) in piece.chunks(size).zip(first..).filter(|(_, index)| wanted.contains(index)) {
                entries.iter().cloned().for_each(|[from, to]| particle[to].copy_from_slice(&stored[from]));
                take(&particle);
            }
        }
        Ok(())
    }
}

fn pieces<P: Pod>(records: &[P], table: &Table) -> impl Iterator<Item = Vec<u8>> {
    records.chunks(PIECE as usize).zip((0..).step_by(PIECE as usize)).map(|(records, first)| {
        let mut piece = Vec::new();
        for (record, index) in records.iter().zip(first..) {
            piece.extend_from_slice(bytes_of(record));
            piece.extend_from_slice(cast_slice(table.row(index)));
        }
        piece
    })
}

fn push<P: Pod>(bytes: &[u8], records: &mut Vec<P>, table: &mut Table) {
    let (record, row) = bytes.split_at(size_of::<P>());
    records.push(pod_read_unaligned(record));
    table.values_mut().extend(row.chunks(size_of::<f32>()).map(pod_read_unaligned::<f32>));
}

#[cfg(test)]
mod tests {
    use sphs_particles::{Body, Column, Gas};

    use super::*;

    const AGE: Column = Column::new("Age", 1, [1, 0, -1]).of_all();
    const SPIN: Column = Column::new("Spin", 3, [1, 0, 1]);
    const DYE: Column = Column::new("Dye", 2, [0; 3]);

    #[test]
    fn a_share_is_read_by_the_names_of_its_columns() {
        let body = |id| Body { id, mass: id as f64, ..Body::default() };
        let mut written = Store {
            gas: (0..5000).map(|id| Gas { body: body(id), density: 2.0, ..Gas::default() }).collect(),
            collisionless: (5000..5003).map(body).collect(),
            ..Store::default()
        };
        written.set_columns(&[SPIN, AGE]);
        *written.gas_table.values_mut() = (0..5000).flat_map(|id| [7.0, 8.0, 9.0, id as f32]).collect();
        *written.collisionless_table.values_mut() = vec![1.0, 2.0, 3.0];
        let file = tempfile::NamedTempFile::new().unwrap();
        let part = Part { path: file.path(), step: 3, number: 1 };
        part.write(&written).unwrap();

        let mut read = Store::default();
        read.set_columns(&[AGE, DYE]);
        part.read(&Layouts::of(&written), [5000, 3], [4095..4097, 1..3], &mut read).unwrap();
        assert!(read.gas == written.gas[4095..4097] && read.collisionless == written.collisionless[1..]);
        assert_eq!(read.gas_table.rows(0..2), [4095.0, 0.0, 0.0, 4096.0, 0.0, 0.0]);
        assert_eq!(read.collisionless_table.rows(0..2), [2.0, 3.0]);
    }

    #[test]
    fn format_1_has_its_published_sizes() {
        let layouts = Layouts::of_format_1();
        assert_eq!([layouts.gas.bytes(), layouts.collisionless.bytes()], [168, 120]);
    }
}
