//! A rank's particles.

use std::ops::Range;

use rayon::prelude::*;

use crate::order::{in_cell, sort_by_key};
use crate::{Body, Cell, Column, Gas, Table};

/// A rank's particles. Between rebuilds each list is in the global order: by key, then by id.
#[derive(Clone, Debug, Default)]
pub struct Store {
    /// The gas.
    pub gas: Vec<Gas>,
    /// Types 1 to 5.
    pub collisionless: Vec<Body>,
    /// The columns of the gas.
    pub gas_table: Table,
    /// The columns of the others.
    pub collisionless_table: Table,
}

/// Where the particles of a cell are in the two lists of a [`Store`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Contents {
    /// Indices of its gas.
    pub gas: Range<usize>,
    /// Indices of its other particles.
    pub collisionless: Range<usize>,
}

impl Contents {
    /// The number of particles.
    pub fn count(&self) -> usize {
        self.gas.len() + self.collisionless.len()
    }
}

/// [`Vec::retain`] for particles and their rows together.
fn retain<P>(particles: &mut Vec<P>, table: &mut Table, keep: impl Fn(&P) -> bool) {
    let (width, values, mut kept) = (table.width(), table.values_mut(), 0);
    for (row, _) in particles.iter().enumerate().filter(|(_, particle)| keep(particle)) {
        values.copy_within(row * width..(row + 1) * width, kept * width);
        kept += 1;
    }
    values.truncate(kept * width);
    particles.retain(keep);
}

impl Store {
    /// Without particles, but with these columns and with room for so much gas and so many others.
    pub fn with_room(columns: &[Column], [gas, others]: [usize; 2]) -> Self {
        let mut store = Self {
            gas: Vec::with_capacity(gas),
            collisionless: Vec::with_capacity(others),
            ..Self::default()
        };
        store.set_columns(columns);
        for (table, rows) in [(&mut store.gas_table, gas), (&mut store.collisionless_table, others)] {
            let numbers = rows * table.width();
            table.values_mut().reserve_exact(numbers);
        }
        store
    }

    /// The number of particles.
    pub fn count(&self) -> usize {
        self.gas.len() + self.collisionless.len()
    }

    /// Gives the particles just these columns. Those that they have already keep their values.
    pub fn set_columns(&mut self, columns: &[Column]) {
        let of_gas = columns.iter().copied().filter(|column| column.belongs_to(0));
        let of_others = columns.iter().copied().filter(|column| column.kind != Some(0));
        self.gas_table = self.gas_table.with_columns(of_gas, self.gas.len());
        self.collisionless_table = self.collisionless_table.with_columns(of_others, self.collisionless.len());
    }

    /// What all particles have, gas first.
    pub fn bodies(&self) -> impl ParallelIterator<Item = &Body> {
        self.gas.par_iter().map(|gas| &gas.body).chain(&self.collisionless)
    }

    /// The same, to change.
    pub fn bodies_mut(&mut self) -> impl ParallelIterator<Item = &mut Body> {
        self.gas.par_iter_mut().map(|gas| &mut gas.body).chain(&mut self.collisionless)
    }

    /// Removes the gas records that are [empty](Gas::is_empty).
    pub fn remove_empty(&mut self) {
        retain(&mut self.gas, &mut self.gas_table, |gas| !gas.is_empty());
    }

    /// Removes the collisionless particles that `keep` rejects, with their rows.
    pub fn retain_collisionless(&mut self, keep: impl Fn(&Body) -> bool) {
        retain(&mut self.collisionless, &mut self.collisionless_table, keep);
    }

    /// Restores the global order.
    pub fn sort(&mut self) {
        sort_by_key(&mut self.gas, &mut self.gas_table);
        sort_by_key(&mut self.collisionless, &mut self.collisionless_table);
    }

    /// All particles, as the contents of the root cell.
    pub fn everything(&self) -> Contents {
        Contents { gas: 0..self.gas.len(), collisionless: 0..self.collisionless.len() }
    }

    /// The particles in `cell`, which are among those `within`.
    pub fn contents(&self, cell: Cell, within: &Contents) -> Contents {
        Contents {
            gas: in_cell(&self.gas, within.gas.clone(), cell),
            collisionless: in_cell(&self.collisionless, within.collisionless.clone(), cell),
        }
    }

    /// Calls `found`, along the curve, with the largest cells inside `cell` that hold from one to
    /// `most` particles. Only particles that share a key come in greater numbers.
    pub fn small_cells(
        &self,
        cell: Cell,
        within: &Contents,
        most: usize,
        found: &mut impl FnMut(Cell, Contents),
    ) {
        let contents = self.contents(cell, within);
        if contents.count() > most && cell.can_split() {
            cell.children().into_iter().for_each(|child| self.small_cells(child, &contents, most, found));
        } else if contents.count() > 0 {
            found(cell, contents);
        }
    }
}
