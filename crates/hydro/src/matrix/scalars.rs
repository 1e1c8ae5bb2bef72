//! How `sphs-matrix` mixes scalars: at the speed at which it would conduct heat.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_tree::Lanes;

use super::particle::Particle;
use super::second_loop::{K_OF_STATE, K_OF_VELOCITY, MIXING, MOST_CONDUCTION, rest};
use crate::kernel::{Shape, with_wendland};
use crate::pairs::{Pair, Pairs};
use crate::scalars::{Mixer, Trade};

#[inline(always)]
pub(crate) fn mix<S: Simd, V: Lanes<S>>(simd: S, pairs: Pairs, mixer: &mut Mixer<V>) {
    with_wendland!(pairs.solver.scheme.kernel, W => mix_pairs::<S, V, W>(simd, pairs, mixer))
}

#[simd]
fn mix_pairs<S: Simd, V: Lanes<S>, W: Shape>(simd: S, pairs: Pairs, mixer: &mut Mixer<V>) {
    let (i, a_m): (Particle<V>, _) = (pairs.targets(simd), pairs.solver.scheme.alpha_mass as f32);
    pairs.for_each(
        simd,
        #[inline(always)]
        |pair, j: Particle<V>| {
            let Pair { r, e, .. } = pair;
            let w = r.mul_add(pairs.solver.hubble_rate, (i.velocity - j.velocity).dot(e));
            let v_sig = w.min(0.0).mul_add(-3.0, i.sound_speed + j.sound_speed);
            let g = (i.pair_weight::<S, W>(r, e) + j.pair_weight::<S, W>(r, e)).dot(e);
            let w_rest = rest(w, [i.strain_rate.along(e) * r, j.strain_rate.along(e) * r], K_OF_VELOCITY);
            let by_gradients = [i.pressure_gradient.dot(e * r), j.pressure_gradient.dot(e * r)];
            let chi =
                rest(i.pressure - j.pressure, by_gradients, K_OF_STATE).abs() / (i.pressure + j.pressure);
            let rho_r_g = g / (i.inverse_density + j.inverse_density);
            let reduced_mass = i.mass / (i.mass + j.mass) * j.mass;
            let trade = Trade {
                contact: rho_r_g,
                // The pressure drives heat through the pairs where that evens it out, which are about half.
                speed: w_rest.abs().mul_add(MIXING, v_sig * chi.min(MOST_CONDUCTION) * 0.5),
                // Equation (27).
                flux: rho_r_g * -a_m * v_sig * chi * (i.mass - j.mass) * reduced_mass,
                masses: [i.mass, j.mass],
                energies: [i.energy, j.energy],
                inverse_h: [i.inverse_h, j.inverse_h],
            };
            mixer.add(simd, &pair, trade);
        },
    );
}
