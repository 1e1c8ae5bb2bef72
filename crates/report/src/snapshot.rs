//! Reading a snapshot in pieces of bounded size.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use sphs_formats::{Field, Header, ParticleFiles, ParticleSet};
use sphs_particles::{SINK_TYPE, Space, TYPE_COUNT, Vector};

use crate::Error;
use crate::draw::number;

pub const GAS: u8 = 0;

/// Particles read at a time: a few megabytes.
const PIECE: u64 = 1 << 15;

pub struct Snapshot {
    pub path: PathBuf,
    files: ParticleFiles,
}

/// Some consecutive particles of one type.
#[derive(Clone)]
pub struct Piece {
    pub kind: u8,
    pub rows: Range<u64>,
}

impl Snapshot {
    pub fn open(path: &Path) -> Result<Self, Error> {
        Ok(Self { path: path.to_owned(), files: ParticleFiles::open(path)?.in_gadget_conventions() })
    }

    pub fn in_memory(set: Arc<ParticleSet>) -> Self {
        let files = ParticleFiles::in_memory(set);
        Self { path: files.paths()[0].clone(), files }
    }

    pub fn time(&self) -> f64 {
        self.files.header().time
    }

    pub fn header(&self) -> &Header {
        self.files.header()
    }

    /// To two decimals, in a comoving run.
    pub fn redshift(&self) -> Option<f64> {
        self.header().comoving.then(|| (100.0 / self.time() - 100.0).round() / 100.0)
    }

    /// The time or the redshift, as a label.
    pub fn moment(&self) -> String {
        let (symbol, value) = self.redshift().map_or(("t", self.time()), |redshift| ("z", redshift));
        format!("{symbol} = {}", number(value))
    }

    pub fn space(&self) -> Space {
        let header = self.files.header();
        header.box_sides.filter(|_| header.periodic == Some(true)).map_or(Space::Open, Space::Periodic)
    }

    pub fn count(&self, kind: u8) -> u64 {
        self.files.header().counts.get(usize::from(kind)).copied().unwrap_or(0)
    }

    /// The types that there are particles of.
    pub fn kinds(&self) -> Vec<u8> {
        (0..TYPE_COUNT as u8).filter(|&kind| self.count(kind) > 0).collect()
    }

    /// The names of the datasets, each with its numbers per particle.
    pub fn datasets(&self, kind: u8) -> Vec<(String, usize)> {
        self.files.fields(kind)
    }

    pub fn has(&self, kind: u8, field: Field) -> bool {
        self.datasets(kind).iter().any(|(name, _)| name == field.name())
    }

    /// Whether the particles have what an SPH sum needs.
    pub fn is_smoothed(&self, kind: u8) -> bool {
        self.has(kind, Field::SmoothingLength) && self.has(kind, Field::Density)
    }

    /// Whether there are particles of type 5, and they are sinks.
    pub fn has_sinks(&self) -> bool {
        self.count(SINK_TYPE) > 0 && self.datasets(SINK_TYPE).iter().any(|(name, _)| name == "SinkRadius")
    }

    /// The positions of the sinks.
    pub fn sinks(&mut self) -> Result<Vec<Vector>, Error> {
        let count = if self.has_sinks() { self.count(SINK_TYPE) } else { return Ok(Vec::new()) };
        self.vectors(&Piece { kind: SINK_TYPE, rows: 0..count }, Field::Coordinates)
    }

    /// Whether all particles of the type are tracers.
    pub fn is_massless(&mut self, kind: u8) -> Result<bool, Error> {
        for piece in self.pieces(kind) {
            if self.scalars(&piece, Field::Masses)?.iter().any(|mass| *mass != 0.0) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Of all particles of the type.
    pub fn mass(&mut self, kind: u8) -> Result<f64, Error> {
        self.pieces(kind).map(|piece| Ok(self.scalars(&piece, Field::Masses)?.iter().sum::<f64>())).sum()
    }

    pub fn pieces(&self, kind: u8) -> impl Iterator<Item = Piece> + use<> {
        let count = self.count(kind);
        (0..count)
            .step_by(PIECE as usize)
            .map(move |start| Piece { kind, rows: start..count.min(start + PIECE) })
    }

    /// Exactly `components` numbers for each particle.
    pub fn dataset(&mut self, piece: &Piece, name: &str, components: usize) -> Result<Vec<f64>, Error> {
        let values = self.files.read_field(piece.kind, name, piece.rows.clone())?;
        if values.len() != piece.count() * components {
            let reason = format!("{name} does not hold {components} number(s) a particle; correct the file");
            return Err(Error::input(&self.path, reason));
        }
        Ok(values)
    }

    pub fn scalars(&mut self, piece: &Piece, field: Field) -> Result<Vec<f64>, Error> {
        self.dataset(piece, field.name(), 1)
    }

    /// Exact below 2⁵³, as those of the built-in problems are.
    pub fn ids(&mut self, piece: &Piece) -> Result<Vec<u64>, Error> {
        Ok(self.dataset(piece, "ParticleIDs", 1)?.into_iter().map(|id| id as u64).collect())
    }

    pub fn vectors(&mut self, piece: &Piece, field: Field) -> Result<Vec<Vector>, Error> {
        Ok(self.dataset(piece, field.name(), 3)?.as_chunks().0.to_vec())
    }

    /// α·B, which every dissipation term uses. B is 1 where it is not stored.
    pub fn dissipation(&mut self, piece: &Piece) -> Result<Vec<f64>, Error> {
        let mut values = self.scalars(piece, Field::Alpha)?;
        if self.has(piece.kind, Field::BalsaraFactor) {
            let factors = self.scalars(piece, Field::BalsaraFactor)?;
            values.iter_mut().zip(factors).for_each(|(alpha, factor)| *alpha *= factor);
        }
        Ok(values)
    }
}

impl Piece {
    pub fn count(&self) -> usize {
        (self.rows.end - self.rows.start) as usize
    }
}

/// Without overflow in the squares.
pub fn length(vector: &[f64]) -> f64 {
    vector.iter().fold(0.0, |length, &component| component.hypot(length))
}
