//! The second loop of `sphs-matrix`: pressure forces, and the dissipation of momentum, energy and mass.

use std::array::from_fn;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_physics::Rates;
use sphs_tree::{Lanes, MAX_LANES, Triple};

use super::particle::Particle;
use crate::MassFlux;
use crate::kernel::{Shape, with_wendland};
use crate::mass_flux::{Exchange, Fluxes};
use crate::pairs::{Forces, Pair, PairSum, Pairs};

// The coefficients of equations (25) and (26). `docs/method.md` says what each was weighed against.
const LINEAR_APPROACHING: f32 = 0.7;
const LINEAR_RECEDING: f32 = 1.4;
const NOISE_DAMPING: f32 = 0.07;
const QUADRATIC: f32 = 4.0;
pub(super) const MIXING: f32 = 0.1;

/// The viscosity of a receding pair fades out as w nears this share of c_i + c_j. In faster expansion it would rival
/// the pressure, and keep cold gas from cooling.
const FASTEST_RECESSION: f32 = 0.5;

/// With a larger χ, heat would be conducted faster than a step can follow.
pub(super) const MOST_CONDUCTION: f32 = 0.25;

/// k of equation (24). The slope limiter allows these multiples of the smaller estimate: of w, and of u and P.
pub(super) const K_OF_VELOCITY: f32 = 4.0;
pub(super) const K_OF_STATE: f32 = 2.0;

/// Equation (24): what a linear flow does not explain of a jump from j to i, given its estimates by their gradients.
#[inline(always)]
pub(super) fn rest<S: Simd, V: Lanes<S>>(jump: V, [by_i, by_j]: [V; 2], k: f32) -> V {
    // These bounds are both zero unless the estimates and the jump have one sign.
    let least = (by_i.max(by_j) * k).max(jump).min(0.0);
    let most = (by_i.min(by_j) * k).min(jump).max(0.0);
    let minmod = ((by_i + by_j) * 0.5).max(least).min(most);
    jump - minmod
}

/// The sums over a target's pairs.
struct Sums<V> {
    /// Σ m_j (P_i G_i + P_j G_j + Q G e).
    acceleration: Triple<V>,
    /// Σ m_j v_ij·G_i, which is ∇·v/ρ.
    expansion: V,
    /// Σ m_j (½ Q w + H) G.
    dissipation: V,
    fluxes: Fluxes<V>,
    /// v_max.
    signal_speed: V,
}

