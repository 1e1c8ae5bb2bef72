//! The first loop of `sphs-matrix`: the density, the matrix of moments, and the gradients of v, u and P.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_tree::{Lanes, Triple, has_teams};

use super::particle::PRESSURE;
use super::symmetric::Symmetric;
use crate::first_loop::{Estimates, Neighbour, Neighbours, Solved};
use crate::kernel::{Shape, one_minus_q};
use crate::source::Sources;
use crate::switch::balsara;

/// The matrix is trusted in full while ℓ of equation (20) is above this. Even gas has ⅓.
const TRUSTED: f32 = 0.15;

/// What the sums need of their targets.
struct Targets<V> {
    inverse_h: V,
    velocity: Triple<V>,
    energy: V,
    pressure: V,
}

/// Sums over the neighbours, with the weight m_j f.
struct Sums<V> {
    /// Σ f.
    kernel: V,
    /// Σ m_j f.
    mass_sum: V,
    /// Σ m_j f r_ij r_ijᵀ.
    moments: Symmetric<V>,
    /// Σ m_j f r_ij (y_i − y_j), for y = v_x, v_y and v_z, and for y = u and P.
    of_velocity: [Triple<V>; 3],
    of_state: [Triple<V>; 2],
}

#[simd]
fn sum_neighbours<S: Simd, V: Lanes<S>, W: Shape>(simd: S, neighbours: Neighbours<V>) -> Sums<V> {
    let zero = V::splat(simd, 0.0);
    let energy = neighbours.of_targets(simd, |gas| gas.thermal as f32);
    let pressure = neighbours.of_targets(simd, |gas| neighbours.scheme.thermal_state(gas).pressure as f32);
    let (moments, zeros) = (Symmetric::new([zero; 6]), Triple::splat(simd, [0.0; 3]));
    let mut sums =
        Sums { kernel: zero, mass_sum: zero, moments, of_velocity: [zeros; 3], of_state: [zeros; 2] };
    let (sources, inverse_h) = (neighbours.sources, V::splat(simd, 1.0) / neighbours.h);
    let targets = Targets { inverse_h, velocity: neighbours.velocity, energy, pressure };
    neighbours.for_each_stage(
        simd,
        #[inline(always)]
        |stage| match has_teams::<S, V>() {
            true => add_stage::<S, V, W>(simd, sources, &targets, stage, &mut sums),
            false => add_stage_apart::<S, V, W>(simd, sources, &targets, stage, &mut sums),
        },
    );
    sums
}

/// In a function of its own each loop keeps its sums in registers.
#[simd]
#[inline(never)]
fn add_stage_apart<S: Simd, V: Lanes<S>, W: Shape>(
    simd: S,
    sources: Sources,
    i: &Targets<V>,
    stage: &mut [Neighbour<V>],
    sums: &mut Sums<V>,
) {
    add_stage::<S, V, W>(simd, sources, i, stage, sums);
}

#[inline(always)]
fn add_stage<S: Simd, V: Lanes<S>, W: Shape>(
    simd: S,
    sources: Sources,
    i: &Targets<V>,
    stage: &mut [Neighbour<V>],
    sums: &mut Sums<V>,
) {
    // Each loop works on copies, or its sums would be stored in every turn. The first replaces r_ij by m_j f r_ij.
    let Sums { mut kernel, mut mass_sum, mut moments, .. } = *sums;
    for Neighbour { r_ij, r, turn } in stage.iter_mut() {
        let [.., m_j] = sources.site_numbers::<S, V>(simd, *turn);
        let f = W::value(one_minus_q(*r, i.inverse_h));
        let weighted = *r_ij * (m_j * f);
        kernel += f;
        mass_sum += m_j * f;
        moments.add_outer(weighted, *r_ij);
        *r_ij = weighted;
    }
    (sums.kernel, sums.mass_sum, sums.moments) = (kernel, mass_sum, moments);

    let [mut x, mut y, mut z] = sums.of_velocity;
    for &Neighbour { r_ij: weighted, turn, .. } in stage.iter() {
        let [_, v_x, v_y, v_z, _] = sources.site_numbers::<S, V>(simd, turn);
        x.add_scaled(i.velocity.x - v_x, weighted);
        y.add_scaled(i.velocity.y - v_y, weighted);
        z.add_scaled(i.velocity.z - v_z, weighted);
    }
    sums.of_velocity = [x, y, z];

    let [mut u, mut p] = sums.of_state;
    for &Neighbour { r_ij: weighted, turn, .. } in stage.iter() {
        let [u_j, ..] = sources.site_numbers::<S, V>(simd, turn);
        let p_j: V = turn.fetch(simd, sources.fields).spread(simd)[PRESSURE];
        u.add_scaled(i.energy - u_j, weighted);
        p.add_scaled(i.pressure - p_j, weighted);
    }
    sums.of_state = [u, p];
}

/// C of equation (21), from M of equation (19).
///
/// As the neighbours close up to a plane, a line or a point, M gives way to the identity. The gradient is then the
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
        let Sums { kernel, mass_sum, moments, of_velocity: [x, y, z], of_state: [u, p] } =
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
        // In the order of `COLUMNS`.
        row[..6].copy_from_slice(&self.inverse_moments.lane(lane));
        row[6..12].copy_from_slice(&self.strain_rate.lane(lane));
        row[12..15].copy_from_slice(&self.energy_gradient.lane(lane));
        row[15..18].copy_from_slice(&self.pressure_gradient.lane(lane));
    }
}
