//! One rank's particles in a checkpoint: the gas's records and then the others', in pieces that each
//! end with a checksum. So any number of ranks can read, and check, just their shares.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::Path;

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use sphs_domain::World;
use sphs_particles::{Body, Gas, Store};

use super::{Manifest, Unreadable};
use crate::failure::Failure;
use crate::output::names::number_in;

const PIECE: u64 = 4096;
const CHECKSUM_BYTES: u64 = 4;

// Format 1 is these records as a little-endian machine holds them.
const _: () = assert!(size_of::<Gas>() == 168 && size_of::<Body>() == 120 && cfg!(target_endian = "little"));

fn name(part: usize) -> String {
    format!("part_{part}")
}

pub(super) fn is_name(name: &str) -> bool {
    name.strip_prefix("part_").and_then(|part| number_in(part, 0)).is_some()
}

/// Also of where the piece belongs, so that one from another part or checkpoint does not pass.
fn checksum(step: u64, part: usize, offset: u64, piece: &[u8]) -> [u8; CHECKSUM_BYTES as usize] {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(cast_slice(&[step, part as u64, offset]));
    hasher.update(piece);
    hasher.finalize().to_le_bytes()
}

/// The bytes that `count` records take.
fn length<P>(count: u64) -> u64 {
    count * size_of::<P>() as u64 + count.div_ceil(PIECE) * CHECKSUM_BYTES
}

pub(super) fn write(checkpoint: &Path, step: u64, part: usize, store: &Store) -> Result<(), Failure> {
    let path = checkpoint.join(name(part));
    let write = || {
        let (mut file, mut offset) = (BufWriter::new(File::create(&path)?), 0);
        let gas = store.gas.chunks(PIECE as usize).map(cast_slice::<_, u8>);
        for piece in gas.chain(store.collisionless.chunks(PIECE as usize).map(cast_slice)) {
            file.write_all(piece)?;
            file.write_all(&checksum(step, part, offset, piece))?;
            offset += piece.len() as u64 + CHECKSUM_BYTES;
        }
        file.into_inner().map_err(io::IntoInnerError::into_error)?.sync_all()
    };
    write().map_err(Failure::writing(&path))
}

/// A list of records in a part.
struct List<'a> {
    checkpoint: &'a Path,
    step: u64,
    part: usize,
    start: u64,
    count: u64,
}

impl List<'_> {
    fn read<P: Pod>(&self, wanted: Range<u64>, records: &mut Vec<P>) -> io::Result<()> {
        let file = File::open(self.checkpoint.join(name(self.part)))?;
        for first in (wanted.start / PIECE * PIECE..wanted.end).step_by(PIECE as usize) {
            let mut piece = vec![P::zeroed(); PIECE.min(self.count - first) as usize];
            let (offset, mut stored) = (self.start + length::<P>(first), [0; CHECKSUM_BYTES as usize]);
            file.read_exact_at(cast_slice_mut(&mut piece), offset)?;
            file.read_exact_at(&mut stored, offset + size_of_val(&piece[..]) as u64)?;
            if stored != checksum(self.step, self.part, offset, cast_slice(&piece)) {
                return Err(io::Error::new(io::ErrorKind::InvalidData, "the checksum does not match"));
            }
            let end = piece.len().min((wanted.end - first) as usize);
            records.extend(&piece[wanted.start.saturating_sub(first) as usize..end]);
        }
        Ok(())
    }
}

/// This rank's share of the gas (`which` = 0) or of the others (1), in the global order.
fn read_list<P: Pod>(
    world: &World,
    checkpoint: &Path,
    manifest: &Manifest,
    which: usize,
) -> Result<Vec<P>, Unreadable> {
    let share = world.share_of(manifest.parts.iter().map(|counts| counts[which]).sum());
    let (mut records, mut before) = (Vec::with_capacity(share.clone().count()), 0);
    for (part, counts) in manifest.parts.iter().enumerate() {
        let (count, start) = (counts[which], if which == 0 { 0 } else { length::<Gas>(counts[0]) });
        let wanted = share.start.saturating_sub(before)..share.end.saturating_sub(before).min(count);
        if !wanted.is_empty() {
            let list = List { checkpoint, step: manifest.state.steps, part, start, count };
            list.read(wanted, &mut records)
                .map_err(|error| Unreadable::from_error(checkpoint, &name(part), error))?;
        }
        before += count;
    }
    Ok(records)
}

/// This rank's share of the particles.
pub(super) fn read_share(world: &World, checkpoint: &Path, manifest: &Manifest) -> Result<Store, Unreadable> {
    let gas = read_list(world, checkpoint, manifest, 0)?;
    Ok(Store { gas, collisionless: read_list(world, checkpoint, manifest, 1)? })
}
