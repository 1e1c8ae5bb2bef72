//! The second loop: pressure forces, and the dissipation of momentum, energy and mass.
//!
//! Names such as `m_pi_k` are products of the symbols in `docs/method.md`, here m_j Π K.

use std::array::from_fn;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_physics::Rates;
use sphs_tree::{Lanes, MAX_LANES, Triple};

use crate::kernel::{Shape, with_shape};
use crate::mass_flux::{Exchange, Fluxes};
use crate::pairs::{Forces, Pair, PairSum, Pairs};
use crate::particle::Particle;
use crate::{Momentum, Thermal};

/// The sums over a target's pairs.
struct Sums<V> {
    /// Σ m_j (X + Y + Π K) e.
    force: Triple<V>,
    /// Σ m_j Π K w.
    viscous_heating: V,
    /// Σ m_j D (u_i − u_j).
    conduction: V,
    /// Σ m_j X w.
    work: V,
    fluxes: Fluxes<V>,
    /// v_max.
    signal_speed: V,
}

/// The pair terms, with the `CONSERVATIVE` pressure force or else a symmetric one, and with or without a `MASS_FLUX`.
#[simd]
fn sum_pairs<S: Simd, V: Lanes<S>, W: Shape, const CONSERVATIVE: bool, const MASS_FLUX: bool>(
    simd: S,
    pairs: Pairs,
    i: &Particle<V>,
) -> Sums<V> {
    let (scheme, hubble_rate, zero) = (&pairs.solver.scheme, pairs.solver.hubble_rate, V::splat(simd, 0.0));
    let (a_v, a_m) = (scheme.alpha_viscosity as f32, scheme.alpha_mass as f32);
    let (slope, potential_difference) = (W::held_slope::<S, V>(simd), pairs.potential_difference(simd));
    let (minus_three, minus_half_a_v) = (V::held(simd, -3.0), V::held(simd, -0.5 * a_v));
    let (p_over_rho_i, inverse_m_i) = (i.pressure / i.density, V::splat(simd, 1.0) / i.mass);
    let twice_p_over_rho2_i = p_over_rho_i / i.density * 2.0;
    // With E0 subtracted the force has Y − X for X + Y.
    let signed_p_over_rho_i =
        if scheme.momentum == Momentum::E0Subtracted { -p_over_rho_i } else { p_over_rho_i };

    let mut sums = Sums {
        force: Triple::splat(simd, [0.0; 3]),
        viscous_heating: zero,
        conduction: zero,
        work: zero,
        fluxes: Fluxes::zero(simd),
        signal_speed: i.sound_speed * 2.0,
    };
    pairs.for_each(
        simd,
        #[inline(always)]
        |pair, j: Particle<V>| {
            let Pair { r, e, .. } = pair;
            let (v_ij, u_ij) = (i.velocity - j.velocity, i.energy - j.energy);
            // The Hubble flow is dissipated like any other, but its work is in the comoving variables already.
            let peculiar_w = v_ij.dot(e);
            let w = r.mul_add(hubble_rate, peculiar_w);

            // Equation (7): K = ½ W′_i + ½ W′_j, which is zero out of reach, and v_sig = c_i + c_j − 3w.
            let half_slope_i = slope(r, i.inverse_h) * i.slope_scale;
            let k = slope(r, j.inverse_h).mul_add(j.slope_scale, half_slope_i);
            let v_sig = w.mul_add(minus_three, i.sound_speed + j.sound_speed);
            sums.signal_speed = k.simd_lt(0.0).select(sums.signal_speed.max(v_sig), sums.signal_speed);

            // Equations (8) and (9). Both have s max(v_sig, 0)/ρ̄, as v_sig is positive wherever w is negative.
            let s_over_mean_rho = (i.alpha_balsara + j.alpha_balsara) / (i.density + j.density);
            let (dissipation, m_k) = (s_over_mean_rho * v_sig.max(0.0), j.mass * k);
            let pressure_contrast = (i.pressure - j.pressure).abs() / (i.pressure + j.pressure);
            let m_pi_k = dissipation * m_k * (minus_half_a_v * w.min(0.0));
            let m_d = dissipation * m_k * pressure_contrast;

            // Equation (13).
            let (m_x, m_x_y_pi_k) = if CONSERVATIVE {
                // m_j X = (m_j − g_i) P_i W′_i/ρ_i², and m_j Y = (1 − g_j/m_i) m_j P_j W′_j/ρ_j².
                let m_x = (j.mass - i.grad_h()) * (twice_p_over_rho2_i * half_slope_i);
                let half_slope_j = slope(r, j.inverse_h) * j.slope_scale;
                let y_without_g = j.pressure / j.density / j.density * (half_slope_j + half_slope_j);
                let m_y = inverse_m_i.mul_add(-j.grad_h(), 1.0) * (j.mass * y_without_g);
                (m_x, m_x + m_y + m_pi_k)
            } else {
                // m_j X = (m_j K/ρ_j) P_i/ρ_i, and m_j Y = (m_j K/ρ_j) P_j/ρ_i.
                let m_k_over_rho_j = m_k * j.inverse_density();
                let pressures_over_rho_i = j.pressure.mul_add(i.inverse_density(), signed_p_over_rho_i);
                (m_k_over_rho_j * p_over_rho_i, m_k_over_rho_j.mul_add(pressures_over_rho_i, m_pi_k))
            };

            sums.force.add_scaled(m_x_y_pi_k, e);
            sums.viscous_heating.add_product(m_pi_k, w);
            sums.conduction.add_product(m_d, u_ij);
            sums.work.add_product(m_x, peculiar_w);

            if MASS_FLUX {
                // Equation (10): F = a_m m̄ D (m_i − m_j).
                let (d, mean_m) = (dissipation * k * pressure_contrast, (i.mass + j.mass) * 0.5);
                sums.fluxes.add(Exchange {
                    flux: mean_m * a_m * d * (i.mass - j.mass),
                    v_ij,
                    energies: [i.energy, j.energy],
                    potential_difference: potential_difference.of(&pair),
                });
            }
        },
    );
    sums
}

