//! Solves the least-squares fit of a quadratic to the velocity around each target.
//!
//! The normal equations are factored as L D Lᵀ across the lanes, once for the three components. A term
//! that the earlier ones already explain, as where the particles lie in a plane, is left out.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_tree::{Lanes, Triple};

use crate::first_loop::Neighbours;
use crate::kernel::Shape;
use crate::moments::{Moments, index_of, moments};
use crate::switch::Gradients;

/// The powers of x, y and z in the ten terms of the fit.
const TERMS: [[usize; 3]; 10] = [
    [0, 0, 0],
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
    [2, 0, 0],
    [0, 2, 0],
    [0, 0, 2],
    [1, 1, 0],
    [1, 0, 1],
    [0, 1, 1],
];

// Places in `TERMS`.
const X: usize = 1;
const Y: usize = 2;
const Z: usize = 3;
const XX: usize = 4;
const YY: usize = 5;
const ZZ: usize = 6;
const XY: usize = 7;
const XZ: usize = 8;
const YZ: usize = 9;

const N: usize = TERMS.len();

/// A term stays if this share of it is its own; f32 sums leave about 1e-6 where none is.
const LEAST_OWN_SHARE: f32 = 1e-4;

/// A term also needs this share of the total weight, or it is the rounding of a flat coordinate.
const LEAST_WEIGHT: f32 = 1e-10;

/// A loop over the terms, written out so that the compiler knows every index.
macro_rules! for_each_term {
    ($term:ident => $body:block) => { for_each_term!($term, $body, 0 1 2 3 4 5 6 7 8 9) };
    ($term:ident, $body:block, $($index:literal)*) => { $({ let $term: usize = $index; $body })* };
}

/// What the fit finds for a group.
pub(crate) struct Fit<V> {
    /// Σ f and Σ m_j f.
    pub kernel: V,
    pub mass_sum: V,
    pub gradients: Gradients<V>,
}

#[simd]
pub(crate) fn fit<S: Simd, V: Lanes<S>, W: Shape>(simd: S, neighbours: Neighbours<V>) -> Fit<V> {
    let Neighbours { sources, list, h, velocity, .. } = neighbours;
    let moments = moments::<S, V, W>(simd, sources, list, h, velocity);
    Fit { kernel: moments.kernel, mass_sum: moments.position[0], gradients: solve(simd, &moments, h) }
}

#[simd]
#[allow(clippy::needless_range_loop, reason = "matrix algebra reads best with indices")]
fn solve<S: Simd, V: Lanes<S>>(simd: S, moments: &Moments<V>, h: V) -> Gradients<V> {
    let zero = V::splat(simd, 0.0);
    // With offsets in units of h, all moments are of one size.
    let inverse_h = V::splat(simd, 1.0) / h;
    let mut scale = [V::splat(simd, 1.0); 5];
    for degree in 1..5 {
        scale[degree] = scale[degree - 1] * inverse_h;
    }
    let degree = |term: usize| TERMS[term][0] + TERMS[term][1] + TERMS[term][2];
    let mut lower = [[zero; N]; N];
    let mut inverse_pivot = [zero; N];
    for_each_term!(i => {
        // Row i of L D, from which row i of L follows.
        let mut row = [zero; N];
        let mut diagonal = zero;
        for j in 0..i + 1 {
            let (p, q) = (TERMS[i], TERMS[j]);
            let moment = moments.position[index_of([p[0] + q[0], p[1] + q[1], p[2] + q[2]])];
            diagonal = moment * scale[degree(i) + degree(j)];
            let mut entry = diagonal;
            for k in 0..j {
                entry.add_product(-row[k], lower[j][k]);
            }
            (row[j], lower[i][j]) = (entry, entry * inverse_pivot[j]);
        }
        let least = (diagonal * LEAST_OWN_SHARE).max(moments.position[0] * LEAST_WEIGHT);
        inverse_pivot[i] = row[i].simd_gt(least).select(V::splat(simd, 1.0) / row[i], zero);
    });

    let mut c = [Triple::splat(simd, [0.0; 3]); N];
    for_each_term!(i => {
        c[i] = moments.velocity[index_of(TERMS[i])] * scale[degree(i)];
        for k in 0..i {
            let earlier = c[k];
            c[i].add_scaled(-lower[i][k], earlier);
        }
    });
    for_each_term!(from_last => {
        let i = N - 1 - from_last;
        c[i] = c[i] * inverse_pivot[i];
        for k in i + 1..N {
            let later = c[k];
            c[i].add_scaled(-lower[k][i], later);
        }
    });

    let [px, py, pz] = projector(simd, &lower, &inverse_pivot);
    let dx = c[X] * px.x + c[Y] * px.y + c[Z] * px.z;
    let dy = c[X] * py.x + c[Y] * py.y + c[Z] * py.z;
    let dz = c[X] * pz.x + c[Y] * pz.y + c[Z] * pz.z;
    let curl = Triple { x: dy.z - dz.y, y: dz.x - dx.z, z: dx.y - dy.x };
    let divergence_gradient = Triple {
        x: (c[XX] + c[XX]).dot(px) + c[XY].dot(py) + c[XZ].dot(pz),
        y: c[XY].dot(px) + (c[YY] + c[YY]).dot(py) + c[YZ].dot(pz),
        z: c[XZ].dot(px) + c[YZ].dot(py) + (c[ZZ] + c[ZZ]).dot(pz),
    };
    let divergence_gradient = Triple {
        x: px.dot(divergence_gradient),
        y: py.dot(divergence_gradient),
        z: pz.dot(divergence_gradient),
    };
    // The offsets were r_i − r_j, which turns the sign of the first derivatives.
    Gradients {
        divergence: -(dx.x + dy.y + dz.z),
        curl: curl.dot(curl).sqrt(),
        divergence_gradient: divergence_gradient.dot(divergence_gradient).sqrt(),
    }
}

/// The projection onto the directions that the neighbours span: the identity, unless they lie in a plane
/// or a line. The fit knows nothing of derivatives across those, whichever axes it left out.
#[inline(always)]
fn projector<S: Simd, V: Lanes<S>>(simd: S, lower: &[[V; N]; N], inverse_pivot: &[V; N]) -> [Triple<V>; 3] {
    let (zero, one) = (V::splat(simd, 0.0), V::splat(simd, 1.0));
    let mut rows = [
        Triple::splat(simd, [1.0, 0.0, 0.0]),
        Triple::splat(simd, [0.0, 1.0, 0.0]),
        Triple::splat(simd, [0.0, 0.0, 1.0]),
    ];
    // The row of L⁻¹ of a term that was left out is a direction without extent.
    let normals = [
        (X, rows[0]),
        (Y, Triple { x: -lower[Y][X], y: one, z: zero }),
        (Z, Triple { x: lower[Z][Y] * lower[Y][X] - lower[Z][X], y: -lower[Z][Y], z: one }),
    ];
    for (term, normal) in normals {
        let normal = Triple { x: rows[0].dot(normal), y: rows[1].dot(normal), z: rows[2].dot(normal) };
        let scaled = normal * inverse_pivot[term].simd_eq(0.0).select(-one / normal.dot(normal), zero);
        rows[0].add_scaled(normal.x, scaled);
        rows[1].add_scaled(normal.y, scaled);
        rows[2].add_scaled(normal.z, scaled);
    }
    rows
}
