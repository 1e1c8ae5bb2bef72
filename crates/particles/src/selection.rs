//! Changing chosen particles on several threads.

use rayon::prelude::*;

/// The part of a list that holds one run of chosen indices.
pub struct Stretch<'a, T> {
    items: &'a mut [T],
    first: usize,
}

impl<'a, T> Stretch<'a, T> {
    /// Divides `items` so that each stretch holds the next `run` of the ascending `indices`.
    pub fn divide(items: &'a mut [T], indices: &[u32], run: usize) -> Vec<Self> {
        let (mut rest, mut first) = (items, 0);
        let stretch = |indices: &[u32]| {
            let end = indices[indices.len() - 1] as usize + 1;
            let (items, beyond) = std::mem::take(&mut rest).split_at_mut(end - first);
            rest = beyond;
            Self { items, first: std::mem::replace(&mut first, end) }
        };
        indices.chunks(run).map(stretch).collect()
    }

    /// The item with this index in the whole list.
    #[inline]
    pub fn get(&self, index: u32) -> &T {
        &self.items[index as usize - self.first]
    }

    /// The same, to change.
    #[inline]
    pub fn get_mut(&mut self, index: u32) -> &mut T {
        &mut self.items[index as usize - self.first]
    }
}

/// Applies `change` to the items at the ascending `indices`, each with its place among them, and
/// returns what it gives.
pub fn change_each<T: Send, R: Send + Default + Clone>(
    items: &mut [T],
    indices: &[u32],
    change: impl Fn(&mut T, usize) -> R + Sync,
) -> Vec<R> {
    const RUN: usize = 1024;
    let mut results = vec![R::default(); indices.len()];
    let runs = Stretch::divide(items, indices, RUN).into_par_iter().zip(results.par_chunks_mut(RUN));
    runs.enumerate().for_each(|(run, (mut stretch, results))| {
        for (result, slot) in results.iter_mut().zip(run * RUN..) {
            *result = change(stretch.get_mut(indices[slot]), slot);
        }
    });
    results
}
