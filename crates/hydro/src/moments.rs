//! The sums behind the quadratic fit: 35 moments of the positions and 30 of the velocities.
//!
//! Here (x, y, z) = r_i − r_j, and the weight is w = m_j f(q). There are more sums than registers,
//! so a few dozen turns at a time are staged in the cache and passed over several times. Each pass
//! takes the monomials that start from one axis: without AVX-512, for positions and velocities apart.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_tree::{GRID_STEP, Lanes, NeighbourList, Triple, align_frame, has_teams};

use crate::kernel::{Shape, one_minus_q};
use crate::source::Sources;

/// Numbers the monomials xᵃ yᵇ zᶜ by ascending degree.
#[inline(always)]
pub(crate) const fn index_of([a, b, c]: [usize; 3]) -> usize {
    let (degree, of_yz) = (a + b + c, b + c);
    degree * (degree + 1) * (degree + 2) / 6 + of_yz * (of_yz + 1) / 2 + c
}

/// The powers of x, y and z, given those of an axis and the next two in cyclic order.
#[inline(always)]
const fn about<const AXIS: usize>(powers: [usize; 3]) -> [usize; 3] {
    [powers[(3 - AXIS) % 3], powers[(4 - AXIS) % 3], powers[(5 - AXIS) % 3]]
}

/// As many turns of a vector of teams as leave room for the sources in a 32 KiB cache.
const TEAMS_STAGE: usize = 40;

/// A pair that waits for the passes.
#[derive(Clone, Copy)]
struct Staged<V> {
    offset: Triple<V>,
    /// v_j − v_i.
    velocity: Triple<V>,
    /// r over [`GRID_STEP`].
    steps: V,
    /// m_j, until the kernel has been applied.
    weight: V,
}

/// The sums of a group.
pub(crate) struct Moments<V> {
    /// Σ w xᵃ yᵇ zᶜ for a + b + c ≤ 4, numbered by [`index_of`].
    pub position: [V; 35],
    /// Σ w xᵃ yᵇ zᶜ (v_j − v_i) for a + b + c ≤ 2, likewise.
    pub velocity: [Triple<V>; 10],
    /// Σ f, which tells whether h was right.
    pub kernel: V,
}

/// Adds to the position sums, to the velocity sums, or to both; the compiler drops the rest.
struct Adder<'a, V> {
    sums: &'a mut Moments<V>,
    to_position: bool,
    to_velocity: bool,
}

impl<V> Adder<'_, V> {
    /// One pass's share of a turn. Its axis is called a, and the next two in cyclic order b and c.
    #[inline(always)]
    fn turn<S: Simd, const AXIS: usize>(&mut self, w: V, offset: Triple<V>, velocity: Triple<V>)
    where
        V: Lanes<S>,
    {
        let offset = [offset.x, offset.y, offset.z];
        let (a, b, c) = (offset[AXIS], offset[(AXIS + 1) % 3], offset[(AXIS + 2) % 3]);
        let wa = w * a;
        let (waa, wab) = (wa * a, wa * b);
        let (waaa, waab) = (waa * a, waa * b);
        self.term(about::<AXIS>([1, 0, 0]), wa, velocity);
        self.term(about::<AXIS>([2, 0, 0]), waa, velocity);
        self.term(about::<AXIS>([1, 1, 0]), wab, velocity);
        self.moment(about::<AXIS>([3, 0, 0]), waaa);
        self.moment(about::<AXIS>([2, 1, 0]), waab);
        self.product(about::<AXIS>([2, 0, 1]), waa, c);
        self.product(about::<AXIS>([4, 0, 0]), waaa, a);
        self.product(about::<AXIS>([3, 1, 0]), waaa, b);
        self.product(about::<AXIS>([3, 0, 1]), waaa, c);
        self.product(about::<AXIS>([2, 2, 0]), waab, b);
        self.product(about::<AXIS>([2, 1, 1]), waab, c);
    }

    /// An axis's share of the sums that belong to none.
    #[inline(always)]
    fn others<S: Simd, const AXIS: usize>(&mut self, Staged { offset, velocity, weight: w, .. }: &Staged<V>)
    where
        V: Lanes<S>,
    {
        match AXIS {
            0 => self.moment([0, 0, 0], *w),
            1 => self.product([1, 1, 1], *w * offset.y * offset.z, offset.x),
            _ => {}
        }
        let Triple { x, y, z } = &mut self.sums.velocity[0];
        [x, y, z][AXIS].add_product(*w, [velocity.x, velocity.y, velocity.z][AXIS]);
    }

    #[inline(always)]
    fn pass<S: Simd, const AXIS: usize>(&mut self, stage: &[Staged<V>])
    where
        V: Lanes<S>,
    {
        for pair in stage {
            self.turn::<S, AXIS>(pair.weight, pair.offset, pair.velocity);
            if self.to_position && self.to_velocity {
                self.others::<S, AXIS>(pair);
            }
        }
    }

    #[inline(always)]
    fn passes<S: Simd>(mut self, stage: &[Staged<V>])
    where
        V: Lanes<S>,
    {
        self.pass::<S, 0>(stage);
        self.pass::<S, 1>(stage);
        self.pass::<S, 2>(stage);
    }

    /// Adds a weighted term of the fit to its moment and to its velocity sums.
    #[inline(always)]
    fn term<S: Simd>(&mut self, powers: [usize; 3], weighted: V, velocity: Triple<V>)
    where
        V: Lanes<S>,
    {
        self.moment(powers, weighted);
        if self.to_velocity {
            self.sums.velocity[index_of(powers)].add_scaled(weighted, velocity);
        }
    }

    #[inline(always)]
    fn moment<S: Simd>(&mut self, powers: [usize; 3], value: V)
    where
        V: Lanes<S>,
    {
        if self.to_position {
            self.sums.position[index_of(powers)] += value;
        }
    }

    #[inline(always)]
    fn product<S: Simd>(&mut self, powers: [usize; 3], value: V, factor: V)
    where
        V: Lanes<S>,
    {
        if self.to_position {
            self.sums.position[index_of(powers)].add_product(value, factor);
        }
    }
}

