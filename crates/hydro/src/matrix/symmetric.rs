//! Symmetric 3 × 3 matrices.

use fearless_simd::prelude::*;
use sphs_tree::{Lanes, Triple};

#[derive(Clone, Copy)]
pub(super) struct Symmetric<V> {
    pub xx: V,
    pub yy: V,
    pub zz: V,
    pub xy: V,
    pub xz: V,
    pub yz: V,
}

impl<V: Copy> Symmetric<V> {
    /// From its entries, in the order of the fields.
    #[inline(always)]
    pub fn new([xx, yy, zz, xy, xz, yz]: [V; 6]) -> Self {
        Self { xx, yy, zz, xy, xz, yz }
    }

    /// The entries in one lane, in the same order.
    #[inline(always)]
    pub fn lane<S: Simd>(&self, lane: usize) -> [f32; 6]
    where
        V: Lanes<S>,
    {
        [self.xx[lane], self.yy[lane], self.zz[lane], self.xy[lane], self.xz[lane], self.yz[lane]]
    }

    /// Adds a bᵀ, for parallel a and b.
    #[inline(always)]
    pub fn add_outer<S: Simd>(&mut self, a: Triple<V>, b: Triple<V>)
    where
        V: Lanes<S>,
    {
        self.xx.add_product(a.x, b.x);
        self.yy.add_product(a.y, b.y);
        self.zz.add_product(a.z, b.z);
        self.xy.add_product(a.x, b.y);
        self.xz.add_product(a.x, b.z);
        self.yz.add_product(a.y, b.z);
    }

    /// `factor` times itself, plus `diagonal` times the identity.
    #[inline(always)]
    pub fn scaled_plus_identity<S: Simd>(self, factor: V, diagonal: V) -> Self
    where
        V: Lanes<S>,
    {
        Self {
            xx: self.xx.mul_add(factor, diagonal),
            yy: self.yy.mul_add(factor, diagonal),
            zz: self.zz.mul_add(factor, diagonal),
            xy: self.xy * factor,
            xz: self.xz * factor,
            yz: self.yz * factor,
        }
    }

    #[inline(always)]
    pub fn times<S: Simd>(self, vector: Triple<V>) -> Triple<V>
    where
        V: Lanes<S>,
    {
        let Self { xx, yy, zz, xy, xz, yz } = self;
        Triple {
            x: vector.dot(Triple { x: xx, y: xy, z: xz }),
            y: vector.dot(Triple { x: xy, y: yy, z: yz }),
            z: vector.dot(Triple { x: xz, y: yz, z: zz }),
        }
    }

    /// eᵀ M e.
    #[inline(always)]
    pub fn along<S: Simd>(self, e: Triple<V>) -> V
    where
        V: Lanes<S>,
    {
        let (twice_x, twice_y) = (e.x + e.x, e.y + e.y);
        let diagonal = Triple { x: e.x * e.x, y: e.y * e.y, z: e.z * e.z }.dot(Triple {
            x: self.xx,
            y: self.yy,
            z: self.zz,
        });
        self.yz
            .mul_add(twice_y * e.z, self.xz.mul_add(twice_x * e.z, self.xy.mul_add(twice_x * e.y, diagonal)))
    }

    #[inline(always)]
    pub fn trace<S: Simd>(self) -> V
    where
        V: Lanes<S>,
    {
        self.xx + self.yy + self.zz
    }

    /// The adjugate and the determinant, whose ratio is the inverse.
    #[inline(always)]
    pub fn adjugate<S: Simd>(self) -> (Self, V)
    where
        V: Lanes<S>,
    {
        let Self { xx, yy, zz, xy, xz, yz } = self;
        let adjugate = Self {
            xx: yy.mul_sub(zz, yz * yz),
            yy: xx.mul_sub(zz, xz * xz),
            zz: xx.mul_sub(yy, xy * xy),
            xy: xz.mul_sub(yz, xy * zz),
            xz: xy.mul_sub(yz, xz * yy),
            yz: xy.mul_sub(xz, yz * xx),
        };
        (adjugate, xz.mul_add(adjugate.xz, xy.mul_add(adjugate.xy, xx * adjugate.xx)))
    }
}
