//! Numbers that only some runs keep for each particle.
//!
//! A [`Column`] is declared once, as a constant beside the code that uses it. A run lists those that it needs.
//! Their values then follow their particles through sorting, migration and checkpoints, and if so declared into
//! ghosts and snapshots.

use std::ops::Range;

/// Powers of length, mass and velocity.
pub type Dimensions = [i32; 3];

/// The snapshots that hold a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Written {
    /// None.
    Never,
    /// Those with `output.diagnostics`.
    WithDiagnostics,
    /// All.
    Always,
}

/// The declaration of some f32 numbers of a particle, which are in internal units and start at zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Column {
    /// Its name in snapshots and checkpoints, which must stay once released.
    pub name: &'static str,
    /// Numbers for each particle.
    pub width: usize,
    /// What turns them into the user's units.
    pub dimensions: Dimensions,
    /// The one type that has it, unless all do.
    pub kind: Option<u8>,
    /// Whether the pair loops can read it of a neighbour, on any rank.
    pub shared: bool,
    /// Which snapshots hold it.
    pub written: Written,
}

impl Column {
    /// A column of the gas that stays out of ghosts and snapshots.
    pub const fn new(name: &'static str, width: usize, dimensions: Dimensions) -> Self {
        Self { name, width, dimensions, kind: Some(0), shared: false, written: Written::Never }
    }

    /// Of particles of all types.
    pub const fn of_all(self) -> Self {
        Self { kind: None, ..self }
    }

    /// Of this type in place of the gas. All collisionless types share a table, so the others have room for it too.
    pub const fn of_type(self, kind: u8) -> Self {
        Self { kind: Some(kind), ..self }
    }

    /// Whether particles of this type have it.
    pub fn belongs_to(&self, kind: u8) -> bool {
        self.kind.is_none_or(|own| own == kind)
    }

    /// For the pair loops to read of a neighbour.
    pub const fn shared(self) -> Self {
        Self { shared: true, ..self }
    }

    /// In these snapshots.
    pub const fn written(self, written: Written) -> Self {
        Self { written, ..self }
    }
}

/// The columns of a list of particles: a row of numbers for each, under the particle's index.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table {
    /// The shared ones first.
    columns: Vec<Column>,
    width: usize,
    values: Vec<f32>,
}

impl Table {
    /// So many rows of zeros.
    pub fn new(columns: impl IntoIterator<Item = Column>, rows: usize) -> Self {
        let mut columns: Vec<Column> = columns.into_iter().collect();
        columns.sort_by_key(|column| !column.shared);
        let width = columns.iter().map(|column| column.width).sum();
        Self { columns, width, values: vec![0.0; rows * width] }
    }

    /// The same `rows` with other columns. Those that it has already keep their values.
    pub fn with_columns(&self, columns: impl IntoIterator<Item = Column>, rows: usize) -> Self {
        let mut table = Self::new(columns, rows);
        table.take_values(self, rows);
        table
    }

    /// Copies the columns that the `other` has too.
    pub fn take_values(&mut self, other: &Self, rows: usize) {
        for (column, from) in other.columns() {
            if let Some(to) = self.place(&column) {
                (0..rows)
                    .for_each(|i| self.row_mut(i)[to.clone()].copy_from_slice(&other.row(i)[from.clone()]));
            }
        }
    }

    /// Each column, and where it is in a row.
    pub fn columns(&self) -> impl Iterator<Item = (Column, Range<usize>)> + '_ {
        self.columns.iter().scan(0, |end, &column| {
            *end += column.width;
            Some((column, *end - column.width..*end))
        })
    }

    /// Where a column is in a row, if this run has it. Ask once, outside a loop.
    pub fn place(&self, wanted: &Column) -> Option<Range<usize>> {
        self.columns().find(|(column, _)| column.name == wanted.name).map(|(_, place)| place)
    }

    /// The numbers in a row.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The numbers of the shared columns, with which a row starts.
    pub fn shared_width(&self) -> usize {
        self.columns.iter().filter(|column| column.shared).map(|column| column.width).sum()
    }

    /// The numbers of one particle.
    #[inline]
    pub fn row(&self, index: usize) -> &[f32] {
        self.rows(index..index + 1)
    }

    /// The same, to change.
    #[inline]
    pub fn row_mut(&mut self, index: usize) -> &mut [f32] {
        &mut self.values[index * self.width..][..self.width]
    }

    /// Some rows, end to end.
    #[inline]
    pub fn rows(&self, rows: Range<usize>) -> &[f32] {
        &self.values[rows.start * self.width..rows.end * self.width]
    }

    /// All rows, end to end.
    #[inline]
    pub fn values(&self) -> &[f32] {
        &self.values
    }

    /// The same, to change. Whoever adds or removes particles must add or remove theirs.
    pub fn values_mut(&mut self) -> &mut Vec<f32> {
        &mut self.values
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SPIN: Column = Column::new("Spin", 3, [1, 0, 1]);
    const DYE: Column = Column::new("Dye", 1, [0; 3]).shared();

    #[test]
    fn values_follow_their_columns_by_name() {
        let mut table = Table::new([SPIN], 2);
        table.row_mut(1).copy_from_slice(&[1.0, 2.0, 3.0]);
        let wider = table.with_columns([SPIN, DYE], 2);
        assert_eq!((wider.place(&SPIN), wider.shared_width()), (Some(1..4), 1));
        assert_eq!(wider.row(1), [0.0, 1.0, 2.0, 3.0]);
        assert_eq!(wider.with_columns([SPIN], 2), table);
    }

    #[test]
    fn a_table_without_columns_takes_no_room() {
        let mut table = Table::new([], 1 << 40);
        assert!(table.row(12345).is_empty() && table.values_mut().capacity() == 0);
    }
}
