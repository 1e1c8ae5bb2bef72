//! The gravity of listed cells and particles at targets in lanes.
//!
//! A particle's mass is spread as a cubic spline (Hernquist & Katz 1989), and a pair takes the larger
//! support s. With ψ the potential of unit mass, and Dₙ = (−∂/r∂r)ⁿ ψ, a cell at −d with second moments Q
//! gives
//!
//! ```text
//! −φ = M D₀ − ½ tr Q D₁ + ½ dQd D₂        a = Qd D₂ − d (M D₁ − ½ tr Q D₂ + ½ dQd D₃)
//! ```
//!
//! To stay within the range of f32, lengths are taken in units of L = max(r, s).

use std::array::from_fn;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_particles::Vector;

use super::node::{Multipole, PointMass};
use crate::extent::Extent;
use crate::lanes::{InstructionSet, LaneTask, Lanes, MAX_LANES, Triple};

/// Gravity at a target, for G = 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct GravityField {
    /// The acceleration.
    pub acceleration: [f32; 3],
    /// The potential, without the particle's own.
    pub potential: f32,
    /// The largest 1/L of any source: that of the nearest.
    pub inverse_distance: f32,
    /// The largest m/L³ of any source.
    pub tide: f32,
    /// The cells and particles that the target met.
    pub interactions: u32,
}

#[derive(Clone, Copy)]
struct ListedCell {
    centre: [f32; 3],
    mass: f32,
    second: [f32; 6],
    trace: f32,
    support: f32,
}

#[derive(Clone, Copy)]
struct ListedPoint {
    position: [f32; 3],
    mass: f32,
    support: f32,
    /// Its place in the group if it is a target itself, else −1.
    member: f32,
}

/// What one group meets, relative to the group's centre. Index 1 of each pair of lists is softened.
#[derive(Default)]
pub(super) struct Interactions {
    origin: Vector,
    cells: [Vec<ListedCell>; 2],
    points: [Vec<ListedPoint>; 2],
}

/// One vector's worth of a group's targets.
pub(super) struct LaneTargets {
    position: [[f32; MAX_LANES]; 3],
    support: [f32; MAX_LANES],
    member: [f32; MAX_LANES],
}

impl LaneTargets {
    /// These targets, which start at place `first` in their group.
    pub fn new<'a>(targets: impl Iterator<Item = &'a PointMass>, first: usize, lists: &Interactions) -> Self {
        let member = from_fn(|lane| (first + lane) as f32);
        let mut lanes = Self { position: [[0.0; MAX_LANES]; 3], support: [1.0; MAX_LANES], member };
        for (lane, target) in targets.enumerate() {
            let position = lists.relative(target.position);
            (0..3).for_each(|k| lanes.position[k][lane] = position[k]);
            lanes.support[lane] = target.support;
        }
        lanes
    }
}

impl Interactions {
    /// Starts the lists of the group with this extent.
    pub fn clear(&mut self, group: &Extent) {
        self.origin = from_fn(|k| 0.5 * (group.low[k] + group.high[k]));
        self.cells.iter_mut().for_each(Vec::clear);
        self.points.iter_mut().for_each(Vec::clear);
    }

    #[inline(always)]
    fn relative(&self, position: Vector) -> [f32; 3] {
        let [x, y, z] = position;
        [(x - self.origin[0]) as f32, (y - self.origin[1]) as f32, (z - self.origin[2]) as f32]
    }

    #[inline(always)]
    pub fn add_cell(&mut self, cell: &Multipole, softened: bool) {
        let (centre, &Multipole { mass, second, most_support: support, .. }) =
            (self.relative(cell.centre), cell);
        self.cells[usize::from(softened)].push(ListedCell {
            centre,
            mass,
            second,
            trace: cell.trace(),
            support,
        });
    }

    #[inline(always)]
    pub fn add_monopole(&mut self, cell: &Multipole) {
        self.add_point(&PointMass { position: cell.centre, mass: cell.mass, support: 0.0 }, false, None);
    }

