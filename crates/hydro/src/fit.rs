//! Solves the least-squares fit of a quadratic to the velocity around each target.
//!
//! The normal equations are factored as L D Lᵀ across the lanes, once for the three components. A term
//! that the earlier ones already explain, as where the particles lie in a plane, is left out.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_tree::{Lanes, Triple};

use crate::moments::{Moments, TERMS, term::*};
use crate::switch::Gradients;

/// A term stays if this share of it is its own; f32 sums leave about 1e-6 where none is.
const LEAST_OWN_SHARE: f32 = 1e-4;

/// A term also needs this share of the total weight, or it is the rounding of a flat coordinate.
const LEAST_WEIGHT: f32 = 1e-10;

/// The velocity gradients of the best fit.
#[simd]
#[allow(clippy::needless_range_loop, reason = "matrix algebra reads best with indices")]
pub(crate) fn fit<S: Simd, V: Lanes<S>>(simd: S, moments: &Moments<V>, h: V) -> Gradients<V> {
    const N: usize = TERMS.len();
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
    for i in 0..N {
        // Row i of L D, from which row i of L follows.
        let mut row = [zero; N];
        let mut diagonal = zero;
        for j in 0..=i {
            let (p, q) = (TERMS[i], TERMS[j]);
            diagonal = moments.position[p[0] + q[0]][p[1] + q[1]][p[2] + q[2]] * scale[degree(i) + degree(j)];
            let mut entry = diagonal;
            for k in 0..j {
                entry.add_product(-row[k], lower[j][k]);
            }
            (row[j], lower[i][j]) = (entry, entry * inverse_pivot[j]);
        }
        let least = (diagonal * LEAST_OWN_SHARE).max(moments.position[0][0][0] * LEAST_WEIGHT);
        inverse_pivot[i] = row[i].simd_gt(least).select(V::splat(simd, 1.0) / row[i], zero);
    }

    let mut c = moments.velocity;
    for i in 0..N {
        c[i] = c[i] * scale[degree(i)];
        for k in 0..i {
            let earlier = c[k];
            c[i].add_scaled(-lower[i][k], earlier);
        }
    }
    for i in (0..N).rev() {
        c[i] = c[i] * inverse_pivot[i];
        for k in i + 1..N {
            let later = c[k];
            c[i].add_scaled(-lower[k][i], later);
        }
    }

    let curl = Triple { x: c[Y].z - c[Z].y, y: c[Z].x - c[X].z, z: c[X].y - c[Y].x };
    let bend = Triple {
        x: c[XX].x * 2.0 + c[XY].y + c[XZ].z,
        y: c[XY].x + c[YY].y * 2.0 + c[YZ].z,
        z: c[XZ].x + c[YZ].y + c[ZZ].z * 2.0,
    };
    Gradients {
        divergence: c[X].x + c[Y].y + c[Z].z,
        curl: curl.dot(curl).sqrt(),
        bend: bend.dot(bend).sqrt(),
    }
}
