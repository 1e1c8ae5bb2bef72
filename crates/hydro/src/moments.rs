//! The sums behind the quadratic fit: 35 moments of the positions and 30 of the velocities.
//!
//! With (x, y, z) = r_i − r_j and the weight w = m_j f(q). There are more sums than registers,
//! so a few dozen turns at a time are staged in the cache and passed over three times. Each pass
//! takes the monomials that share their first factors.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_tree::{Lanes, MAX_LANES, NeighbourList, Row, Triple, align_frame};

use self::term::*;
use crate::shape::{Shape, depth};
use crate::source::Sources;

/// The powers of x, y and z in the ten terms of the fit.
pub(crate) const TERMS: [[usize; 3]; 10] = [
    [0, 0, 0],
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
    [2, 0, 0],
    [0, 2, 0],
    [0, 0, 2],
    [1, 1, 0],
    [1, 0, 1],
    [0, 1, 1],
];

/// Places in [`TERMS`].
pub(crate) mod term {
    pub const ONE: usize = 0;
    pub const X: usize = 1;
    pub const Y: usize = 2;
    pub const Z: usize = 3;
    pub const XX: usize = 4;
    pub const YY: usize = 5;
    pub const ZZ: usize = 6;
    pub const XY: usize = 7;
    pub const XZ: usize = 8;
    pub const YZ: usize = 9;
}

/// As many turns as leave room for the sources in a 32 KiB cache.
const STAGE: usize = 48;

/// The first pass works on weights this many turns ahead of its sums.
const AHEAD: usize = 2;

#[derive(Clone, Copy)]
struct Pair<S: Simd, V> {
    offset: Triple<V>,
    /// The source's velocity and mass.
    motion: Row<S>,
    /// r², until the first pass puts w in its place.
    weight: V,
}

/// The sums of a group.
pub(crate) struct Moments<V> {
    /// Σ w xᵃ yᵇ zᶜ at `[a][b][c]`, for a + b + c ≤ 4.
    pub position: [[[V; 5]; 5]; 5],
    /// Σ w · term · (v_i − v_j).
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
    /// The first pass's share of one turn: the monomials that start from 1 or x.
    #[inline(always)]
    fn terms_in_x<S: Simd>(&mut self, w: V, Triple { x, y, z }: Triple<V>, velocity: Triple<V>)
    where
        V: Lanes<S>,
    {
        let wx = w * x;
        let wxx = wx * x;
        let (wxxx, wxxy, wxxz) = (wxx * x, wxx * y, wxx * z);
        self.term(ONE, w, velocity);
        self.term(X, wx, velocity);
        self.term(XX, wxx, velocity);
        self.moment([3, 0, 0], wxxx);
        self.moment([2, 1, 0], wxxy);
        self.moment([2, 0, 1], wxxz);
        self.product([4, 0, 0], wxxx, x);
        self.product([3, 1, 0], wxxx, y);
        self.product([3, 0, 1], wxxx, z);
        self.product([2, 2, 0], wxxy, y);
        self.product([2, 1, 1], wxxy, z);
        self.product([2, 0, 2], wxxz, z);
    }

    /// Those that start from y.
    #[inline(always)]
    fn terms_in_y<S: Simd>(&mut self, w: V, Triple { x, y, z }: Triple<V>, velocity: Triple<V>)
    where
        V: Lanes<S>,
    {
        let wy = w * y;
        let (wxy, wyy) = (wy * x, wy * y);
        let (wxyy, wyyy, wyyz) = (wyy * x, wyy * y, wyy * z);
        self.term(Y, wy, velocity);
        self.term(XY, wxy, velocity);
        self.term(YY, wyy, velocity);
        self.moment([1, 2, 0], wxyy);
        self.moment([0, 3, 0], wyyy);
        self.moment([0, 2, 1], wyyz);
        self.product([1, 1, 1], wxy, z);
        self.product([1, 3, 0], wyyy, x);
        self.product([0, 4, 0], wyyy, y);
        self.product([0, 3, 1], wyyy, z);
        self.product([1, 2, 1], wyyz, x);
        self.product([0, 2, 2], wyyz, z);
    }

    /// Those that start from z.
    #[inline(always)]
    fn terms_in_z<S: Simd>(&mut self, w: V, Triple { x, y, z }: Triple<V>, velocity: Triple<V>)
    where
        V: Lanes<S>,
    {
        let wz = w * z;
        let (wxz, wyz, wzz) = (wz * x, wz * y, wz * z);
        let (wxzz, wyzz, wzzz) = (wzz * x, wzz * y, wzz * z);
        self.term(Z, wz, velocity);
        self.term(XZ, wxz, velocity);
        self.term(YZ, wyz, velocity);
        self.term(ZZ, wzz, velocity);
        self.moment([1, 0, 2], wxzz);
        self.moment([0, 1, 2], wyzz);
        self.moment([0, 0, 3], wzzz);
        self.product([1, 1, 2], wxzz, y);
        self.product([1, 0, 3], wzzz, x);
        self.product([0, 1, 3], wzzz, y);
        self.product([0, 0, 4], wzzz, z);
    }

