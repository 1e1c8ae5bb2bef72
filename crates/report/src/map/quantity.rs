//! The number of each particle that a map shows.

use sphs_formats::Field;

use super::window::AXIS_NAMES;
use crate::Error;
use crate::snapshot::{Piece, Snapshot, length};

const DISSIPATION: &str = "AlphaB";

#[derive(Clone, Debug, PartialEq)]
pub enum Quantity {
    /// Projected, it is the surface density, which needs no dataset.
    Density,
    /// α·B.
    Dissipation,
    /// One of a dataset's `components`, or the length of them all.
    Dataset { name: String, components: usize, component: Option<usize> },
}

impl Quantity {
    /// The quantity that a user calls `NAME` or `NAME:COMPONENT`, in any case.
    pub fn named(text: &str, snapshot: &Snapshot, kind: u8) -> Result<Self, Error> {
        let mut known: Vec<(String, Self)> = vec![(Field::Density.name().to_owned(), Self::Density)];
        if snapshot.has(kind, Field::Alpha) {
            known.push((DISSIPATION.to_owned(), Self::Dissipation));
        }
        for (name, components) in
            snapshot.datasets(kind).into_iter().filter(|(name, _)| name != Field::Density.name())
        {
            let parts = (0..components).filter(|_| components > 1).map(Some);
            for component in [None].into_iter().chain(parts) {
                let suffix =
                    component.map(|k| format!(":{}", component_name(k, components))).unwrap_or_default();
                known.push((
                    format!("{name}{suffix}"),
                    Self::Dataset { name: name.clone(), components, component },
                ));
            }
        }
        let found = known.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
        found.map(|(_, quantity)| quantity.clone()).ok_or_else(|| {
            let names: Vec<&str> = known.iter().map(|(name, _)| name.as_str()).collect();
            let reason = format!("type {kind} has no field {text:?}; choose one of {}", names.join(", "));
            Error::input(&snapshot.path, reason)
        })
    }

    pub(super) fn label(&self) -> String {
        match self {
            Self::Density => "Density".to_owned(),
            Self::Dissipation => "α·B".to_owned(),
            Self::Dataset { name, components: 1, .. } => name.clone(),
            Self::Dataset { name, component: None, .. } => format!("|{name}|"),
            Self::Dataset { name, components, component: Some(k) } => {
                format!("{name}:{}", component_name(*k, *components))
            }
        }
    }

    pub(super) fn read(&self, snapshot: &mut Snapshot, piece: &Piece) -> Result<Vec<f64>, Error> {
        match self {
            Self::Density => snapshot.scalars(piece, Field::Density),
            Self::Dissipation => snapshot.dissipation(piece),
            Self::Dataset { name, components: ..=1, .. } => snapshot.dataset(piece, name, 1),
            Self::Dataset { name, components, component } => {
                let values = snapshot.dataset(piece, name, *components)?;
                Ok(values
                    .chunks(*components)
                    .map(|row| component.map_or_else(|| length(row), |k| row[k]))
                    .collect())
            }
        }
    }
}

fn component_name(component: usize, components: usize) -> String {
    if components == 3 { AXIS_NAMES[component].to_owned() } else { component.to_string() }
}
