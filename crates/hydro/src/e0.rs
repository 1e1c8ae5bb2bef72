//! The E0 error of equation (18): the force that would remain at constant pressure.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_particles::{Store, Table};
use sphs_tree::{Groups, Lanes, MAX_LANES, Triple};

use crate::kernel::{Shape, one_minus_q, with_shape};
use crate::matrix::MatrixE0;
use crate::pairs::{Pair, PairSum, Pairs};
use crate::particle::Particle;
use crate::source::Sources;
use crate::{Gradient, Solver};

impl Solver {
    /// E0 of each particle in the groups' active list.
    pub fn e0_errors(&self, groups: &Groups, store: &mut Store, sources: Sources) -> Vec<[f32; 3]> {
        let Store { gas, gas_table, .. } = store;
        let sources = (sources, &*gas_table);
        let found = groups.for_each(
            gas,
            &mut Table::default(),
            |members, list, found: &mut Vec<(usize, [f32; 3])>| {
                let errors = match self.scheme.gradient {
                    Gradient::Kernel => self.sum_pairs::<E0>(sources, members, list),
                    Gradient::Matrix => self.sum_pairs::<MatrixE0>(sources, members, list),
                };
                found.extend((0..members.count()).map(|lane| (members.slot(lane), errors[lane])));
            },
        );
        let mut errors = vec![[0.0; 3]; groups.active().len()];
        found.into_iter().flatten().for_each(|(slot, error)| errors[slot] = error);
        errors
    }
}

struct E0;

impl PairSum for E0 {
    type Result = [f32; 3];

    #[inline(always)]
    fn of<S: Simd, V: Lanes<S>>(simd: S, pairs: Pairs) -> [[f32; 3]; MAX_LANES] {
        let sum = with_shape!(pairs.solver.scheme.kernel, W => sum_pairs::<S, V, W>(simd, pairs));
        pairs.results(|lane, gas| sum.lane(lane).map(|sum| 2.0 * gas.smoothing_length * sum))
    }
}

/// Σ (m_j/ρ_j) K e.
#[simd]
fn sum_pairs<S: Simd, V: Lanes<S>, W: Shape>(simd: S, pairs: Pairs) -> Triple<V> {
    let (i, mut sum): (Particle<V>, _) = (pairs.targets(simd), Triple::splat(simd, [0.0; 3]));
    pairs.for_each(
        simd,
        #[inline(always)]
        |Pair { r, e, .. }, j: Particle<V>| {
            let k = W::slope(one_minus_q(r, i.inverse_h)) * i.slope_scale
                + W::slope(one_minus_q(r, j.inverse_h)) * j.slope_scale;
            sum.add_scaled(j.mass / j.density * k, e);
        },
    );
    sum
}
