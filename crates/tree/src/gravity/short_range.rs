//! The tree's part of gravity in a periodic box: the law of open space, less the field of the mesh's ball.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::force_law::{Sums, ahead, newton, spline_at};
use super::interactions::{Interactions, LaneTargets};
use super::split::Split;
use crate::lanes::{Lanes, Triple, align_frame};

/// `factor` times the ball's Dₙ R²ⁿ⁺¹, at x = r²/R².
#[inline(always)]
fn ball<S: Simd, V: Lanes<S>>(n: usize, x: V, factor: f32) -> V {
    let (&highest, others) = Split::BALL[n].split_last().expect("a polynomial has terms");
    let mut sum = V::splat(x.token(), highest * factor);
    for &coefficient in others.iter().rev() {
        sum = sum.mul_add(x, coefficient * factor);
    }
    sum
}

/// Takes the ball's field out of some Dₙ L²ⁿ⁺¹. With B = max(r, R), `q` is r/B and `t` is L/B.
#[inline(always)]
fn less_ball<S: Simd, V: Lanes<S>>([d0, d1, d2, d3]: [V; 4], q: V, t: V) -> [V; 4] {
    let (x, t2) = (q * q, t * t);
    let t3 = t2 * t;
    let t5 = t3 * t2;
    [
        ball(0, x, -1.0).mul_add(t, d0),
        ball(1, x, -1.0).mul_add(t3, d1),
        ball(2, x, -1.0).mul_add(t5, d2),
        ball(3, x, -1.0).mul_add(t5 * t2, d3),
    ]
}

/// A softened pair, once the slow operations are done.
#[derive(Clone, Copy)]
struct Softened<V> {
    d: Triple<V>,
    r: V,
    inverse_r: V,
    /// L and 1/L.
    length: V,
    inverse_length: V,
}

impl<V> Softened<V> {
    #[inline(always)]
    fn new<S: Simd>(d: Triple<V>, support: V) -> Self
    where
        V: Lanes<S>,
    {
        let (one, r) = (V::splat(support.token(), 1.0), d.dot(d).sqrt());
        let length = r.max(support);
        Self { d, r, inverse_r: one / r, length, inverse_length: one / length }
    }

    /// The Dₙ L²ⁿ⁺¹. The softening may reach beyond the ball.
    #[inline(always)]
    fn derivatives<S: Simd, const FOR_CELL: bool>(&self, per_radius: f32) -> [V; 4]
    where
        V: Lanes<S>,
    {
        let (q, p) = (self.r * self.inverse_length, (self.length * self.inverse_r).min(1e4));
        let per_ball = self.inverse_r.min(per_radius);
        less_ball(spline_at::<S, V, FOR_CELL>(q, p), self.r * per_ball, self.length * per_ball)
    }
}

#[simd]
pub(super) fn sum<S: Simd, V: Lanes<S>>(
    simd: S,
    lists: &Interactions,
    lanes: &LaneTargets,
    radius: f64,
) -> Sums<V> {
    align_frame();
    let position = Triple::<V>::load(simd, &lanes.position);
    let (support, tag) = (V::load(simd, &lanes.support), V::load(simd, &lanes.tag));
    let (zero, one) = (V::splat(simd, 0.0), V::splat(simd, 1.0));
    let per_radius = radius.recip() as f32;
    let (area, per_area) = (V::splat(simd, (radius * radius) as f32), per_radius * per_radius);
    let (nearby, mut sums) = (&lists.nearby, Sums::new(simd));

    ahead(
        &lists.cells[0],
        #[inline(always)]
        |cell| {
            let d = position - Triple::splat(simd, cell.centre);
            let r = d.dot(d).sqrt();
            (d, (r * per_radius).min(one), one / r)
        },
        #[inline(always)]
        |cell, (d, q, inverse_r)| {
            sums.add_cell(cell, d, inverse_r, less_ball(newton(simd), q, q));
        },
    );
    ahead(
        &lists.cells[1],
        #[inline(always)]
        |cell| Softened::new(position - Triple::splat(simd, cell.centre), support.max(cell.support)),
        #[inline(always)]
        |cell, pair| {
            sums.add_cell(cell, pair.d, pair.inverse_length, pair.derivatives::<S, true>(per_radius))
        },
    );
    ahead(
        nearby.sifted(false),
        #[inline(always)]
        |&start| {
            let point = nearby.point(start);
            let d = position - Triple::splat(simd, point.position);
            // At the radius the two fields cancel, as they do beyond.
            let r2 = d.dot(d).min(area);
            (point.mass, d, r2 * per_area, one / r2.sqrt())
        },
        #[inline(always)]
        |_, (mass, d, x, inverse_r)| {
            let mass = V::splat(simd, mass);
            let inverse_area = inverse_r * inverse_r;
            let minus_d1 = (-inverse_area).mul_add(inverse_r, ball(1, x, per_area * per_radius));
            sums.acceleration.add_scaled(mass * minus_d1, d);
            sums.minus_potential.add_product(mass, inverse_r - ball(0, x, per_radius));
            sums.note_source(inverse_r, mass * inverse_area);
        },
    );
    ahead(
        nearby.sifted(true),
        #[inline(always)]
        |&start| {
            let point = nearby.point(start);
            Softened::new(position - Triple::splat(simd, point.position), support.max(point.support))
        },
        #[inline(always)]
        |&start, pair| {
            let point = nearby.point(start);
            // A target is infinitely far from itself.
            let inverse_length = tag.simd_eq(point.tag).select(zero, pair.inverse_length);
            sums.add_point(point.mass, pair.d, inverse_length, pair.derivatives::<S, false>(per_radius));
        },
    );
    sums
}
