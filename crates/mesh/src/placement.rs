//! From particles to the mesh and back, by cloud-in-cell.
//!
//! A rank sorts its particles into tiles of the mesh. For each tile it exchanges just the box of points around
//! them with the ranks that hold those. So the traffic follows the volume that is occupied, however crowded.

use std::array::from_fn;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use rayon::prelude::*;
use sphs_domain::{ExactSum, World};
use sphs_particles::Vector;

use crate::cuboid::Cuboid;
use crate::field::ask;
use crate::layout::Piece;
use crate::{Field, Mesh};

/// A coordinate within a tile has 32 bits, of which this many are the fraction of a cell.
const FRACTION_BITS: u32 = 28;
const TILE: usize = 1 << (32 - FRACTION_BITS);

/// The particles of a crowded tile are taken this many at a time, so that threads can share them.
const CROWD: usize = 1 << 14;

/// Tiles are exchanged in up to this many rounds, which keeps the messages small beside the mesh.
const ROUNDS: usize = 8;
const LEAST_TILES_IN_A_ROUND: usize = 64;

/// The central difference of fourth order: the weights of the points 1 and 2 cells ahead.
const DIFFERENCE: [f64; 2] = [2.0 / 3.0, -1.0 / 12.0];

/// A particle's tile, its index, and its coordinates within the tile.
#[derive(Clone, Copy)]
struct Placed {
    tile: u32,
    index: u32,
    within: [u32; 3],
}

impl Placed {
    #[inline]
    fn cell(self) -> [usize; 3] {
        self.within.map(|x| (x >> FRACTION_BITS) as usize)
    }

    /// Along each axis, its shares of the points below and above it.
    #[inline]
    fn shares(self) -> [[f64; 2]; 3] {
        self.within.map(|x| {
            let above = f64::from(x % (1 << FRACTION_BITS)) / f64::from(1 << FRACTION_BITS);
            [1.0 - above, above]
        })
    }
}

/// Some particles of one tile.
struct Tile {
    particles: Range<usize>,
    /// The points that they share in. They are named by a later image, so that they can be widened.
    points: Cuboid,
    /// The first of those, within the tile.
    lowest: [usize; 3],
}

impl Tile {
    fn widened(&self, margin: usize) -> Cuboid {
        Cuboid {
            start: self.points.start.map(|x| x - margin),
            size: self.points.size.map(|n| n + 2 * margin),
        }
    }

    /// In an array of the points widened by `margin`, the index of a particle's cell and the strides.
    #[inline]
    fn locate(&self, particle: Placed, margin: usize) -> (usize, [usize; 3]) {
        let ([_, rows, length], cell) = (self.points.size.map(|n| n + 2 * margin), particle.cell());
        let strides = [rows * length, length, 1];
        ((0..3).map(|k| (cell[k] - self.lowest[k] + margin) * strides[k]).sum(), strides)
    }
}

/// A field at a particle.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sample {
    /// Interpolated between the eight nearest points.
    pub value: f32,
    /// The same of the central differences.
    pub gradient: [f32; 3],
    /// Along each axis, the particle's share of the points above it.
    pub(crate) above: [f32; 3],
}

/// Where this rank's particles are on a mesh. They may be anywhere, and in any order.
pub struct Placement<'a> {
    mesh: &'a Mesh,
    particles: Vec<Placed>,
    tiles: Vec<Tile>,
    rounds: usize,
}

