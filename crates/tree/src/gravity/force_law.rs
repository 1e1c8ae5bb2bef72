//! The gravity of listed cells and particles at targets in lanes.
//!
//! A particle's mass is spread as a cubic spline (Hernquist & Katz 1989), and a pair takes the larger
//! support s. With −ψ the potential of unit mass, and Dₙ = (−∂/r∂r)ⁿ ψ, a cell of mass M at −d with second
//! moments Q gives
//!
//! ```text
//! −φ = M D₀ − ½ tr Q D₁ + ½ dQd D₂        a = Qd D₂ − d (M D₁ − ½ tr Q D₂ + ½ dQd D₃)
//! ```
//!
//! To stay within the range of f32, lengths are taken in units of L = max(r, s).

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::interactions::{Interactions, LaneTargets, ListedCell};
use crate::lanes::{Lanes, Triple, align_frame};

/// Dₙ r²ⁿ⁺¹ without softening, for n from 0 to 3.
#[inline(always)]
pub(super) fn newton<S: Simd, V: Lanes<S>>(simd: S) -> [V; 4] {
    [V::splat(simd, 1.0), V::splat(simd, 1.0), V::splat(simd, 3.0), V::splat(simd, 15.0)]
}

/// A pair that may be softened, with its square root and its division under way.
#[derive(Clone, Copy)]
struct Near<V> {
    d: Triple<V>,
    r: V,
    support: V,
    /// 1/L.
    inverse_length: V,
}

impl<V> Near<V> {
    #[inline(always)]
    fn new<S: Simd>(d: Triple<V>, support: V) -> Self
    where
        V: Lanes<S>,
    {
        let r = d.dot(d).sqrt();
        Self { d, r, support, inverse_length: V::splat(r.token(), 1.0) / r.max(support) }
    }

    /// Dₙ L²ⁿ⁺¹, unless no lane is softened. A lane that is not has the bits of [`newton`], whatever the others are.
    #[inline(always)]
    fn softened<S: Simd, const FOR_CELL: bool>(&self) -> Option<[V; 4]>
    where
        V: Lanes<S>,
    {
        let within = self.r.simd_lt(self.support);
        if !within.any_true() {
            return None;
        }
        let (q, [n0, n1, n2, n3]) = (self.r * self.inverse_length, newton::<S, V>(self.r.token()));
        let [d0, d1, d2, d3] = spline_at::<S, V, FOR_CELL>(q, n0 / q.max(1e-4));
        Some([within.select(d0, n0), within.select(d1, n1), within.select(d2, n2), within.select(d3, n3)])
    }
}

/// Dₙ L²ⁿ⁺¹ under softening, at q = r/L. `p` is 1/q, up to 10⁴.
#[inline(always)]
pub(super) fn spline_at<S: Simd, V: Lanes<S>, const FOR_CELL: bool>(q: V, p: V) -> [V; 4] {
    let one = V::splat(q.token(), 1.0);
    let (q2, p2, inner) = (q * q, p * p, q.simd_lt(0.5));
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
        return [d0, d1, one, one];
    }
    let d2 = inner
        .select(q.mul_add(-96.0, 76.8), p.mul_add((p2 * p2).mul_add(-0.2, 48.0), q.mul_add(32.0, -76.8)));
    let d3 = p * inner.select(one * 96.0, p2.mul_add((-p2).mul_add(p2, 48.0), -32.0));
    [d0, d1, d2, d3]
}

/// A [`GravityField`](super::GravityField) in the making, for each lane.
pub(super) struct Sums<V> {
    pub acceleration: Triple<V>,
    pub minus_potential: V,
    pub inverse_distance: V,
    pub tide: V,
}

impl<V> Sums<V> {
    #[inline(always)]
    pub fn new<S: Simd>(simd: S) -> Self
    where
        V: Lanes<S>,
    {
        let zero = V::splat(simd, 0.0);
        let acceleration = Triple::splat(simd, [0.0; 3]);
        Self { acceleration, minus_potential: zero, inverse_distance: zero, tide: zero }
    }

