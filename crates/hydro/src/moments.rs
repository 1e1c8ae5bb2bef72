//! The sums behind the quadratic fit: 35 moments of the positions and 30 of the velocities.
//!
//! With (x, y, z) = r_i − r_j and the weight w = m_j f(q). There are more sums than registers,
//! so a few dozen sources at a time are staged in the cache and passed over three times. Each pass
//! takes the monomials that share their first factors.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_tree::{Lanes, MAX_LANES, NeighbourList, Triple};

use crate::shape::{Shape, depth};
use crate::source::{Source, Sources};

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

/// As many pairs as leave room in a 32 KiB cache.
const STAGE: usize = 64;

#[derive(Clone, Copy)]
struct Pair<V> {
    weight: V,
    offset: Triple<V>,
    velocity: [f32; 3],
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
struct Adder<'a, V, const POSITION: bool, const VELOCITY: bool>(&'a mut Moments<V>);

impl<V, const POSITION: bool, const VELOCITY: bool> Adder<'_, V, POSITION, VELOCITY> {
    /// Adds a weighted term of the fit to its moment and to its velocity sums.
    #[inline(always)]
    fn term<S: Simd>(&mut self, term: usize, weighted: V, velocity: Triple<V>)
    where
        V: Lanes<S>,
    {
        self.moment(TERMS[term], weighted);
        if VELOCITY {
            self.0.velocity[term].add_scaled(weighted, velocity);
        }
    }

    #[inline(always)]
    fn moment<S: Simd>(&mut self, [a, b, c]: [usize; 3], value: V)
    where
        V: Lanes<S>,
    {
        if POSITION {
            self.0.position[a][b][c] += value;
        }
    }

    #[inline(always)]
    fn product<S: Simd>(&mut self, [a, b, c]: [usize; 3], value: V, factor: V)
    where
        V: Lanes<S>,
    {
        if POSITION {
            self.0.position[a][b][c].add_product(value, factor);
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
    let mut stage = [Pair { weight: zero, offset: zeros, velocity: [0.0; 3] }; STAGE];
    let (mut staged, mut kernel) = (0, zero);
    list.pipeline::<S, V, _>(
        simd,
        sources.cloud,
        (&Source::default(), zeros, h + h),
        #[inline(always)]
        |j, d| (&sources.records[j as usize], d, d.dot(d).sqrt()),
        #[inline(always)]
        |&(source, offset, r)| {
            let f = K::value(depth(r, inverse_h));
            kernel += f;
            stage[staged % STAGE] = Pair { weight: f * source.mass, offset, velocity: source.velocity };
            staged += 1;
            if staged % STAGE == 0 {
                add_stage(simd, &stage, velocity, &mut sums);
            }
        },
    );
    add_stage(simd, &stage[..staged % STAGE], velocity, &mut sums);
    sums.kernel = kernel;
    sums
}

#[simd]
#[inline(never)]
fn add_stage<S: Simd, V: Lanes<S>>(simd: S, stage: &[Pair<V>], own: Triple<V>, sums: &mut Moments<V>) {
    // Only AVX-512 has the registers for both kinds of sum at once.
    if V::LEN == MAX_LANES {
        pass_over(simd, stage, own, Adder::<V, true, true>(sums));
    } else {
        pass_over(simd, stage, own, Adder::<V, true, false>(sums));
        pass_over(simd, stage, own, Adder::<V, false, true>(sums));
    }
}

#[inline(always)]
fn pass_over<S: Simd, V: Lanes<S>, const POSITION: bool, const VELOCITY: bool>(
    simd: S,
    stage: &[Pair<V>],
    own: Triple<V>,
    mut add: Adder<V, POSITION, VELOCITY>,
) {
    use term::*;

    for &Pair { weight: w, offset: Triple { x, y, z }, velocity } in stage {
        let velocity = own - Triple::splat(simd, velocity);
        let wx = w * x;
        let wxx = wx * x;
        let (wxxx, wxxy, wxxz) = (wxx * x, wxx * y, wxx * z);
        add.term(ONE, w, velocity);
        add.term(X, wx, velocity);
        add.term(XX, wxx, velocity);
        add.moment([3, 0, 0], wxxx);
        add.moment([2, 1, 0], wxxy);
        add.moment([2, 0, 1], wxxz);
        add.product([4, 0, 0], wxxx, x);
        add.product([3, 1, 0], wxxx, y);
        add.product([3, 0, 1], wxxx, z);
        add.product([2, 2, 0], wxxy, y);
        add.product([2, 1, 1], wxxy, z);
        add.product([2, 0, 2], wxxz, z);
    }
    for &Pair { weight: w, offset: Triple { x, y, z }, velocity } in stage {
        let velocity = own - Triple::splat(simd, velocity);
        let wy = w * y;
        let (wxy, wyy) = (wy * x, wy * y);
        let (wxyy, wyyy, wyyz) = (wyy * x, wyy * y, wyy * z);
        add.term(Y, wy, velocity);
        add.term(XY, wxy, velocity);
        add.term(YY, wyy, velocity);
        add.moment([1, 2, 0], wxyy);
        add.moment([0, 3, 0], wyyy);
        add.moment([0, 2, 1], wyyz);
        add.product([1, 1, 1], wxy, z);
        add.product([1, 3, 0], wyyy, x);
        add.product([0, 4, 0], wyyy, y);
        add.product([0, 3, 1], wyyy, z);
        add.product([1, 2, 1], wyyz, x);
        add.product([0, 2, 2], wyyz, z);
    }
    for &Pair { weight: w, offset: Triple { x, y, z }, velocity } in stage {
        let velocity = own - Triple::splat(simd, velocity);
        let wz = w * z;
        let (wxz, wyz, wzz) = (wz * x, wz * y, wz * z);
        let (wxzz, wyzz, wzzz) = (wzz * x, wzz * y, wzz * z);
        add.term(Z, wz, velocity);
        add.term(XZ, wxz, velocity);
        add.term(YZ, wyz, velocity);
        add.term(ZZ, wzz, velocity);
        add.moment([1, 0, 2], wxzz);
        add.moment([0, 1, 2], wyzz);
        add.moment([0, 0, 3], wzzz);
        add.product([1, 1, 2], wxzz, y);
        add.product([1, 0, 3], wzzz, x);
        add.product([0, 1, 3], wzzz, y);
        add.product([0, 0, 4], wzzz, z);
    }
}