impl<'a> Placement<'a> {
    /// Of `count` particles, whose positions need not be wrapped into the box.
    pub fn new(
        world: &World,
        mesh: &'a Mesh,
        count: usize,
        position: impl Fn(usize) -> Vector + Sync,
    ) -> Self {
        let cells = mesh.cells();
        let scale = mesh.spacing().map(|spacing| f64::from(1 << FRACTION_BITS) / spacing);
        let all_tiles = Cuboid { start: [0; 3], size: cells.map(|count| count.div_ceil(TILE)) };
        let place = |index: usize| {
            let position = position(index);
            let fixed: [i64; 3] =
                from_fn(|k| ((position[k] * scale[k]) as i64).rem_euclid((cells[k] as i64) << FRACTION_BITS));
            let tile = all_tiles.index(fixed.map(|x| (x >> 32) as usize)) as u32;
            Placed { tile, index: index as u32, within: fixed.map(|x| x as u32) }
        };
        let mut particles: Vec<Placed> = (0..count).into_par_iter().map(place).collect();
        particles.par_sort_unstable_by_key(|particle| particle.tile);

        let mut next = 0;
        let runs = particles.chunk_by(|a, b| a.tile == b.tile).flat_map(|run| run.chunks(CROWD));
        let tiles = runs.map(|run| {
            let (lowest, highest) =
                run.iter().map(|p| p.cell()).fold(([TILE; 3], [0; 3]), |(low, high), cell| {
                    (from_fn(|k| low[k].min(cell[k])), from_fn(|k| high[k].max(cell[k])))
                });
            let (tile, length) = (run[0].tile as usize, all_tiles.size[2]);
            let [x, y] = all_tiles.row(tile / length);
            let corner: [usize; 3] =
                from_fn(|k| TILE * [x, y, tile % length][k] + DIFFERENCE.len() * cells[k]);
            let points = Cuboid::of(from_fn(|k| corner[k] + lowest[k]..corner[k] + highest[k] + 2));
            next += run.len();
            Tile { particles: next - run.len()..next, points, lowest }
        });
        let tiles: Vec<Tile> = tiles.collect();
        let [rounds] = world.max([(tiles.len() / LEAST_TILES_IN_A_ROUND).clamp(1, ROUNDS) as u64]);
        Self { mesh, particles, tiles, rounds: rounds as usize }
    }

    /// The tiles of each round. They lie all over the rank's volume, so that no owner gets many at once.
    fn rounds(&self) -> impl Iterator<Item = Vec<&Tile>> {
        (0..self.rounds).map(|round| self.tiles.iter().skip(round).step_by(self.rounds).collect())
    }

    /// The density contrast ρ/ρ̄ − 1 of the particles of all ranks, and their total mass. `mass` is not
    /// negative. If there is none, the contrast is zero.
    pub fn deposit(&self, world: &World, mass: impl Fn(usize) -> f64 + Sync) -> (Field<'a>, f64) {
        let (mesh, own, rank) = (self.mesh, self.mesh.own_points(), world.rank());
        let [total] =
            ExactSum::of(world, (0..self.particles.len()).into_par_iter().map(|index| [mass(index)]));
        // Integers, so that the order of the sums does not matter. The whole mass is 2⁶² of them.
        let whole = (1u64 << 62) as f64;
        let per_mass = if total > 0.0 { whole / total } else { 0.0 };
        let sums: Vec<AtomicI64> = (0..own.count()).into_par_iter().map(|_| AtomicI64::new(0)).collect();
        let add = |part: Cuboid, list: &[i64]| {
            for (row, terms) in part.rows_in(own).zip(list.chunks(part.size[2])) {
                sums[row].iter().zip(terms).for_each(|(sum, &term)| _ = sum.fetch_add(term, Relaxed));
            }
        };
        let deposit_tile = |tile: &Tile| {
            let (values, mut foreign) = (self.spread(tile, |index| per_mass * mass(index)), Vec::new());
            for piece in mesh.layout.pieces(tile.points) {
                let mut list = Vec::new();
                piece.in_box.pack(tile.points, &values, &mut list);
                if piece.owner == rank { add(piece.in_mesh, &list) } else { foreign.push((piece, list)) }
            }
            foreign
        };
        for tiles in self.rounds() {
            let foreign: Vec<_> = tiles.into_par_iter().flat_map_iter(deposit_tile).collect();
            for (parts, list) in deliver(world, foreign) {
                parts.into_iter().fold(&list[..], |rest, part| {
                    add(part, rest);
                    &rest[part.count()..]
                });
            }
        }
        let (per_mean, mean) = (mesh.count() / whole, f64::from(total > 0.0));
        (Field::new(mesh, |point| sums[own.index(point)].load(Relaxed) as f64 * per_mean - mean), total)
    }