    #[inline(always)]
    pub fn add_point<S: Simd>(&mut self, mass: f32, d: Triple<V>, inverse_length: V, [d0, d1, ..]: [V; 4])
    where
        V: Lanes<S>,
    {
        let mass_over_length = inverse_length * mass;
        self.acceleration.add_scaled(-(mass_over_length * inverse_length * d1), d * inverse_length);
        self.minus_potential.add_product(mass_over_length, d0);
        self.note_source(inverse_length, mass_over_length * inverse_length);
    }

    /// Notes a source's 1/L and m/L².
    #[inline(always)]
    pub fn note_source<S: Simd>(&mut self, inverse_length: V, mass_over_area: V)
    where
        V: Lanes<S>,
    {
        self.inverse_distance = self.inverse_distance.max(inverse_length);
        self.tide = self.tide.max(mass_over_area * inverse_length);
    }

    #[inline(always)]
    pub fn add_cell<S: Simd>(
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

/// Does `early` for each entry of a long list a few entries ahead of `late`, which hides the square root and the
/// division.
#[inline(always)]
pub(super) fn ahead<T, Halfway: Copy>(
    list: &[T],
    early: impl Fn(&T) -> Halfway,
    mut late: impl FnMut(&T, Halfway),
) {
    const LEAD: usize = 4;
    let Some(first) = list.first() else { return };
    let (mut waiting, lead) = ([early(first); LEAD], list.len().min(LEAD));
    for (halfway, entry) in waiting.iter_mut().zip(list).skip(1) {
        *halfway = early(entry);
    }
    let overlap = list.len() - lead;
    for (k, (entry, next)) in list.iter().zip(&list[lead..]).enumerate() {
        late(entry, waiting[k % LEAD]);
        waiting[k % LEAD] = early(next);
    }
    for (k, entry) in list.iter().enumerate().skip(overlap) {
        late(entry, waiting[k % LEAD]);
    }
}

#[simd]
pub(super) fn sum<S: Simd, V: Lanes<S>>(simd: S, lists: &Interactions, lanes: &LaneTargets) -> Sums<V> {
    align_frame();
    let position = Triple::<V>::load(simd, &lanes.position);
    let (support, tag) = (V::load(simd, &lanes.support), V::load(simd, &lanes.tag));
    let (zero, one) = (V::splat(simd, 0.0), V::splat(simd, 1.0));
    let mut sums = Sums::new(simd);

    ahead(
        &lists.cells[0],
        #[inline(always)]
        |cell| {
            let d = position - Triple::splat(simd, cell.centre);
            (d, one / d.dot(d).sqrt())
        },
        #[inline(always)]
        |cell, (d, inverse_r)| sums.add_cell(cell, d, inverse_r, newton(simd)),
    );
    ahead(
        &lists.cells[1],
        #[inline(always)]
        |cell| Near::new(position - Triple::splat(simd, cell.centre), support.max(cell.support)),
        #[inline(always)]
        |cell, pair| match pair.softened::<S, true>() {
            Some(derivatives) => sums.add_cell(cell, pair.d, pair.inverse_length, derivatives),
            None => sums.add_cell(cell, pair.d, pair.inverse_length, newton(simd)),
        },
    );
    ahead(
        &lists.points[0],
        #[inline(always)]
        |point| {
            let d = position - Triple::splat(simd, point.position);
            (d, one / d.dot(d).sqrt())
        },
        #[inline(always)]
        |point, (d, inverse_r)| {
            let mass_over_length = inverse_r * point.mass;
            sums.acceleration.add_scaled(-(mass_over_length * inverse_r), d * inverse_r);
            sums.minus_potential += mass_over_length;
            sums.note_source(inverse_r, mass_over_length * inverse_r);
        },
    );
    ahead(
        &lists.points[1],
        #[inline(always)]
        |point| Near::new(position - Triple::splat(simd, point.position), support.max(point.support)),
        #[inline(always)]
        |point, pair| match pair.softened::<S, false>() {
            Some(derivatives) => {
                // A target is infinitely far from itself.
                let inverse_length = tag.simd_eq(point.tag).select(zero, pair.inverse_length);
                sums.add_point(point.mass, pair.d, inverse_length, derivatives);
            }
            None => sums.add_point(point.mass, pair.d, pair.inverse_length, newton(simd)),
        },
    );
    sums
}
