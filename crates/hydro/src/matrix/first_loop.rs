//! The first loop of `sphs-matrix`: the density, the matrix of moments, and the gradients of v, u and P.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_tree::{Lanes, Triple};

use super::particle;
use super::symmetric::Symmetric;
use crate::first_loop::{Estimates, Neighbours, Solved};
use crate::kernel::Shape;
use crate::switch::balsara;

/// The matrix is trusted in full while its flatness measure ℓ is above this. Even gas has ⅓.
const TRUSTED: f32 = 0.15;

/// Sums over the neighbours, with the weight m_j f.
struct Sums<V> {
    /// Σ f.
    kernel: V,
    /// Σ m_j f.
    mass_sum: V,
    /// Σ m_j f r_ij r_ijᵀ.
    moments: Symmetric<V>,
    /// Σ m_j f r_ij (y_i − y_j), for y = v_x, v_y, v_z, u and P.
    differences: [Triple<V>; 5],
}

#[simd]
fn sum_neighbours<S: Simd, V: Lanes<S>, W: Shape>(simd: S, neighbours: Neighbours<V>) -> Sums<V> {
    let (zero, v_i) = (V::splat(simd, 0.0), neighbours.velocity);
    let u_i = neighbours.of_targets(simd, |gas| gas.thermal as f32);
    let p_i = neighbours.of_targets(simd, |gas| neighbours.scheme.thermal_state(gas).pressure as f32);
    let differences = [Triple::splat(simd, [0.0; 3]); 5];
    let mut sums = Sums { kernel: zero, mass_sum: zero, moments: Symmetric::new([zero; 6]), differences };
    neighbours.for_each::<S, W>(
        simd,
        #[inline(always)]
        |r_ij, f, [u_j, v_x, v_y, v_z, m_j], fields| {
            let weighted = r_ij * (m_j * f);
            sums.kernel += f;
            sums.mass_sum += m_j * f;
            sums.moments.add_outer(weighted, r_ij);
            sums.differences[0].add_scaled(v_i.x - v_x, weighted);
            sums.differences[1].add_scaled(v_i.y - v_y, weighted);
            sums.differences[2].add_scaled(v_i.z - v_z, weighted);
            sums.differences[3].add_scaled(u_i - u_j, weighted);
            sums.differences[4].add_scaled(p_i - particle::pressure(fields), weighted);
        },
    );
    sums
}

/// C of equation (21), from M over the value that it has in even gas.
///
/// As the neighbours close up to a plane, a line or a point, M gives way to that value. The gradient is then the
/// kernel's own. C still commutes with M, so angular momentum is still conserved.
#[inline(always)]
fn inverse_moments<S: Simd, V: Lanes<S>>(simd: S, m: Symmetric<V>) -> Symmetric<V> {
    let (zero, one) = (V::splat(simd, 0.0), V::splat(simd, 1.0));
    // ℓ is nearly 1/tr M⁻¹. The further terms keep it from being a ratio of rounding errors.
    let (adjugate, determinant) = m.adjugate();
    let l = determinant / (adjugate.trace() + m.trace() * m.trace() * 1e-3 + 1e-20);
    let trust = (l * (1.0 / TRUSTED)).max(0.0).min(1.0);
    let (adjugate, determinant) = m.scaled_plus_identity(trust, one - trust).adjugate();
    adjugate.scaled_plus_identity(one / determinant, zero)
}

/// What the first loop finds for a group.
pub(crate) struct MatrixEstimates<V> {
    kernel: V,
    mass_sum: V,
    inverse_moments: Symmetric<V>,
    divergence: V,
    /// With the Hubble flow.
    strain_rate: Symmetric<V>,
    /// |∇×v|.
    curl: V,
    energy_gradient: Triple<V>,
    pressure_gradient: Triple<V>,
}

impl<S: Simd, V: Lanes<S>> Estimates<S, V> for MatrixEstimates<V> {
    #[inline(always)]
    fn sum<W: Shape>(simd: S, neighbours: Neighbours<V>) -> Self {
        let Sums { kernel, mass_sum, moments, differences: [x, y, z, u, p] } =
            sum_neighbours::<S, V, W>(simd, neighbours);
        // Equations (19) to (22). In even gas Σ m_j f r_ij r_ijᵀ is σ² h² Σ m_j f times the identity.
        let (zero, h, variance) =
            (V::splat(simd, 0.0), neighbours.h, neighbours.scheme.kernel.variance() as f32);
        let per_even_moment = V::splat(simd, 1.0) / (mass_sum * h * h * variance);
        let inverse_moments = inverse_moments(simd, moments.scaled_plus_identity(per_even_moment, zero));
        let to_gradient = inverse_moments.scaled_plus_identity(per_even_moment, zero);
        let (of_x, of_y, of_z) = (to_gradient.times(x), to_gradient.times(y), to_gradient.times(z));
        // Scaled by h, its square stays in range.
        let curl = Triple { x: of_z.y - of_y.z, y: of_x.z - of_z.x, z: of_y.x - of_x.y } * h;
        let (xy, xz, yz) = ((of_x.y + of_y.x) * 0.5, (of_x.z + of_z.x) * 0.5, (of_y.z + of_z.y) * 0.5);
        let strain_rate = Symmetric { xx: of_x.x, yy: of_y.y, zz: of_z.z, xy, xz, yz };
        Self {
            kernel,
            mass_sum,
            inverse_moments,
            divergence: strain_rate.trace(),
            strain_rate: strain_rate
                .scaled_plus_identity(V::splat(simd, 1.0), V::splat(simd, neighbours.hubble_rate)),
            curl: curl.dot(curl).sqrt() / h,
            energy_gradient: to_gradient.times(u),
            pressure_gradient: to_gradient.times(p),
        }
    }

    #[inline(always)]
    fn kernel_sum(&self) -> V {
        self.kernel
    }

    #[inline(always)]
    fn store(&self, lane: usize, Solved { scheme, gas, row, h, .. }: Solved) {
        gas.density = (scheme.kernel.norm() * f64::from(self.mass_sum[lane]) / f64::from(h).powi(3)) as f32;
        gas.divergence = self.divergence[lane];
        let (divergence, curl) = (self.strain_rate.trace()[lane], self.curl[lane]);
        gas.balsara = balsara(h * divergence, h * curl, scheme.thermal_state(gas).sound_speed);
        let matrices = [self.inverse_moments.entries(), self.strain_rate.entries()];
        let vectors = [self.energy_gradient.lane(lane), self.pressure_gradient.lane(lane)];
        let numbers =
            matrices.as_flattened().iter().map(|entry| entry[lane]).chain(vectors.into_iter().flatten());
        row.iter_mut().zip(numbers).for_each(|(to, from)| *to = from);
    }
}