/// The pair terms, with or without a `MASS_FLUX`.
#[simd]
fn sum_pairs<S: Simd, V: Lanes<S>, W: Shape, const MASS_FLUX: bool>(
    simd: S,
    pairs: Pairs,
    i: &Particle<V>,
) -> Sums<V> {
    let (scheme, zero) = (&pairs.solver.scheme, V::splat(simd, 0.0));
    let (a_v, a_u, a_m) =
        (scheme.alpha_viscosity as f32, scheme.alpha_entropy as f32, scheme.alpha_mass as f32);
    let (hubble_rate, potential_difference) = (pairs.solver.hubble_rate, pairs.potential_difference(simd));
    let mut sums = Sums {
        acceleration: Triple::splat(simd, [0.0; 3]),
        expansion: zero,
        dissipation: zero,
        fluxes: Fluxes::zero(simd),
        signal_speed: i.sound_speed * 2.0,
    };
    pairs.for_each(
        simd,
        #[inline(always)]
        |pair, j: Particle<V>| {
            let Pair { r, e, .. } = pair;
            let (r_ij, v_ij) = (e * r, i.velocity - j.velocity);
            let (u_ij, p_ij) = (i.energy - j.energy, i.pressure - j.pressure);
            let w = r.mul_add(hubble_rate, v_ij.dot(e));

            // Equation (23). G is zero out of reach, and positive within.
            let (g_i, g_j) = (i.pair_weight::<S, W>(r, e), j.pair_weight::<S, W>(r, e));
            let g = (g_i + g_j).dot(e);
            let c_sum = i.sound_speed + j.sound_speed;
            let v_sig = w.min(0.0).mul_add(-3.0, c_sum);
            sums.signal_speed = g.simd_gt(0.0).select(sums.signal_speed.max(v_sig), sums.signal_speed);

            let w_rest = rest(w, [i.strain_rate.along(e) * r, j.strain_rate.along(e) * r], K_OF_VELOCITY);
            let u_rest = rest(u_ij, [i.energy_gradient.dot(r_ij), j.energy_gradient.dot(r_ij)], K_OF_STATE);
            let p_rest =
                rest(p_ij, [i.pressure_gradient.dot(r_ij), j.pressure_gradient.dot(r_ij)], K_OF_STATE);
            let chi = p_rest.abs() / (i.pressure + j.pressure);
            // ρ_r G, where 1/ρ_r = 1/ρ_i + 1/ρ_j.
            let rho_r_g = g / (i.inverse_density + j.inverse_density);

            // Equation (25), times G: Q = ½ a_v ρ_r (4 w₋² − linear).
            let (w_minus, w_plus) = (w_rest.min(0.0), w_rest.min(c_sum * FASTEST_RECESSION - w).max(0.0));
            let mean_b = (i.balsara + j.balsara) * 0.5;
            let in_shocks = w_minus.mul_add(LINEAR_APPROACHING, w_plus * LINEAR_RECEDING) * (mean_b * mean_b);
            let linear = (w_minus + w_plus).mul_add(NOISE_DAMPING, in_shocks) * c_sum;
            let q_g = rho_r_g * (0.5 * a_v) * (w_minus * QUADRATIC).mul_sub(w_minus, linear);

            // Equation (26), times G. The pressure drives conduction only if that would even it out.
            let by_pressure = (p_rest * u_ij).simd_gt(0.0).select(v_sig * chi.min(MOST_CONDUCTION), zero);
            let h_g = rho_r_g * a_u * u_rest * w_rest.abs().mul_add(MIXING, by_pressure);

            let mut force = g_i * i.pressure;
            force.add_scaled(j.pressure, g_j);
            force.add_scaled(q_g, e);
            sums.acceleration.add_scaled(j.mass, force);
            sums.expansion.add_product(j.mass, v_ij.dot(g_i));
            sums.dissipation.add_product(j.mass, q_g * w * 0.5 + h_g);

            if MASS_FLUX {
                // Equation (27).
                let reduced_mass = i.mass / (i.mass + j.mass) * j.mass;
                sums.fluxes.add(Exchange {
                    flux: rho_r_g * -a_m * v_sig * chi * (i.mass - j.mass) * reduced_mass,
                    v_ij,
                    energies: [i.energy, j.energy],
                    potential_difference: potential_difference.of(&pair),
                });
            }
        },
    );
    sums
}

pub(crate) struct MatrixLoop;

impl PairSum for MatrixLoop {
    type Result = Forces;

    #[inline(always)]
    fn of<S: Simd, V: Lanes<S>>(simd: S, pairs: Pairs) -> [Forces; MAX_LANES] {
        let i = pairs.targets::<S, V, Particle<V>, 2>(simd);
        let sums = with_wendland!(pairs.solver.scheme.kernel, W => match pairs.solver.exchanges_mass() {
            false => sum_pairs::<S, V, W, false>(simd, pairs, &i),
            true => sum_pairs::<S, V, W, true>(simd, pairs, &i),
        });
        pairs.results(|lane, gas| {
            let Rates { acceleration: c_v, thermal: c_u, mass } =
                sums.fluxes.rates(lane, MassFlux::Pairwise, gas, i.energy[lane]);
            // Equations (28).
            let acceleration = from_fn(|k| f64::from(sums.acceleration.lane(lane)[k]) + c_v[k]);
            let work = -f64::from(i.pressure[lane]) * f64::from(sums.expansion[lane]);
            let thermal = work - f64::from(sums.dissipation[lane]) + c_u;
            Forces { rates: Rates { acceleration, thermal, mass }, signal_speed: sums.signal_speed[lane] }
        })
    }
}
