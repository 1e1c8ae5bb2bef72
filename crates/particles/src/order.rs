//! The global order of particles: by key, then by id.

use std::ops::Range;

use rayon::prelude::*;

use crate::{Cell, Particle, Table};

/// Puts particles in the global order, moving each record once and making no copy of them all.
pub(crate) fn sort_by_key<P: Particle>(particles: &mut [P], table: &mut Table) {
    let mut order: Vec<(u64, usize)> =
        particles.par_iter().enumerate().map(|(index, p)| (p.body().key.leading(), index)).collect();
    let in_full = |index: usize| (particles[index].body().key, particles[index].body().id);
    order.par_sort_unstable_by_key(|&(leading, _)| leading);
    for ties in order.chunk_by_mut(|a, b| a.0 == b.0).filter(|ties| ties.len() > 1) {
        ties.par_sort_unstable_by_key(|&(_, index)| in_full(index));
    }

    let width = table.width();
    let mut displaced_row = vec![0.0; width];
    for start in 0..order.len() {
        if order[start].1 == start {
            continue;
        }
        let displaced = particles[start];
        displaced_row.copy_from_slice(table.row(start));
        let mut hole = start;
        loop {
            let from = std::mem::replace(&mut order[hole].1, hole);
            if from == start {
                break;
            }
            particles[hole] = particles[from];
            table.values_mut().copy_within(from * width..(from + 1) * width, hole * width);
            hole = from;
        }
        particles[hole] = displaced;
        table.row_mut(hole).copy_from_slice(&displaced_row);
    }
}

/// Where the particles of `cell` are, among those at `within` of a sorted slice.
pub(crate) fn in_cell<P: Particle>(particles: &[P], within: Range<usize>, cell: Cell) -> Range<usize> {
    let below = |key| within.start + particles[within.clone()].partition_point(|p| p.body().key < key);
    below(cell.start())..below(cell.end())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Body, Column, Random, RootCube};

    #[test]
    fn sorting_agrees_with_the_library_and_breaks_ties_by_id() {
        let cube = RootCube { corner: [0.0; 3], side: 1.0 };
        let mut bodies: Vec<Body> = (0..1000)
            .rev()
            .map(|id| {
                let mut random = Random::new(1, id / 2);
                let size = if id % 4 < 2 { 1.0 } else { 1e-9 };
                Body { id, key: cube.key([0; 3].map(|_| size * random.uniform())), ..Body::default() }
            })
            .collect();
        let mut expected = bodies.clone();
        expected.sort_by_key(|body| (body.key, body.id));
        let mut table = Table::new([Column::new("Twice", 2, [0; 3])], bodies.len());
        *table.values_mut() = bodies.iter().flat_map(|body| [body.id as f32; 2]).collect();
        sort_by_key(&mut bodies, &mut table);
        assert_eq!(bodies, expected);
        assert!(bodies.iter().enumerate().all(|(i, body)| table.row(i) == [body.id as f32; 2]));
    }
}
