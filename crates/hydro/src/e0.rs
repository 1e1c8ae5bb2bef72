//! The E0 error, 2 h_i Σ (m_j/ρ_j) K e: the force that would remain at constant pressure.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_particles::Store;
use sphs_tree::{GRID_STEP, Groups, LaneTask, Lanes, MAX_LANES, Members, NeighbourList, Reach, Triple};

use crate::Solver;
use crate::shape::{Shape, depth, with_shape};
use crate::source::{Properties, Sources};

impl Solver {
    /// E0 of each particle in the groups' active list.
    pub fn e0_errors(&self, groups: &Groups, store: &mut Store, sources: Sources) -> Vec<[f32; 3]> {
        let found = groups.for_each(
            &mut store.gas,
            &mut store.gas_table,
            |members, list, found: &mut Vec<(usize, [f32; 3])>| {
                let errors = self.instructions.run(Task { solver: self, sources, members, list });
                found.extend((0..members.count()).map(|lane| (members.slot(lane), errors[lane])));
            },
        );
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
        list.search::<S, V>(simd, sources.cloud, &members.targets(), Reach::OfEither, |_| true);
        let own = Properties::<V>::of_members(simd, sources.packing, members);
        let error = with_shape!(solver.scheme.kernel, K => sum_pairs::<S, V, K>(simd, sources, list, &own));
        std::array::from_fn(|lane| error.lane(lane % V::LEN))
    }
}

#[simd]
fn sum_pairs<S: Simd, V: Lanes<S>, K: Shape>(
    simd: S,
    sources: Sources,
    list: &NeighbourList,
    i: &Properties<V>,
) -> Triple<V> {
    let mut sum = Triple::splat(simd, [0.0; 3]);
    list.for_each::<S, V>(
        simd,
        sources.cloud,
        sources.sites,
        #[inline(always)]
        |meeting| {
            let d = meeting.steps;
            let (j, r) = (sources.fetch(simd, &meeting).in_lanes::<V>(simd), d.dot(d).sqrt());
            let k = K::fall(depth(r, i.step_over_h)) * i.slope_scale
                + K::fall(depth(r, j.step_over_h)) * j.slope_scale;
            let e = d * r.simd_gt(0.0).select(V::splat(simd, 1.0) / r, V::splat(simd, 0.0));
            sum.add_scaled(k * (j.mass / j.density), e);
        },
    );
    sum * (V::splat(simd, -2.0 * K::FALL_FACTOR * GRID_STEP) / i.step_over_h)
}
