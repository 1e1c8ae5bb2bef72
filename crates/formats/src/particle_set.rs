//! What a file would hold, in memory.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use sphs_particles::TYPE_COUNT;

use crate::contents::{Columns, Summary};
use crate::error::{Fault, Result, refuse};
use crate::field::{Field, IDS, our_name};
use crate::header::Header;

/// What messages call a [`ParticleSet`], in place of a path.
pub(crate) const NAME: &str = "initial conditions";

/// One quantity of some particles.
#[derive(Clone, Debug, PartialEq)]
pub struct Dataset {
    /// The numbers for each particle, as 3 for a vector.
    pub width: usize,
    /// Particle after particle.
    pub values: Vec<f64>,
}

/// The particles of one type.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Particles {
    /// A snapshot's `ParticleIDs`.
    pub ids: Vec<u64>,
    /// Its other datasets, by the names in `docs/snapshots.md`.
    pub datasets: BTreeMap<String, Dataset>,
}

impl Particles {
    /// Puts them in the order of their ids.
    pub fn sort(&mut self) {
        let mut order: Vec<usize> = (0..self.ids.len()).collect();
        order.sort_by_key(|&row| self.ids[row]);
        for Dataset { width, values } in self.datasets.values_mut() {
            *values = order.iter().flat_map(|&row| &values[row * *width..][..*width]).copied().collect();
        }
        self.ids.sort_unstable();
    }

    fn has(&self, field: Field) -> bool {
        self.datasets.contains_key(field.name())
    }

    fn check(&self, kind: usize) -> Result<(), Fault> {
        for (name, Dataset { width, values }) in &self.datasets {
            let wanted =
                Field::CHECKED.iter().find(|field| field.name() == name).map(|field| field.components());
            let wanted = wanted.unwrap_or((*width).max(1));
            if our_name(name) != name {
                refuse!("type {kind} has a dataset {name}; call it {}", our_name(name));
            } else if ["", ".", IDS].contains(&name.as_str()) || name.contains(['/', '\0']) {
                refuse!(
                    "type {kind} has a dataset {name:?}, a name that no file can give it; choose another"
                );
            } else if *width != wanted || values.len() != wanted * self.ids.len() {
                refuse!(
                    "{name} of type {kind} has the wrong shape; give {wanted} number(s) for each particle"
                );
            }
        }
        match [Field::Coordinates, Field::Velocities, Field::Masses]
            .into_iter()
            .find(|&field| !self.has(field))
        {
            Some(field) if !self.ids.is_empty() => refuse!("type {kind} has no {}; add them", field.name()),
            _ => Ok(()),
        }
    }
}

/// Particles of all types with their header. The shapes of the datasets are sound, but their values may be anything.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ParticleSet {
    header: Header,
    types: [Particles; TYPE_COUNT],
}

impl ParticleSet {
    /// Of the `header`, the counts and the entropy flag are set anew. Gas with `Entropy` and no `InternalEnergy` is
    /// given by its entropy.
    pub fn new(header: Header, types: [Particles; TYPE_COUNT]) -> Result<Self> {
        let checked = types.iter().enumerate().try_for_each(|(kind, particles)| particles.check(kind));
        checked.map_err(|fault| fault.reading(Path::new(NAME)))?;
        let counts = types.each_ref().map(|particles| particles.ids.len() as u64);
        let thermal_is_entropy = types[0].has(Field::Entropy) && !types[0].has(Field::InternalEnergy);
        Ok(Self { header: Header { counts, thermal_is_entropy, ..header }, types })
    }

    /// What is known of the particles as a whole.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The particles of each type.
    pub fn types(&self) -> &[Particles; TYPE_COUNT] {
        &self.types
    }

    /// The same, for keeps.
    pub fn into_types(self) -> [Particles; TYPE_COUNT] {
        self.types
    }

    fn thermal(&self) -> Field {
        if self.header.thermal_is_entropy { Field::Entropy } else { Field::InternalEnergy }
    }

    pub(crate) fn summary(&self) -> Summary {
        let has_thermal = self.types[0].has(self.thermal());
        Summary { header: self.header.clone(), files: 1, totals: [0; TYPE_COUNT], has_thermal }
    }

    pub(crate) fn fields(&self, kind: usize) -> Vec<(String, usize)> {
        self.types[kind].datasets.iter().map(|(name, dataset)| (name.clone(), dataset.width)).collect()
    }

    pub(crate) fn field(&self, kind: usize, name: &str, rows: Range<u64>) -> Result<Vec<f64>, Fault> {
        let datasets = &self.types[kind].datasets;
        let Some(Dataset { width, values }) = datasets.get(our_name(name)) else {
            let names: Vec<_> = datasets.keys().map(String::as_str).collect();
            refuse!("type {kind} has no dataset {name}; add it, or choose one of {}", names.join(", "));
        };
        Ok(values[rows.start as usize * width..rows.end as usize * width].to_vec())
    }

    pub(crate) fn columns(&self, kind: usize, rows: Range<u64>) -> Result<Columns, Fault> {
        let required = |field: Field| self.field(kind, field.name(), rows.clone());
        let of_gas = |field: Field| required(field).ok().filter(|_| kind == 0);
        Ok(Columns {
            positions: required(Field::Coordinates)?,
            velocities: required(Field::Velocities)?,
            masses: required(Field::Masses)?,
            ids: Some(self.types[kind].ids[rows.start as usize..rows.end as usize].to_vec()),
            thermal: of_gas(self.thermal()),
            alpha: of_gas(Field::Alpha),
        })
    }
}
