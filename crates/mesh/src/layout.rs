//! Which rank holds which part of the mesh.
//!
//! A transform along an axis needs whole lines, so the ranks hold pencils along each axis in turn. They form
//! a grid over the other two. While there are planes enough it has one column, and the pencils are slabs.

use std::ops::Range;

use bytemuck::Pod;
use sphs_domain::World;

use crate::cuboid::Cuboid;

/// The axis along which the ranks hold whole lines.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Along {
    X,
    Y,
    Z,
}

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    cells: [usize; 3],
    /// Ranks beyond the grid hold nothing.
    grid: [usize; 2],
    /// Where the pencils along z are cut, in x and in y.
    cuts: [Vec<usize>; 2],
}

/// The part of a box of points that one rank holds of a field.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece {
    pub owner: usize,
    pub in_mesh: Cuboid,
    pub in_box: Cuboid,
}

fn part(count: usize, parts: usize, index: usize) -> Range<usize> {
    count * index / parts..count * (index + 1) / parts
}

impl Layout {
    pub fn new(cells: [usize; 3], ranks: usize) -> Self {
        let [nx, ny, _] = cells;
        let columns = ranks.div_ceil(nx.min(ny));
        let grid = [ranks / columns, columns];
        let in_x = (0..=grid[0]).map(|row| part(nx, grid[0], row).start);
        // Rows are transformed in pairs, which must be the same on any ranks.
        let in_y = (0..=columns).map(|column| ny.min(2 * part(ny.div_ceil(2), columns, column).start));
        Self { cells, grid, cuts: [in_x.collect(), in_y.collect()] }
    }

    /// A rank's complex numbers. A real field has modes of just the wave numbers from 0 to n/2 along z.
    pub fn share(&self, rank: usize, along: Along) -> Cuboid {
        let ([nx, ny, nz], [rows, columns]) = (self.cells, self.grid);
        let (row, column, half) = (rank / columns, rank % columns, nz / 2 + 1);
        if row >= rows {
            return Cuboid::default();
        }
        Cuboid::of(match along {
            Along::Z => [part(nx, rows, row), self.cuts[1][column]..self.cuts[1][column + 1], 0..half],
            Along::Y => [part(nx, rows, row), 0..ny, part(half, columns, column)],
            Along::X => [0..nx, part(ny, rows, row), part(half, columns, column)],
        })
    }

    /// A rank's points of a field, whose rows are padded to the length of their transforms.
    pub fn points(&self, rank: usize) -> Cuboid {
        let Cuboid { start, size: [x, y, z] } = self.share(rank, Along::Z);
        Cuboid { start, size: [x, y, 2 * z] }
    }

    /// Which interval between the cuts of an axis holds a coordinate, and where that ends.
    fn interval(&self, axis: usize, coordinate: usize) -> (usize, usize) {
        let Some(cuts) = self.cuts.get(axis) else { return (0, self.cells[axis]) };
        let next = cuts.partition_point(|&cut| cut <= coordinate);
        (next - 1, cuts[next])
    }

    /// The rank that holds a point of a field.
    pub fn owner(&self, [x, y, _]: [usize; 3]) -> usize {
        self.interval(0, x).0 * self.grid[1] + self.interval(1, y).0
    }

    /// Cuts up a box of points, which may wrap around the mesh any number of times.
    pub fn pieces(&self, points: Cuboid) -> Vec<Piece> {
        let [xs, ys, zs] = std::array::from_fn(|axis| {
            let (mut runs, mut next) = (Vec::new(), points.start[axis]);
            let end = next + points.size[axis];
            while next < end {
                let wrapped = next % self.cells[axis];
                let length = (self.interval(axis, wrapped).1 - wrapped).min(end - next);
                runs.push((wrapped..wrapped + length, next..next + length));
                next += length;
            }
            runs
        });
        let mut pieces = Vec::new();
        for x in &xs {
            for y in &ys {
                pieces.extend(zs.iter().map(|z| {
                    let in_mesh = Cuboid::of([x, y, z].map(|run| run.0.clone()));
                    let in_box = Cuboid::of([x, y, z].map(|run| run.1.clone()));
                    Piece { owner: self.owner(in_mesh.start), in_mesh, in_box }
                }));
            }
        }
        pieces
    }

    /// Turns this rank's pencil along one axis into its pencil along another.
    pub fn transpose<T: Pod>(&self, world: &World, values: Vec<T>, from: Along, to: Along) -> Vec<T> {
        let (old, new) = (self.share(world.rank(), from), self.share(world.rank(), to));
        if old == new {
            return values;
        }
        let overlaps = |own: Cuboid, theirs: Along| {
            let parts = (0..world.size()).map(move |rank| (rank, own.intersection(self.share(rank, theirs))));
            parts.filter(|&(rank, part)| rank != world.rank() && part.count() > 0)
        };
        let packed = |part: Cuboid| {
            let mut list = Vec::new();
            part.pack(old, &values, &mut list);
            list
        };
        let outgoing: Vec<_> = overlaps(old, to).map(|(rank, part)| (rank, packed(part))).collect();
        let kept = packed(old.intersection(new));
        drop(values);
        let (senders, parts): (Vec<usize>, Vec<Cuboid>) = overlaps(new, from).unzip();
        let incoming = world.swap(&outgoing, &senders);
        drop(outgoing);

        let mut values = vec![T::zeroed(); new.count()];
        for (part, list) in parts.into_iter().zip(incoming).chain([(old.intersection(new), kept)]) {
            part.unpack(&list, new, &mut values);
        }
        values
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shares_tile_the_mesh_on_any_number_of_ranks() {
        let whole = Cuboid::of([0..6, 0..9, 0..6]);
        for ranks in [1, 2, 6, 7, 25, 100] {
            let layout = Layout::new([6, 9, 11], ranks);
            for along in [Along::X, Along::Y, Along::Z] {
                let rows = (0..ranks).flat_map(|rank| layout.share(rank, along).rows_in(whole));
                let mut held: Vec<usize> = rows.flatten().collect();
                held.sort_unstable();
                assert!(held.into_iter().eq(0..whole.count()), "{ranks} ranks, along {along:?}");
            }
        }
    }

    #[test]
    fn ranks_that_outnumber_the_planes_all_get_an_even_share() {
        let layout = Layout::new([64; 3], 512);
        assert!((0..512).all(|rank| layout.points(rank).size == [1, 8, 66]));
    }
}