    #[inline(always)]
    pub fn add_point(&mut self, point: &PointMass, softened: bool, member: Option<usize>) {
        let (position, member) = (self.relative(point.position), member.map_or(-1.0, |place| place as f32));
        let listed = ListedPoint { position, mass: point.mass, support: point.support, member };
        self.points[usize::from(softened)].push(listed);
    }

    /// The field of all that is listed, at each lane's target.
    pub fn fields_at(&self, lanes: &LaneTargets, instructions: InstructionSet) -> [GravityField; MAX_LANES] {
        struct Sum<'a>(&'a Interactions, &'a LaneTargets);
        impl LaneTask for Sum<'_> {
            type Output = [GravityField; MAX_LANES];
            fn run<S: Simd, V: Lanes<S>>(self, simd: S) -> Self::Output {
                let Self(lists, lanes) = self;
                let count =
                    lists.cells.iter().map(Vec::len).chain(lists.points.iter().map(Vec::len)).sum::<usize>();
                let sums = sum::<S, V>(simd, lists, lanes);
                from_fn(|lane| GravityField {
                    acceleration: sums.acceleration.lane(lane % V::LEN),
                    potential: -sums.minus_potential[lane % V::LEN],
                    inverse_distance: sums.inverse_distance[lane % V::LEN],
                    tide: sums.tide[lane % V::LEN],
                    interactions: count as u32,
                })
            }
        }
        instructions.run(Sum(self, lanes))
    }
}

/// 1/L, and Dₙ L²ⁿ⁺¹ for n from 0 to 3, under softening.
#[inline(always)]
fn spline<S: Simd, V: Lanes<S>, const FOR_CELL: bool>(r: V, support: V) -> (V, [V; 4]) {
    let one = V::splat(r.token(), 1.0);
    let inverse_length = one / r.max(support);
    let q = r * inverse_length;
    let (q2, p) = (q * q, one / q.max(1e-4));
    let (p2, inner) = (p * p, q.simd_lt(0.5));
    let p3 = p2 * p;
    let d0 = inner.select(
        q2.mul_add(q2.mul_add(q.mul_add(-6.4, 9.6), -16.0 / 3.0), 2.8),
        q2.mul_add(
            q.mul_add(q.mul_add(q.mul_add(32.0 / 15.0, -9.6), 16.0), -32.0 / 3.0),
            p.mul_add(-1.0 / 15.0, 3.2),
        ),
    );
    let d1 = inner.select(
        q2.mul_add(q.mul_add(32.0, -38.4), 32.0 / 3.0),
        q.mul_add(q.mul_add(q.mul_add(-32.0 / 3.0, 38.4), -48.0), p3.mul_add(-1.0 / 15.0, 64.0 / 3.0)),
    );
    if !FOR_CELL {
        return (inverse_length, [d0, d1, one, one]);
    }
    let d2 = inner
        .select(q.mul_add(-96.0, 76.8), p.mul_add((p2 * p2).mul_add(-0.2, 48.0), q.mul_add(32.0, -76.8)));
    let d3 = p * inner.select(one * 96.0, p2.mul_add((-p2).mul_add(p2, 48.0), -32.0));
    (inverse_length, [d0, d1, d2, d3])
}

/// A [`GravityField`] in the making, for each lane.
struct Sums<V> {
    acceleration: Triple<V>,
    minus_potential: V,
    inverse_distance: V,
    tide: V,
}

impl<V> Sums<V> {
    /// Notes a source's 1/L and m/L².
    #[inline(always)]
    fn note_source<S: Simd>(&mut self, inverse_length: V, mass_over_area: V)
    where
        V: Lanes<S>,
    {
        self.inverse_distance = self.inverse_distance.max(inverse_length);
        self.tide = self.tide.max(mass_over_area * inverse_length);
    }

