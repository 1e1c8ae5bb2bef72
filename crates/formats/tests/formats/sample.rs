//! Particles to store, and ways to get them back.

use std::path::Path;

use sphs_formats::ParticleFiles;
use sphs_particles::{InitialParticle, Random};

/// Particles in order of type, with ids from 1 and values that single precision holds exactly.
pub fn particles(counts: [u64; 6]) -> Vec<InitialParticle> {
    let kinds = (0..6).flat_map(|kind| std::iter::repeat_n(kind, counts[usize::from(kind)] as usize));
    let particle = |(kind, id)| {
        let mut random = Random::new(7, id);
        let mut next = || (random.bits() % 4096 + 1) as f64 / 1024.0;
        InitialParticle {
            id,
            kind,
            position: [next(), next(), next()],
            velocity: [next(), -next(), next()],
            mass: next(),
            thermal: if kind == 0 { next() } else { 0.0 },
            alpha: 0.0,
        }
    };
    kinds.zip(1..).map(particle).collect()
}

pub fn of_kind(particles: &[InitialParticle], kind: u8) -> Vec<InitialParticle> {
    particles.iter().filter(|particle| particle.kind == kind).copied().collect()
}

pub fn counts(particles: &[InitialParticle]) -> [u64; 6] {
    std::array::from_fn(|kind| of_kind(particles, kind as u8).len() as u64)
}

/// Three uneven files' worth, of which the first has no gas and the second nothing else.
pub fn split_in_three(particles: &[InitialParticle]) -> [Vec<InitialParticle>; 3] {
    let (gas, rest) = particles.split_at(counts(particles)[0] as usize);
    [rest[..2].to_vec(), gas[..4].to_vec(), [&gas[4..], &rest[2..]].concat()]
}

/// Everything, in pieces that straddle the ends of files.
pub fn read_all(files: &mut ParticleFiles) -> sphs_formats::Result<Vec<InitialParticle>> {
    let mut particles = Vec::new();
    for (kind, count) in (0..).zip(files.header().counts) {
        for start in (0..count).step_by(3) {
            particles.extend(files.read(kind, start..count.min(start + 3))?);
        }
    }
    Ok(particles)
}

pub fn load(path: &Path) -> Vec<InitialParticle> {
    read_all(&mut ParticleFiles::open(path).unwrap()).unwrap()
}

/// Opening `path` fails with one line that names a file beside it and contains `words`.
#[track_caller]
pub fn assert_refused(path: &Path, words: &str) {
    let message = ParticleFiles::open(path).unwrap_err().to_string();
    assert!(message.contains(words), "no {words:?} in: {message}");
    assert!(message.starts_with(path.parent().unwrap().to_str().unwrap()), "no file in: {message}");
    assert!(!message.contains('\n'), "more than one line in: {message}");
}
