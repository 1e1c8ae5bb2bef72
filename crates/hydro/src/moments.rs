//! The sums behind the quadratic fit: 35 moments of the positions and 30 of the velocities.
//!
//! With (x, y, z) = r_i − r_j and the weight w = m_j f(q). There are more sums than registers,
//! so a few dozen sources at a time are staged in the cache and passed over three times. Each pass
//! takes the monomials that share their first factors.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_tree::{Lanes, NeighbourList, Triple};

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
}

impl<V> Moments<V> {
    /// Adds a weighted term of the fit to its moment and to its velocity sums.
    #[inline(always)]
    fn add_term<S: Simd>(&mut self, term: usize, weighted: V, velocity: Triple<V>)
    where
        V: Lanes<S>,
    {
        let [a, b, c] = TERMS[term];
        self.position[a][b][c] += weighted;
        self.velocity[term].add_scaled(weighted, velocity);
    }
}

/// Sums over the list.
#[simd]
pub(crate) fn moments<S: Simd, V: Lanes<S>, K: Shape>(
    simd: S,
    sources: Sources,
    list: &NeighbourList,
    inverse_h: V,
    velocity: Triple<V>,
) -> Moments<V> {
    let (zero, zeros) = (V::splat(simd, 0.0), Triple::splat(simd, [0.0; 3]));
    let mut sums = Moments { position: [[[zero; 5]; 5]; 5], velocity: [zeros; 10] };
    let mut stage = [Pair { weight: zero, offset: zeros, velocity: [0.0; 3] }; STAGE];
    let mut staged = 0;
    list.pipeline::<S, V, _>(
        simd,
        sources.cloud,
        (&Source::default(), zeros, zero),
        #[inline(always)]
        |j, d| (&sources.records[j as usize], d, d.dot(d).sqrt()),
        #[inline(always)]
        |&(source, offset, r)| {
            let weight = K::value(depth(r, inverse_h)) * source.mass;
            stage[staged % STAGE] = Pair { weight, offset, velocity: source.velocity };
            staged += 1;
            if staged % STAGE == 0 {
                add_stage(simd, &stage, velocity, &mut sums);
            }
        },
    );
    add_stage(simd, &stage[..staged % STAGE], velocity, &mut sums);
    sums
}

#[simd]
#[inline(never)]
fn add_stage<S: Simd, V: Lanes<S>>(simd: S, stage: &[Pair<V>], own: Triple<V>, sums: &mut Moments<V>) {
    use term::*;

    for &Pair { weight: w, offset: Triple { x, y, z }, velocity } in stage {
        let velocity = own - Triple::splat(simd, velocity);
        let wx = w * x;
        let wxx = wx * x;
        let (wxxx, wxxy, wxxz) = (wxx * x, wxx * y, wxx * z);
        sums.add_term(ONE, w, velocity);
        sums.add_term(X, wx, velocity);
        sums.add_term(XX, wxx, velocity);
        let m = &mut sums.position;
        m[3][0][0] += wxxx;
        m[2][1][0] += wxxy;
        m[2][0][1] += wxxz;
        m[4][0][0].add_product(wxxx, x);
        m[3][1][0].add_product(wxxx, y);
        m[3][0][1].add_product(wxxx, z);
        m[2][2][0].add_product(wxxy, y);
        m[2][1][1].add_product(wxxy, z);
        m[2][0][2].add_product(wxxz, z);
    }
    for &Pair { weight: w, offset: Triple { x, y, z }, velocity } in stage {
        let velocity = own - Triple::splat(simd, velocity);
        let wy = w * y;
        let (wxy, wyy) = (wy * x, wy * y);
        let (wxyy, wyyy, wyyz) = (wyy * x, wyy * y, wyy * z);
        sums.add_term(Y, wy, velocity);
        sums.add_term(XY, wxy, velocity);
        sums.add_term(YY, wyy, velocity);
        let m = &mut sums.position;
        m[1][2][0] += wxyy;
        m[0][3][0] += wyyy;
        m[0][2][1] += wyyz;
        m[1][1][1].add_product(wxy, z);
        m[1][3][0].add_product(wyyy, x);
        m[0][4][0].add_product(wyyy, y);
        m[0][3][1].add_product(wyyy, z);
        m[1][2][1].add_product(wyyz, x);
        m[0][2][2].add_product(wyyz, z);
    }
    for &Pair { weight: w, offset: Triple { x, y, z }, velocity } in stage {
        let velocity = own - Triple::splat(simd, velocity);
        let wz = w * z;
        let (wxz, wyz, wzz) = (wz * x, wz * y, wz * z);
        let (wxzz, wyzz, wzzz) = (wzz * x, wzz * y, wzz * z);
        sums.add_term(Z, wz, velocity);
        sums.add_term(XZ, wxz, velocity);
        sums.add_term(YZ, wyz, velocity);
        sums.add_term(ZZ, wzz, velocity);
        let m = &mut sums.position;
        m[1][0][2] += wxzz;
        m[0][1][2] += wyzz;
        m[0][0][3] += wzzz;
        m[1][1][2].add_product(wxzz, y);
        m[1][0][3].add_product(wzzz, x);
        m[0][1][3].add_product(wzzz, y);
        m[0][0][4].add_product(wzzz, z);
    }
}