    #[inline(always)]
    fn add_cell<S: Simd>(
        &mut self,
        cell: &ListedCell,
        d: Triple<V>,
        inverse_length: V,
        [d0, d1, d2, d3]: [V; 4],
    ) where
        V: Lanes<S>,
    {
        let u = d * inverse_length;
        let [xx, yy, zz, xy, xz, yz] = cell.second;
        let q_u = Triple {
            x: u.z.mul_add(xz, u.y.mul_add(xy, u.x * xx)),
            y: u.z.mul_add(yz, u.y.mul_add(yy, u.x * xy)),
            z: u.z.mul_add(zz, u.y.mul_add(yz, u.x * xz)),
        };
        let (u_q_u, inverse_area) = (u.dot(q_u), inverse_length * inverse_length);
        let half_inverse_area = inverse_area * 0.5;
        let radial = u_q_u.mul_sub(d3, d2 * cell.trace).mul_add(half_inverse_area, d1 * cell.mass);
        let effective_mass = u_q_u.mul_sub(d2, d1 * cell.trace).mul_add(half_inverse_area, d0 * cell.mass);
        self.acceleration.add_scaled(-(radial * inverse_area), u);
        self.acceleration.add_scaled(inverse_area * d2, q_u * inverse_area);
        self.minus_potential.add_product(effective_mass, inverse_length);
        self.note_source(inverse_length, inverse_area * cell.mass);
    }
}

/// Does `early` for each entry of a long list one entry ahead of `late`, which hides the square root.
#[inline(always)]
fn one_ahead<T, Halfway>(list: &[T], early: impl Fn(&T) -> Halfway, mut late: impl FnMut(&T, Halfway)) {
    let (Some(first), Some(last)) = (list.first(), list.last()) else {
        return;
    };
    let mut waiting = early(first);
    for pair in list.windows(2) {
        late(&pair[0], std::mem::replace(&mut waiting, early(&pair[1])));
    }
    late(last, waiting);
}

#[simd]
fn sum<S: Simd, V: Lanes<S>>(simd: S, lists: &Interactions, lanes: &LaneTargets) -> Sums<V> {
    let position = Triple::<V>::load(simd, &lanes.position);
    let (support, member) = (V::load(simd, &lanes.support), V::load(simd, &lanes.member));
    let (zero, one) = (V::splat(simd, 0.0), V::splat(simd, 1.0));
    let mut sums = Sums {
        acceleration: Triple::splat(simd, [0.0; 3]),
        minus_potential: zero,
        inverse_distance: zero,
        tide: zero,
    };

    one_ahead(
        &lists.cells[0],
        #[inline(always)]
        |cell| {
            let d = position - Triple::splat(simd, cell.centre);
            (d, one / d.dot(d).sqrt())
        },
        #[inline(always)]
        |cell, (d, inverse_r)| sums.add_cell(cell, d, inverse_r, [one, one, one * 3.0, one * 15.0]),
    );
    for cell in &lists.cells[1] {
        let d = position - Triple::splat(simd, cell.centre);
        let (inverse_length, derivatives) = spline::<S, V, true>(d.dot(d).sqrt(), support.max(cell.support));
        sums.add_cell(cell, d, inverse_length, derivatives);
    }
    for point in &lists.points[0] {
        let d = position - Triple::splat(simd, point.position);
        let inverse_r = one / d.dot(d).sqrt();
        let mass_over_length = inverse_r * point.mass;
        sums.acceleration.add_scaled(-(mass_over_length * inverse_r), d * inverse_r);
        sums.minus_potential += mass_over_length;
        sums.note_source(inverse_r, mass_over_length * inverse_r);
    }
    one_ahead(
        &lists.points[1],
        #[inline(always)]
        |point| {
            let d = position - Triple::splat(simd, point.position);
            (d, d.dot(d).sqrt())
        },
        #[inline(always)]
        |point, (d, r)| {
            let (inverse_length, [d0, d1, ..]) = spline::<S, V, false>(r, support.max(point.support));
            // A target is infinitely far from itself.
            let inverse_length = member.simd_eq(point.member).select(zero, inverse_length);
            let mass_over_length = inverse_length * point.mass;
            sums.acceleration.add_scaled(-(mass_over_length * inverse_length * d1), d * inverse_length);
            sums.minus_potential.add_product(mass_over_length, d0);
            sums.note_source(inverse_length, mass_over_length * inverse_length);
        },
    );
    sums
}
