//! Makes GADGET binary files, field by field in the order of GADGET-2's `struct io_header`.

use sphs_particles::InitialParticle;

use crate::sample;

#[derive(Clone, Copy, Debug, Default)]
pub struct Layout {
    pub labelled: bool,
    pub big_endian: bool,
    pub double: bool,
    pub long_ids: bool,
    pub extra_blocks: bool,
    pub mass_table: [f64; 6],
    pub time: f64,
    pub redshift: f64,
    pub totals: [u64; 6],
    pub files: u64,
    pub box_size: f64,
    pub omega_matter: f64,
    pub entropy: bool,
}

pub type Block = (&'static [u8; 4], Vec<u8>);

impl Layout {
    /// Every combination of the choices, with masses in a block, in the header, or by type in either.
    pub fn variants() -> impl Iterator<Item = Self> {
        let tables = [[0.0; 6], [0.5, 2.0, 3.0, 4.0, 5.0, 6.0], [0.0, 2.0, 0.0, 0.0, 0.0, 0.0]];
        tables.into_iter().flat_map(|mass_table| {
            (0..32).map(move |bits| {
                let [labelled, big_endian, double, long_ids, extra_blocks] =
                    [1, 2, 4, 8, 16].map(|bit| bits & bit != 0);
                Self { labelled, big_endian, double, long_ids, extra_blocks, mass_table, ..Self::default() }
            })
        })
    }

    /// Particles that this layout holds exactly, and a narrower one would not.
    pub fn particles(&self, counts: [u64; 6]) -> Vec<InitialParticle> {
        let mut particles = sample::particles(counts);
        for particle in &mut particles {
            particle.id += if self.long_ids { 1 << 60 } else { 1 << 31 };
            particle.position[1] += if self.double { 1e-12 } else { 0.0 };
            if let mass @ 0.1.. = self.mass_table[usize::from(particle.kind)] {
                particle.mass = mass;
            }
        }
        particles
    }

    pub fn file(&self, particles: &[InitialParticle]) -> Vec<u8> {
        self.frame(&self.blocks(particles))
    }

    pub fn blocks(&self, particles: &[InitialParticle]) -> Vec<Block> {
        let weighed = particles.iter().filter(|p| self.mass_table[usize::from(p.kind)] == 0.0);
        let gas = sample::of_kind(particles, 0);
        let mut blocks = vec![
            (b"HEAD", self.header(sample::counts(particles))),
            (b"POS ", self.floats(particles.iter().flat_map(|p| p.position))),
            (b"VEL ", self.floats(particles.iter().flat_map(|p| p.velocity))),
            (b"ID  ", self.words(if self.long_ids { 8 } else { 4 }, particles.iter().map(|p| p.id))),
            (b"MASS", self.floats(weighed.map(|p| p.mass))),
            (b"U   ", self.floats(gas.iter().map(|p| p.thermal))),
        ];
        if self.extra_blocks {
            blocks.push((b"RHO ", self.floats(gas.iter().map(|_| 9.0))));
            blocks.insert(if self.labelled { 2 } else { blocks.len() }, (b"WHAT", vec![1; 13]));
        }
        blocks.retain(|(_, content)| !content.is_empty());
        blocks
    }

    pub fn frame(&self, blocks: &[Block]) -> Vec<u8> {
        let record = |content: &[u8]| {
            let marker = self.words(4, [content.len() as u64]);
            [&marker, content, &marker].concat()
        };
        let mut file = Vec::new();
        for (label, content) in blocks {
            if self.labelled {
                file.extend(record(&[&label[..], &self.words(4, [content.len() as u64 + 8])].concat()));
            }
            file.extend(record(content));
        }
        file
    }

    pub fn header(&self, counts: [u64; 6]) -> Vec<u8> {
        let doubles = |values: &[f64]| self.words(8, values.iter().map(|value| value.to_bits()));
        let mut header = [
            self.words(4, counts),
            doubles(&self.mass_table),
            doubles(&[self.time, self.redshift]),
            self.words(4, [0, 0]), // star formation, feedback
            self.words(4, self.totals),
            self.words(4, [0, self.files]), // cooling
            doubles(&[self.box_size, self.omega_matter, 0.0, 1.0]),
            self.words(4, [0; 8]), // stellar ages, metals, high words
            self.words(4, [self.entropy.into()]),
        ]
        .concat();
        header.resize(256, 0);
        header
    }

    pub fn words(&self, width: usize, values: impl IntoIterator<Item = u64>) -> Vec<u8> {
        let word = |value: u64| {
            let mut bytes = value.to_le_bytes()[..width].to_vec();
            if self.big_endian {
                bytes.reverse();
            }
            bytes
        };
        values.into_iter().flat_map(word).collect()
    }

    fn floats(&self, values: impl Iterator<Item = f64>) -> Vec<u8> {
        if self.double {
            self.words(8, values.map(f64::to_bits))
        } else {
            self.words(4, values.map(|value| (value as f32).to_bits().into()))
        }
    }
}