/// Sums over the list.
#[simd]
pub(crate) fn moments<S: Simd, V: Lanes<S>, W: Shape>(
    simd: S,
    sources: Sources,
    list: &NeighbourList,
    h: V,
    velocity: Triple<V>,
) -> Moments<V> {
    let step_over_h = V::splat(simd, GRID_STEP) / h;
    let (zero, zeros) = (V::splat(simd, 0.0), Triple::splat(simd, [0.0; 3]));
    let mut sums = Moments { position: [zero; 35], velocity: [zeros; 10], kernel: zero };
    let idle = Staged { offset: zeros, velocity: zeros, steps: h * (2.0 / GRID_STEP), weight: zero };
    let mut collected = [idle; TEAMS_STAGE];
    let (mut count, mut kernel) = (0, zero);
    list.in_stages::<S, V, _>(
        simd,
        sources.cloud,
        sources.sites,
        idle,
        #[inline(always)]
        |meeting| {
            let (offset, [.., x, y, z, mass]) = (meeting.separation(), meeting.site.spread::<V>(simd));
            Staged {
                offset,
                velocity: Triple { x, y, z } - velocity,
                steps: meeting.steps.dot(meeting.steps).sqrt(),
                weight: mass,
            }
        },
        #[inline(always)]
        |stage| {
            for pair in stage.iter_mut() {
                let f = W::value(one_minus_q(pair.steps, step_over_h));
                kernel += f;
                pair.weight *= f;
            }
            if !has_teams::<S, V>() {
                return add_stage(simd, stage, &mut sums);
            }
            // Teams get one turn at a time.
            (collected[count], count) = (stage[0], count + 1);
            if count == TEAMS_STAGE {
                add_stage(simd, &collected[..std::mem::take(&mut count)], &mut sums);
            }
        },
    );
    if has_teams::<S, V>() {
        add_stage(simd, &collected[..count], &mut sums);
    }
    sums.kernel = kernel;
    sums
}

#[simd]
#[inline(never)]
fn add_stage<S: Simd, V: Lanes<S>>(_simd: S, stage: &[Staged<V>], sums: &mut Moments<V>) {
    align_frame();
    // Only AVX-512 has the registers for all of an axis's sums at once.
    if has_teams::<S, V>() {
        return Adder { sums, to_position: true, to_velocity: true }.passes(stage);
    }
    Adder { sums, to_position: true, to_velocity: false }.passes(stage);
    Adder { sums, to_position: false, to_velocity: true }.passes(stage);
    let mut adder = Adder { sums, to_position: true, to_velocity: true };
    for pair in stage {
        adder.others::<S, 0>(pair);
        adder.others::<S, 1>(pair);
        adder.others::<S, 2>(pair);
    }
}
