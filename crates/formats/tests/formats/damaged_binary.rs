//! Binary files that are cut short, lie in their header or are not particle files at all.

use std::fs;

use sphs_formats::ParticleFiles;
use sphs_particles::Random;
use tempfile::tempdir;

use crate::binary_writer::Layout;
use crate::sample::{assert_refused, read_all};

const COUNTS: [u64; 6] = [3, 2, 0, 0, 1, 0];

#[test]
fn other_files_are_refused() {
    let directory = tempdir().unwrap();
    let path = directory.path().join("ic");
    assert_refused(&path, "no such file");
    for (content, words) in [("", "only 0 bytes"), ("x y z mass\n0 0 0 1\n", "neither HDF5 nor GADGET")] {
        fs::write(&path, content).unwrap();
        assert_refused(&path, words);
    }
    assert_refused(directory.path(), "not a regular file");
    fs::write(&path, [Layout::default().file(&[]), vec![0; 1 << 20]].concat()).unwrap();
    assert_refused(&path, "records");
}

#[test]
fn a_file_cut_anywhere_is_refused_unless_it_lost_just_the_energies() {
    let directory = tempdir().unwrap();
    let path = directory.path().join("ic");
    for labelled in [false, true] {
        let layout = Layout { labelled, ..Layout::default() };
        let blocks = layout.blocks(&layout.particles(COUNTS));
        let (whole, without_energies) = (layout.frame(&blocks), layout.frame(&blocks[..blocks.len() - 1]));
        for length in (0..whole.len()).filter(|&length| length != without_energies.len()) {
            fs::write(&path, &whole[..length]).unwrap();
            assert_refused(&path, "truncated");
        }
    }
}

#[test]
fn counts_that_do_not_fit_the_blocks_are_refused() {
    let directory = tempdir().unwrap();
    let path = directory.path().join("ic");
    let layout = Layout::default();
    let mut blocks = layout.blocks(&layout.particles(COUNTS));
    for (counts, words) in [
        ([4, 2, 0, 0, 1, 0], "block of positions"),
        ([2, 3, 0, 0, 1, 0], "block of internal energies"),
        ([u32::MAX.into(); 6], "block of positions"),
        // 12 bytes for each of these is the true length in 32-bit arithmetic.
        ([3, 2 + (1 << 30), 0, 0, 1, 0], "block of positions"),
        ([0; 6], "counts no particles"),
    ] {
        blocks[0].1 = layout.header(counts);
        fs::write(&path, layout.frame(&blocks)).unwrap();
        assert_refused(&path, words);
    }
}

fn damage(bytes: &mut Vec<u8>, layout: &Layout, random: &mut Random) {
    const TELLING: [u64; 10] = [0, 1, 2, 8, 256, 1 << 30, 0x7ff8_0000, 0x7fff_ffff, 0x8000_0000, 0xffff_ffff];
    let mut below = |limit: usize| (random.bits() % limit as u64) as usize;
    let reach = if below(2) == 0 { bytes.len().min(220) } else { bytes.len() };
    let place = below(reach + 1);
    let word = place / 4 * 4..bytes.len().min(place / 4 * 4 + 4);
    let (range, replacement) = match below(8) {
        0 => (place..bytes.len(), vec![]),
        1 => (word, vec![]),
        2 => (place..place, vec![below(256) as u8; 1 + below(16)]),
        3 | 4 => (word, layout.words(4, [below(1 << 32) as u64])),
        _ => (word, layout.words(4, [TELLING[below(TELLING.len())]])),
    };
    bytes.splice(range, replacement);
}

#[test]
fn random_damage_gives_an_error_or_no_more_particles_than_the_file_holds() {
    let directory = tempdir().unwrap();
    let path = directory.path().join("ic.0");
    let (mut refused, mut accepted) = (0, 0);
    for (variant, layout) in (0..).zip(Layout::variants()) {
        let sound = layout.file(&layout.particles(COUNTS));
        for trial in 0..200 {
            let mut random = Random::new(variant, trial);
            let mut bytes = sound.clone();
            (0..=trial % 3).for_each(|_| damage(&mut bytes, &layout, &mut random));
            // Removed first, since some file systems flush a file that is rewritten in place.
            let _ = fs::remove_file(&path);
            fs::write(&path, &bytes).unwrap();
            let Ok(mut files) = ParticleFiles::open(&path) else {
                refused += 1;
                continue;
            };
            // Memory follows the count, and a particle takes at least 24 bytes of the file.
            let count: u64 = files.header().counts.iter().sum();
            assert!(24 * count <= bytes.len() as u64, "variant {variant}, trial {trial}");
            assert!(files.header().time.is_finite());
            assert_eq!(read_all(&mut files).unwrap().len() as u64, count);
            accepted += 1;
        }
    }
    assert!(refused > 1000 && accepted > 1000, "{refused} refused and {accepted} accepted");
}
