//! Changing chosen particles on several threads.

use rayon::prelude::*;

use crate::Table;

/// The part of a list, and of its table, that holds one run of chosen indices.
pub struct Stretch<'a, T> {
    items: &'a mut [T],
    rows: &'a mut [f32],
    width: usize,
    first: usize,
}

impl<'a, T> Stretch<'a, T> {
    /// Divides `items` so that each stretch holds the next `run` of the ascending `indices`.
    pub fn divide(mut items: &'a mut [T], table: &'a mut Table, indices: &[u32], run: usize) -> Vec<Self> {
        let (width, mut rows, mut first) = (table.width(), &mut table.values_mut()[..], 0);
        let stretch = |indices: &[u32]| {
            let end = indices[indices.len() - 1] as usize + 1;
            let first = std::mem::replace(&mut first, end);
            let taken = items.split_off_mut(..end - first).zip(rows.split_off_mut(..(end - first) * width));
            let (items, rows) = taken.expect("each index has an item and a row");
            Self { items, rows, width, first }
        };
        indices.chunks(run).map(stretch).collect()
    }

    /// The item with this index in the whole list.
    #[inline]
    pub fn get(&self, index: u32) -> &T {
        &self.items[index as usize - self.first]
    }

    /// The same to change, with its row of the table.
    #[inline]
    pub fn get_mut(&mut self, index: u32) -> (&mut T, &mut [f32]) {
        let index = index as usize - self.first;
        (&mut self.items[index], &mut self.rows[index * self.width..][..self.width])
    }
}

/// Applies `change` to the items at the ascending `indices`, each with its place among them, and
/// returns what it gives.
pub fn change_each<T: Send, R: Send + Default + Clone>(
    items: &mut [T],
    indices: &[u32],
    change: impl Fn(&mut T, usize) -> R + Sync,
) -> Vec<R> {
    change_each_with_row(items, &mut Table::default(), indices, |item, _, slot| change(item, slot))
}

/// The same, with each item's row of `table`.
pub fn change_each_with_row<T: Send, R: Send + Default + Clone>(
    items: &mut [T],
    table: &mut Table,
    indices: &[u32],
    change: impl Fn(&mut T, &mut [f32], usize) -> R + Sync,
) -> Vec<R> {
    const RUN: usize = 1024;
    let mut results = vec![R::default(); indices.len()];
    let runs = Stretch::divide(items, table, indices, RUN).into_par_iter().zip(results.par_chunks_mut(RUN));
    runs.enumerate().for_each(|(run, (mut stretch, results))| {
        for (result, slot) in results.iter_mut().zip(run * RUN..) {
            let (item, row) = stretch.get_mut(indices[slot]);
            *result = change(item, row, slot);
        }
    });
    results
}