pub(crate) struct SecondLoop;

impl PairSum for SecondLoop {
    type Result = Forces;

    #[inline(always)]
    fn of<S: Simd, V: Lanes<S>>(simd: S, pairs: Pairs) -> [Forces; MAX_LANES] {
        let (scheme, i) = (&pairs.solver.scheme, pairs.targets::<S, V, Particle<V>, 0>(simd));
        let choices = (scheme.momentum == Momentum::Conservative, pairs.solver.exchanges_mass());
        let sums = with_shape!(scheme.kernel, W => match choices {
            (false, false) => sum_pairs::<S, V, W, false, false>(simd, pairs, &i),
            (false, true) => sum_pairs::<S, V, W, false, true>(simd, pairs, &i),
            (true, false) => sum_pairs::<S, V, W, true, false>(simd, pairs, &i),
            (true, true) => sum_pairs::<S, V, W, true, true>(simd, pairs, &i),
        });
        pairs.results(|lane, gas| {
            let sum = |sums: V| f64::from(sums[lane]);
            let Rates { acceleration: c_v, thermal: c_u, mass } =
                sums.fluxes.rates(lane, scheme.mass_flux, gas, i.energy[lane]);
            // Equations (11), where Γ is the heating.
            let acceleration = from_fn(|k| -f64::from(sums.force.lane(lane)[k]) + c_v[k]);
            let heating = 0.5 * sum(sums.viscous_heating) + scheme.alpha_entropy * sum(sums.conduction) + c_u;
            // Equation (14).
            let thermal = match scheme.thermal {
                Thermal::Energy => heating + sum(sums.work),
                Thermal::Entropy => heating / scheme.energy_per_thermal(gas.density),
            };
            Forces { rates: Rates { acceleration, thermal, mass }, signal_speed: sums.signal_speed[lane] }
        })
    }
}
