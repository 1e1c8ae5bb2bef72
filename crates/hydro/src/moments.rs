//! The sums behind the quadratic fit: 35 moments of the positions and 30 of the velocities.
//!
//! With (x, y, z) = r_i − r_j and the weight w = m_j f(q). There are more sums than registers,
//! so a few dozen turns at a time are staged in the cache and passed over three times. Each pass
//! takes the monomials that start from one axis.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_tree::{Lanes, MAX_LANES, NeighbourList, Row, Triple, align_frame};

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

/// As many turns as leave room for the sources in a 32 KiB cache.
const STAGE: usize = 48;

#[derive(Clone, Copy)]
struct Pair<S: Simd, V> {
    offset: Triple<V>,
    /// The source's velocity and mass.
    motion: Row<S>,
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

        // The sums that belong to no axis are shared out.
        match AXIS {
            0 => self.moment([0, 0, 0], w),
            1 => self.product([1, 1, 1], wab, c),
            _ => {}
        }
        if self.to_velocity {
            let Triple { x, y, z } = &mut self.sums.velocity[0];
            [x, y, z][AXIS].add_product(w, [velocity.x, velocity.y, velocity.z][AXIS]);
        }
    }

    #[inline(always)]
    fn passes<S: Simd>(mut self, simd: S, stage: &[Pair<S, V>], own: Triple<V>)
    where
        V: Lanes<S>,
    {
        for pair in stage {
            self.turn::<S, 0>(pair.weight, pair.offset, pair.motion.vector(simd) - own);
        }
        for pair in stage {
            self.turn::<S, 1>(pair.weight, pair.offset, pair.motion.vector(simd) - own);
        }
        for pair in stage {
            self.turn::<S, 2>(pair.weight, pair.offset, pair.motion.vector(simd) - own);
        }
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
    let inverse_h = V::splat(simd, 1.0) / h;
    let (zero, zeros) = (V::splat(simd, 0.0), Triple::splat(simd, [0.0; 3]));
    let mut sums = Moments { position: [zero; 35], velocity: [zeros; 10], kernel: zero };
    let idle = Pair { offset: zeros, motion: Row::splat(simd, 0.0), weight: zero };
    let (mut stage, mut count, mut kernel) = ([idle; STAGE], 0, zero);
    list.pipeline::<S, V, _>(
        simd,
        sources.cloud,
        sources.sites,
        (idle.offset, idle.motion, h + h),
        #[inline(always)]
        |meeting| {
            let (d, [_, motion]) = (meeting.separation(), meeting.site);
            (d, motion, d.dot(d).sqrt())
        },
        #[inline(always)]
        |&(offset, motion, r)| {
            let (f, [.., mass]) = (W::value(one_minus_q(r, inverse_h)), motion.spread::<V>(simd));
            kernel += f;
            stage[count] = Pair { offset, motion, weight: f * mass };
            count += 1;
            if count == STAGE {
                add_stage(simd, &stage, velocity, &mut sums);
                count = 0;
            }
        },
    );
    add_stage(simd, &stage[..count], velocity, &mut sums);
    sums.kernel = kernel;
    sums
}

/// Adds the staged pairs, for targets with this `own` velocity.
#[simd]
#[inline(never)]
fn add_stage<S: Simd, V: Lanes<S>>(simd: S, stage: &[Pair<S, V>], own: Triple<V>, sums: &mut Moments<V>) {
    align_frame();
    // Only AVX-512 has the registers for both kinds of sum at once.
    if V::LEN == MAX_LANES {
        Adder { sums, to_position: true, to_velocity: true }.passes(simd, stage, own);
    } else {
        Adder { sums, to_position: true, to_velocity: false }.passes(simd, stage, own);
        Adder { sums, to_position: false, to_velocity: true }.passes(simd, stage, own);
    }
}
