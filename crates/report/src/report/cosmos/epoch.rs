//! A snapshot of a comoving run, and the files that go with it.

use std::path::{Path, PathBuf};

use sphs_formats::Units;
use sphs_physics::Cosmology;

use crate::Error;
use crate::report::files::{companion, read_if_present};
use crate::report::table;
use crate::snapshot::Snapshot;

const MEGAPARSEC_CM: f64 = 3.085678e24;
const SUN_G: f64 = 1.989e33;

/// More curves than this would not fit a legend.
pub const MOST_CURVES: usize = 4;

pub struct Epoch {
    pub snapshot: PathBuf,
    /// The redshift, as in "z = 3".
    pub label: String,
    /// The linear growth factor.
    pub growth: f64,
    pub units: Units,
}

/// Pairs of k in h/Mpc and P in (Mpc/h)³.
pub struct Spectrum {
    pub measured: Vec<[f64; 2]>,
    pub linear: Option<Vec<[f64; 2]>>,
}

impl Epoch {
    /// Nothing, unless the snapshot is comoving.
    pub fn of(path: &Path) -> Result<Option<Self>, Error> {
        let snapshot = Snapshot::open(path)?;
        let header = snapshot.header();
        let known =
            (header.comoving, header.universe.omega_matter, header.universe.omega_lambda, header.units);
        let (true, Some(omega_matter), Some(omega_lambda), Some(units)) = known else { return Ok(None) };
        let growth = Cosmology { omega_matter, omega_lambda, hubble_constant: 1.0 }.growth(header.time);
        Ok(Some(Self { snapshot: path.to_owned(), label: snapshot.moment(), growth, units }))
    }

    /// The unit of length in Mpc/h.
    pub fn megaparsecs(&self) -> f64 {
        self.units.length_cm / MEGAPARSEC_CM
    }

    /// The unit of mass in suns/h.
    pub fn suns(&self) -> f64 {
        self.units.mass_g / SUN_G
    }

    pub fn spectrum_path(&self) -> PathBuf {
        companion(&self.snapshot, "power", "csv")
    }

    pub fn catalogue_path(&self) -> PathBuf {
        companion(&self.snapshot, "groups", "hdf5")
    }

    pub fn spectrum(&self) -> Result<Option<Spectrum>, Error> {
        let (path, unit) = (self.spectrum_path(), self.megaparsecs());
        let Some(text) = read_if_present(&path)? else { return Ok(None) };
        let damaged = |reason| Error::input(&path, reason);
        let rows = table::rows(&text, ["k", "power"]).map_err(damaged)?;
        let linear = table::optional_column(&text, "linear").map_err(damaged)?;
        let point = |k: f64, power: f64| [k / unit, power * unit.powi(3)];
        Ok(Some(Spectrum {
            measured: rows.iter().map(|&[k, power]| point(k, power)).collect(),
            linear: linear
                .map(|linear| rows.iter().zip(linear).map(|(row, power)| point(row[0], power)).collect()),
        }))
    }
}