    /// The masses at a tile's points.
    fn spread(&self, tile: &Tile, mass: impl Fn(usize) -> f64) -> Vec<i64> {
        let mut values = vec![0; tile.points.count()];
        for &particle in &self.particles[tile.particles.clone()] {
            let ((cell, strides), [x, y, z]) = (tile.locate(particle, 0), particle.shares());
            let mass = mass(particle.index as usize);
            for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                let (first, share) = (cell + i * strides[0] + j * strides[1], mass * x[i] * y[j]);
                values[first] += (share * z[0]) as i64;
                values[first + 1] += (share * z[1]) as i64;
            }
        }
        values
    }

    /// Gives `take` the index of each particle, in no particular order, with the field there.
    pub fn interpolate(&self, world: &World, field: &Field, mut take: impl FnMut(usize, Sample)) {
        assert_eq!(self.mesh.cells(), field.mesh.cells());
        let (layout, own, own_values) =
            (&self.mesh.layout, self.mesh.own_points(), field.values.as_flattened());
        let per_length = self.mesh.spacing().map(f64::recip);
        for tiles in self.rounds() {
            // For each rank, the parts asked of it and the number of their values.
            let mut requests: BTreeMap<usize, (Vec<Cuboid>, usize)> = BTreeMap::new();
            let mut request = |piece: Piece| {
                let (parts, count) = requests.entry(piece.owner).or_default();
                parts.push(piece.in_mesh);
                (piece, std::mem::replace(count, *count + piece.in_mesh.count()))
            };
            let pieces = tiles.iter().map(|tile| layout.pieces(tile.widened(DIFFERENCE.len())));
            let pieces: Vec<Vec<_>> =
                pieces.map(|list| list.into_iter().map(&mut request).collect()).collect();
            requests.remove(&world.rank());
            let requests = requests.into_iter().map(|(owner, (parts, _))| (owner, parts)).collect();
            let answers = ask(world, requests, |parts| {
                let mut list = Vec::new();
                parts.iter().for_each(|part| part.pack(own, own_values, &mut list));
                list
            });

            let sample_tile = |(tile, pieces): (&&Tile, Vec<(Piece, usize)>)| -> Vec<Sample> {
                let points = tile.widened(DIFFERENCE.len());
                let mut values = vec![0.0; points.count()];
                for (piece, first) in pieces {
                    if let Some(list) = answers.get(&piece.owner) {
                        piece.in_box.unpack(&list[first..], points, &mut values);
                    } else {
                        let rows = piece.in_box.rows_in(points).zip(piece.in_mesh.rows_in(own));
                        rows.for_each(|(to, from)| values[to].copy_from_slice(&own_values[from]));
                    }
                }
                let particles = self.particles[tile.particles.clone()].iter();
                particles.map(|&particle| sample(tile, &values, particle, per_length)).collect()
            };
            let samples: Vec<Vec<Sample>> = tiles.par_iter().zip(pieces).map(sample_tile).collect();
            let particles = tiles.iter().flat_map(|tile| &self.particles[tile.particles.clone()]);
            for (particle, sample) in particles.zip(samples.into_iter().flatten()) {
                take(particle.index as usize, sample);
            }
        }
    }
}

/// Sends pieces with their values to their owners. Returns the parts from each sender, and their values.
fn deliver(world: &World, pieces: Vec<(Piece, Vec<i64>)>) -> impl Iterator<Item = (Vec<Cuboid>, Vec<i64>)> {
    let (mut parts, mut lists) = (BTreeMap::<_, Vec<_>>::new(), BTreeMap::<_, Vec<_>>::new());
    for (piece, list) in pieces {
        parts.entry(piece.owner).or_default().push(piece.in_mesh);
        lists.entry(piece.owner).or_default().extend(list);
    }
    let (senders, parts): (Vec<_>, Vec<_>) = world.exchange(&Vec::from_iter(parts)).into_iter().unzip();
    parts.into_iter().zip(world.swap(&Vec::from_iter(lists), &senders))
}

/// From the `values` at a tile's widened points.
#[inline]
fn sample(tile: &Tile, values: &[f32], particle: Placed, per_length: Vector) -> Sample {
    const MARGIN: usize = DIFFERENCE.len();
    let ((cell, strides), shares) = (tile.locate(particle, MARGIN), particle.shares());
    let mut sample = Sample { above: shares.map(|[_, above]| above as f32), ..Sample::default() };
    for (axis, a, b) in [(0, 1, 2), (1, 0, 2), (2, 0, 1)] {
        // The field along the line through the particle, at the planes of the mesh.
        let mut line = [0.0; 2 * MARGIN + 2];
        for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let first = cell + i * strides[a] + j * strides[b] - MARGIN * strides[axis];
            let share = shares[a][i] * shares[b][j];
            for (step, sum) in line.iter_mut().enumerate() {
                *sum += share * f64::from(values[first + step * strides[axis]]);
            }
        }
        let slope =
            |at: usize| (1..=MARGIN).map(|n| DIFFERENCE[n - 1] * (line[at + n] - line[at - n])).sum::<f64>();
        let [below, above] = shares[axis];
        sample.gradient[axis] =
            ((below * slope(MARGIN) + above * slope(MARGIN + 1)) * per_length[axis]) as f32;
        sample.value = (below * line[MARGIN] + above * line[MARGIN + 1]) as f32;
    }
    sample
}
