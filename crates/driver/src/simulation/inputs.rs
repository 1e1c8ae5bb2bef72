//! Columns whose first values are datasets of the initial conditions.
//!
//! The user's values may be beyond f32, and the internal units are not known until the particles are dealt out. On
//! that way each column is in a unit of its own.

use std::ops::Range;

use sphs_domain::World;
use sphs_particles::{Column, Store, Table};

use super::Scales;
use super::scales::power_below;

/// A dataset that is read into the column of its name. The run must have that column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Input {
    /// With the width 0, the dataset may have any.
    pub column: Column,
    /// The type of the particles that have it.
    pub kind: u8,
    /// Whether it is an error for them to lack it. Else the column starts at zero.
    pub is_needed: bool,
    /// Whether values may be below zero.
    pub is_signed: bool,
}

/// What was read of an input.
pub struct InitialColumn {
    /// With the width that was found.
    pub input: Input,
    /// In the user's units, for this rank's particles of the type in the order of the store.
    pub values: Vec<f64>,
}

/// A power of two that brings a range to between −2 and 2.
pub(super) fn unit_of([least, greatest]: [f64; 2]) -> f64 {
    power_below(least.abs().max(greatest.abs()))
}

fn table_of(store: &mut Store, kind: u8) -> &mut Table {
    if kind == 0 { &mut store.gas_table } else { &mut store.collisionless_table }
}

impl InitialColumn {
    /// The least and the greatest value of each component, on all ranks.
    pub(super) fn ranges(&self, world: &World) -> Vec<[f64; 2]> {
        // The least is negated, so that one maximum finds both.
        let mut extremes = vec![[f64::MIN; 2]; self.input.column.width];
        for row in self.values.chunks(extremes.len()) {
            for ([down, up], &value) in extremes.iter_mut().zip(row) {
                (*down, *up) = (down.max(-value), up.max(value));
            }
        }
        world.max_each(extremes.as_flattened_mut());
        // Adding zero leaves no −0, whose place in a maximum would depend on the ranks.
        extremes.into_iter().map(|[down, up]| [-down + 0.0, up + 0.0]).collect()
    }

    /// Puts the values into the particles' rows from the place `first` on, each component in the unit of its range.
    pub(super) fn put(self, store: &mut Store, first: usize, ranges: &[[f64; 2]]) {
        let (kind, units): (_, Vec<f64>) = (self.input.kind, ranges.iter().copied().map(unit_of).collect());
        let indices: Vec<usize> = match kind {
            0 => (0..store.gas.len()).collect(),
            _ => (0..store.collisionless.len()).filter(|&i| store.collisionless[i].kind == kind).collect(),
        };
        let table = table_of(store, kind);
        for (index, values) in indices.into_iter().zip(self.values.chunks(units.len())) {
            let numbers = table.row_mut(index)[first..].iter_mut().zip(values).zip(&units);
            numbers.for_each(|((number, value), unit)| *number = (value / unit) as f32);
        }
    }

    /// The same, into the input's own column.
    pub(super) fn place(self, world: &World, store: &mut Store) -> Placed {
        let (input, ranges) = (self.input, self.ranges(world));
        let place = table_of(store, input.kind).place(&input.column).expect("the run has an input's column");
        self.put(store, place.start, &ranges);
        Placed { input, place, ranges }
    }
}

/// A column that is still in the units of its ranges.
pub(super) struct Placed {
    input: Input,
    place: Range<usize>,
    ranges: Vec<[f64; 2]>,
}

impl Placed {
    /// Brings it into internal units, and into supercomoving variables at the scale factor `a`.
    pub fn convert(self, store: &mut Store, scales: Scales, a: f64) {
        let dimensions @ [_, _, speed] = self.input.column.dimensions;
        let (table, per_unit) = (table_of(store, self.input.kind), a.powi(speed) / scales.unit(dimensions));
        let width = table.width();
        for row in table.values_mut().chunks_mut(width) {
            for (number, &range) in row[self.place.clone()].iter_mut().zip(&self.ranges) {
                *number = (f64::from(*number) * unit_of(range) * per_unit) as f32;
            }
        }
    }
}
