//! The first loop's sums with the kernel and its slope, for the schemes that need more than the fit gives.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_tree::{Lanes, Triple};

use crate::first_loop::{Neighbour, Neighbours};
use crate::kernel::{Shape, one_minus_q};
use crate::switch::Gradients;

/// Sums with the target's own kernel.
pub(crate) struct KernelSums<V> {
    /// Σ f.
    pub kernel: V,
    /// Σ m_j f.
    pub mass_sum: V,
    /// Σ m_j A_j^(1/γ) f.
    pub weighted_mass: V,
    /// g = Σ m_j (3f + q f′) / Σ q f′.
    pub grad_h: V,
    /// The usual SPH estimates, which have no second derivative.
    pub gradients: Gradients<V>,
}

#[simd]
pub(crate) fn kernel_sums<S: Simd, V: Lanes<S>, W: Shape>(
    simd: S,
    neighbours: Neighbours<V>,
) -> KernelSums<V> {
    let Neighbours { sources, h, velocity, .. } = neighbours;
    let (zero, inverse_h) = (V::splat(simd, 0.0), V::splat(simd, 1.0) / h);
    let [mut kernel, mut mass_sum, mut weighted_mass, mut r_slope, mut m_r_slope, mut divergence] = [zero; 6];
    let mut curl = Triple::splat(simd, [0.0; 3]);
    neighbours.for_each_stage(
        simd,
        #[inline(always)]
        |stage| {
            for &mut Neighbour { r_ij, r, turn } in stage {
                let [weighted_m, x, y, z, m] = sources.site_numbers::<S, V>(simd, turn);
                let (v_ij, p) = (velocity - Triple { x, y, z }, one_minus_q(r, inverse_h));
                let (f, slope) = (W::value(p), W::slope(p));
                kernel += f;
                mass_sum.add_product(f, m);
                weighted_mass.add_product(f, weighted_m);
                r_slope.add_product(r, slope);
                m_r_slope.add_product(r, slope * m);

                let m_slope_over_r = r.simd_gt(0.0).select(slope * m / r, zero);
                divergence.add_product(m_slope_over_r, v_ij.dot(r_ij));
                curl.add_scaled(m_slope_over_r, r_ij.cross(v_ij));
            }
        },
    );
    // Σ q f′ and Σ m_j q f′.
    let (q_slope, m_q_slope) =
        (r_slope * (inverse_h * W::SLOPE_FACTOR), m_r_slope * (inverse_h * W::SLOPE_FACTOR));
    let per_mass = V::splat(simd, -W::SLOPE_FACTOR) / mass_sum;
    let curl = curl * per_mass;
    KernelSums {
        kernel,
        mass_sum,
        weighted_mass,
        // Without a neighbour in reach h does not depend on the positions.
        grad_h: q_slope.simd_lt(0.0).select((m_q_slope + mass_sum * 3.0) / q_slope, zero),
        gradients: Gradients {
            divergence: divergence * per_mass,
            curl: curl.dot(curl).sqrt(),
            divergence_gradient: zero,
        },
    }
}
