//! The E0 error of `sphs-matrix`: the force that would remain at constant pressure.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_tree::{Lanes, MAX_LANES, Triple};

use super::particle::Particle;
use crate::kernel::{Shape, with_wendland};
use crate::pairs::{Pair, PairSum, Pairs};

pub(crate) struct MatrixE0;

impl PairSum for MatrixE0 {
    type Result = [f32; 3];

    #[inline(always)]
    fn of<S: Simd, V: Lanes<S>>(simd: S, pairs: Pairs) -> [[f32; 3]; MAX_LANES] {
        let sum = with_wendland!(pairs.solver.scheme.kernel, W => sum_pairs::<S, V, W>(simd, pairs));
        pairs.results(|lane, gas| sum.lane(lane).map(|sum| -gas.smoothing_length * (gas.density * sum)))
    }
}

/// Σ m_j (G_i + G_j).
#[simd]
fn sum_pairs<S: Simd, V: Lanes<S>, W: Shape>(simd: S, pairs: Pairs) -> Triple<V> {
    let (i, mut sum): (Particle<V>, _) = (pairs.targets(simd), Triple::splat(simd, [0.0; 3]));
    pairs.for_each(
        simd,
        #[inline(always)]
        |Pair { r, e, .. }, j: Particle<V>| {
            sum.add_scaled(j.mass, i.pair_weight::<S, W>(r, e) + j.pair_weight::<S, W>(r, e))
        },
    );
    sum
}
