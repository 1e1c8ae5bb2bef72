//! Sound binary files and sets.

use std::fs;
use std::os::unix::fs::FileExt;

use sphs_formats::{Header, ParticleFiles};
use tempfile::tempdir;

use crate::binary_writer::Layout;
use crate::sample::{self, assert_refused, load};

const COUNTS: [u64; 6] = [7, 5, 0, 0, 4, 1];

#[test]
fn every_variant_gives_back_its_particles() {
    let directory = tempdir().unwrap();
    // The content decides, not the name.
    let path = directory.path().join("binary.hdf5");
    for layout in Layout::variants() {
        for counts in [COUNTS, [5, 0, 0, 0, 0, 0], [0, 3, 2, 0, 0, 0]] {
            let particles = layout.particles(counts);
            fs::write(&path, layout.file(&particles)).unwrap();
            assert_eq!(load(&path), particles, "{layout:?}");
        }
    }
}

#[test]
fn header_is_read_and_stray_cosmology_is_ignored() {
    let directory = tempdir().unwrap();
    let path = directory.path().join("ic");
    let header_of = |layout: Layout| {
        fs::write(&path, layout.file(&layout.particles(COUNTS))).unwrap();
        ParticleFiles::open(&path).unwrap().header().clone()
    };
    let plain = Layout {
        time: 0.25,
        box_size: 8.0,
        entropy: true,
        big_endian: true,
        totals: [99; 6],
        ..Layout::default()
    };
    let expected = Header {
        counts: COUNTS,
        time: 0.25,
        box_sides: Some([8.0; 3]),
        periodic: None,
        units: None,
        thermal_is_entropy: true,
        ..Header::default()
    };
    assert_eq!(header_of(plain), expected);
    assert_eq!(header_of(Layout::default()).box_sides, None);
    for (time, redshift, omega_matter, comoving) in
        [(0.25, 3.0, 0.3, true), (0.0, 3.0, 0.3, false), (1.0, 0.0, 0.3, false), (0.25, 3.0, 0.0, false)]
    {
        assert_eq!(header_of(Layout { time, redshift, omega_matter, ..plain }).comoving, comoving);
    }
}

#[test]
fn absent_ids_are_numbered_and_absent_energies_are_zero() {
    let directory = tempdir().unwrap();
    let path = directory.path().join("ic");
    let mut particles = sample::particles(COUNTS);
    let layout = Layout { labelled: true, extra_blocks: true, ..Layout::default() };
    let mut blocks = layout.blocks(&particles);
    blocks.retain(|(label, _)| ![b"ID  ", b"U   "].contains(label));
    blocks[1..].reverse();
    fs::write(&path, layout.frame(&blocks)).unwrap();
    particles.iter_mut().for_each(|particle| particle.thermal = 0.0);
    assert_eq!(load(&path), particles);
}

#[test]
fn a_set_is_found_by_stem_or_member_and_must_be_whole() {
    let directory = tempdir().unwrap();
    let named = |name: &str| directory.path().join(name);
    let layout = Layout { files: 3, totals: COUNTS, ..Layout::default() };
    let particles = layout.particles(COUNTS);
    let parts = sample::split_in_three(&particles);
    let store = |k: usize, bytes| fs::write(named(&format!("my ic.dat.{k}")), bytes).unwrap();
    (0..3).for_each(|k| store(k, layout.file(&parts[k])));
    for name in ["my ic.dat", "my ic.dat.0", "my ic.dat.2"] {
        assert_eq!(load(&named(name)), particles);
    }
    let stem = named("my ic.dat");
    let mut files = ParticleFiles::open(&stem).unwrap();
    assert_eq!(files.paths(), ["my ic.dat.0", "my ic.dat.1", "my ic.dat.2"].map(named));
    assert!(files.read(0, 5..8).is_err() && files.read(6, 0..0).is_err());

    store(1, layout.file(&parts[1][1..]));
    assert!(files.read(0, 0..1).unwrap_err().to_string().contains("changed while"));
    assert_refused(&stem, "promises [7, 5, 0, 0, 4, 1]");
    store(1, Layout { time: 1.0, ..layout }.file(&parts[1]));
    assert_refused(&stem, "my ic.dat.1: differs from the rest of its set in its time");
    store(1, layout.frame(layout.blocks(&parts[1]).split_last().unwrap().1));
    assert_refused(&stem, "internal energies");
    fs::rename(named("my ic.dat.1"), named("renamed")).unwrap();
    assert_refused(&stem, "my ic.dat.1: is missing");
    assert_refused(&named("renamed"), "one of 3 files");
    (0..3).for_each(|k| store(k, Layout::default().file(&parts[k])));
    assert_refused(&stem, "more files share its stem");
}

#[test]
fn blocks_beyond_4_gib_are_found_despite_their_wrapped_markers() {
    let directory = tempdir().unwrap();
    let path = directory.path().join("sparse");
    let count = 400_000_000;
    let layout = Layout { mass_table: [1.0; 6], ..Layout::default() };
    fs::write(&path, layout.frame(&[(b"HEAD", layout.header([0, count, 0, 0, 0, 0]))])).unwrap();
    let file = fs::File::options().write(true).open(&path).unwrap();
    let mut start = 264;
    for (length, last_word) in
        [(12 * count, 1.5f32.to_bits()), (12 * count, 2.5f32.to_bits()), (4 * count, 77)]
    {
        file.write_all_at(&layout.words(4, [length]), start).unwrap();
        file.write_all_at(&layout.words(4, [last_word.into(), length]), start + length).unwrap();
        start += length + 8;
    }
    let last = ParticleFiles::open(&path).unwrap().read(1, count - 1..count).unwrap()[0];
    assert_eq!((last.position[2], last.velocity[2], last.id), (1.5, 2.5, 77));
}
