//! Each rank writes one part of a checkpoint, and reads its share out of whichever parts hold it.

use std::array::from_fn;
use std::path::Path;

use sphs_domain::World;
use sphs_formats::checkpoint::Part;
use sphs_particles::{Column, Store};

use super::{Manifest, Unreadable};
use crate::error::Error;
use crate::files::names::number_in;

fn name(part: usize) -> String {
    format!("part_{part}")
}

pub(super) fn is_name(name: &str) -> bool {
    name.strip_prefix("part_").and_then(|part| number_in(part, 0)).is_some()
}

pub(super) fn write(checkpoint: &Path, step: u64, number: usize, store: &Store) -> Result<(), Error> {
    let path = &checkpoint.join(name(number));
    Part { path, step, number }.write(store).map_err(Error::writing(path))
}

/// This rank's share of the particles, in the global order and with these columns.
pub(super) fn read_share(
    world: &World,
    checkpoint: &Path,
    manifest: &Manifest,
    columns: &[Column],
) -> Result<Store, Unreadable> {
    let shares: [_; 2] =
        from_fn(|list| world.share_of(manifest.parts.iter().map(|counts| counts[list]).sum()));
    let mut store = Store::with_room(columns, shares.clone().map(Iterator::count));
    let mut before = [0; 2];
    for (number, &counts) in manifest.parts.iter().enumerate() {
        let wanted = from_fn(|list| {
            let within = |index: u64| index.saturating_sub(before[list]).min(counts[list]);
            within(shares[list].start)..within(shares[list].end)
        });
        if wanted.iter().any(|wanted| !wanted.is_empty()) {
            let part = Part { path: &checkpoint.join(name(number)), step: manifest.state.steps, number };
            part.read(&manifest.layouts, counts, wanted, &mut store)
                .map_err(|error| Unreadable::from_error(checkpoint, &name(number), error))?;
        }
        before = from_fn(|list| before[list] + counts[list]);
    }
    Ok(store)
}
