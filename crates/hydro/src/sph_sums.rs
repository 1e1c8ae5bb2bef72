//! The first loop's sums for the schemes that need more than the fit gives.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_tree::{Lanes, NeighbourList, Triple};

use crate::shape::{Shape, depth};
use crate::source::Sources;
use crate::switch::Gradients;

/// Sums with the target's own kernel.
pub(crate) struct SphSums<V> {
    /// Σ m_j f.
    pub mass: V,
    /// Σ m_j A_j^(1/γ) f.
    pub weighted_mass: V,
    /// g = Σ m_j (3f + q f′) / Σ q f′.
    pub grad_h: V,
    /// The usual SPH estimates, which have no second derivative.
    pub gradients: Gradients<V>,
}

/// Sums over the list.
#[simd]
pub(crate) fn sph_sums<S: Simd, V: Lanes<S>, K: Shape>(
    simd: S,
    sources: Sources,
    list: &NeighbourList,
    h: V,
    velocity: Triple<V>,
) -> SphSums<V> {
    let (zero, inverse_h) = (V::splat(simd, 0.0), V::splat(simd, 1.0) / h);
    let (mut mass, mut weighted_mass, mut fall, mut mass_fall, mut divergence) =
        (zero, zero, zero, zero, zero);
    let mut curl = Triple::splat(simd, [0.0; 3]);
    list.for_each::<S, V>(
        simd,
        sources.cloud,
        sources.sites,
        #[inline(always)]
        |meeting| {
            let (d, [place, motion]) = (meeting.separation(), meeting.site);
            let ([.., weighted], [.., m]) = (place.spread::<V>(simd), motion.spread::<V>(simd));
            let r = d.dot(d).sqrt();
            let depth = depth(r, inverse_h);
            let (f, f_fall) = (K::value(depth), K::fall(depth));
            mass.add_product(f, m);
            weighted_mass.add_product(f, weighted);
            fall.add_product(r, f_fall);
            mass_fall.add_product(r, f_fall * m);

            let weight = r.simd_gt(0.0).select(f_fall * m / r, zero);
            let v = velocity - motion.vector(simd);
            divergence.add_product(weight, v.dot(d));
            let (x, y) = (d.y.mul_sub(v.z, d.z * v.y), d.z.mul_sub(v.x, d.x * v.z));
            curl.add_scaled(weight, Triple { x, y, z: d.x.mul_sub(v.y, d.y * v.x) });
        },
    );
    let scale = inverse_h * K::FALL_FACTOR;
    let per_mass = V::splat(simd, K::FALL_FACTOR) / mass;
    let curl = curl * per_mass;
    SphSums {
        mass,
        weighted_mass,
        // Without a neighbour in reach h does not depend on the positions.
        grad_h: fall.simd_gt(0.0).select((mass_fall * scale - mass * 3.0) / (fall * scale), zero),
        gradients: Gradients { divergence: divergence * per_mass, curl: curl.dot(curl).sqrt(), bend: zero },
    }
}