    /// The second and third passes.
    #[inline(always)]
    fn later_passes<S: Simd>(&mut self, simd: S, stage: &[Pair<S, V>], own: Triple<V>)
    where
        V: Lanes<S>,
    {
        for pair in stage {
            self.terms_in_y(pair.weight, pair.offset, own - pair.motion.vector(simd));
        }
        for pair in stage {
            self.terms_in_z(pair.weight, pair.offset, own - pair.motion.vector(simd));
        }
    }

    /// Adds a weighted term of the fit to its moment and to its velocity sums.
    #[inline(always)]
    fn term<S: Simd>(&mut self, term: usize, weighted: V, velocity: Triple<V>)
    where
        V: Lanes<S>,
    {
        self.moment(TERMS[term], weighted);
        if self.to_velocity {
            self.sums.velocity[term].add_scaled(weighted, velocity);
        }
    }

    #[inline(always)]
    fn moment<S: Simd>(&mut self, [a, b, c]: [usize; 3], value: V)
    where
        V: Lanes<S>,
    {
        if self.to_position {
            self.sums.position[a][b][c] += value;
        }
    }

    #[inline(always)]
    fn product<S: Simd>(&mut self, [a, b, c]: [usize; 3], value: V, factor: V)
    where
        V: Lanes<S>,
    {
        if self.to_position {
            self.sums.position[a][b][c].add_product(value, factor);
        }
    }
}

/// Sums over the list.
#[simd]
pub(crate) fn moments<S: Simd, V: Lanes<S>, K: Shape>(
    simd: S,
    sources: Sources,
    list: &NeighbourList,
    h: V,
    velocity: Triple<V>,
) -> Moments<V> {
    let inverse_h = V::splat(simd, 1.0) / h;
    let (zero, zeros) = (V::splat(simd, 0.0), Triple::splat(simd, [0.0; 3]));
    let mut sums = Moments { position: [[[zero; 5]; 5]; 5], velocity: [zeros; 10], kernel: zero };
    let mut stage = [Pair { offset: zeros, motion: Row::zero(simd), weight: zero }; STAGE + AHEAD];
    for start in (0..list.turns()).step_by(STAGE) {
        let mut count = 0;
        list.for_some::<S, V>(
            simd,
            sources.cloud,
            start..list.turns().min(start + STAGE),
            #[inline(always)]
            |turn, d| {
                stage[count] = Pair { offset: d, motion: sources.motion(simd, turn), weight: d.dot(d) };
                count += 1;
            },
        );
        add_stage::<S, V, K>(simd, &mut stage, count, inverse_h, velocity, &mut sums);
    }
    sums
}

/// Adds the first `count` turns of the stage, for targets with this 1/h and this `own` velocity.
#[simd]
#[inline(never)]
fn add_stage<S: Simd, V: Lanes<S>, K: Shape>(
    simd: S,
    stage: &mut [Pair<S, V>; STAGE + AHEAD],
    count: usize,
    inverse_h: V,
    own: Triple<V>,
    sums: &mut Moments<V>,
) {
    align_frame();
    // Only AVX-512 has the registers for both kinds of sum at once.
    let both = V::LEN == MAX_LANES;
    let count = count.min(STAGE);
    let mut add = Adder { sums, to_position: true, to_velocity: both };

    // A weight is one long chain of operations. Spread over three turns, it runs beside the sums.
    let (mut f, mut r) = (K::value(depth(stage[0].weight.sqrt(), inverse_h)), stage[1].weight.sqrt());
    for turn in 0..count {
        let Pair { offset, motion, .. } = stage[turn];
        let [_, _, _, mass] = motion.spread::<V>(simd);
        let weight = f * mass;
        add.sums.kernel += f;
        stage[turn].weight = weight;
        (f, r) = (K::value(depth(r, inverse_h)), stage[turn + AHEAD].weight.sqrt());
        add.terms_in_x(weight, offset, own - motion.vector(simd));
    }
    add.later_passes(simd, &stage[..count], own);

    if !both {
        (add.to_position, add.to_velocity) = (false, true);
        for pair in &stage[..count] {
            add.terms_in_x(pair.weight, pair.offset, own - pair.motion.vector(simd));
        }
        add.later_passes(simd, &stage[..count], own);
    }
}
