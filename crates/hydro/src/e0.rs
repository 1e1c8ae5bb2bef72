//! The E0 error, 2 h_i Σ (m_j/ρ_j) K e: the force that would remain at constant pressure.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_particles::Gas;
use sphs_tree::{Groups, LaneTask, Lanes, MAX_LANES, Members, NeighbourList, Reach, Triple};

use crate::Solver;
use crate::shape::{Shape, depth, with_shape};
use crate::source::Sources;

impl Solver {
    /// E0 of each particle in the groups' active list.
    pub fn e0_errors(&self, groups: &Groups, gas: &mut [Gas], sources: Sources) -> Vec<[f32; 3]> {
        let found = groups.for_each(gas, |members, list, found: &mut Vec<(usize, [f32; 3])>| {
            let errors = self.instructions.run(Task { solver: self, sources, members, list });
            found.extend((0..members.count()).map(|lane| (members.slot(lane), errors[lane])));
        });
        let mut errors = vec![[0.0; 3]; groups.active().len()];
        found.into_iter().flatten().for_each(|(slot, error)| errors[slot] = error);
        errors
    }
}

struct Task<'a, 'b> {
    solver: &'a Solver,
    sources: Sources<'a>,
    members: &'a Members<'b>,
    list: &'a mut NeighbourList,
}

impl LaneTask for Task<'_, '_> {
    type Output = [[f32; 3]; MAX_LANES];

    #[inline(always)]
    fn run<S: Simd, V: Lanes<S>>(self, simd: S) -> Self::Output {
        let Self { solver, sources, members, list } = self;
        let targets = members.targets();
        list.search::<S, V>(simd, sources.cloud, &targets, Reach::OfEither, |_| true);
        let h = V::load(simd, &targets.reach);
        let scale = V::from_fn(simd, |i| solver.scheme.fields(members.get(i)).slope_scale);
        let error =
            with_shape!(solver.scheme.kernel, K => sum_pairs::<S, V, K>(simd, sources, list, h, scale));
        std::array::from_fn(|lane| error.lane(lane % V::LEN))
    }
}

#[simd]
fn sum_pairs<S: Simd, V: Lanes<S>, K: Shape>(
    simd: S,
    sources: Sources,
    list: &NeighbourList,
    h: V,
    slope_scale: V,
) -> Triple<V> {
    let (zero, inverse_h) = (V::splat(simd, 0.0), V::splat(simd, 1.0) / h);
    let mut sum = Triple::splat(simd, [0.0; 3]);
    for image in 0..list.image_count() {
        let (viewpoint, neighbours) = list.image::<S, V>(simd, sources.cloud, image);
        for &j in neighbours {
            let (d, other) = (viewpoint.separation(j), &sources.records[j as usize].fields);
            let r = d.dot(d).sqrt();
            let k = K::fall(depth(r, inverse_h)) * slope_scale
                + K::fall(depth(r, V::splat(simd, other.inverse_h))) * other.slope_scale;
            sum.add_scaled(r.simd_gt(0.0).select(k * other.volume / r, zero), d);
        }
    }
    sum * (h * (-2.0 * K::FALL_FACTOR))
}
