//! Vectors of f32 lanes, and the choice of instruction set at run time.
//!
//! The loops use only operations that IEEE 754 defines to the last bit, and never sum across lanes.

use std::ops::{Add, Mul, Sub};

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x4};
use fearless_simd_macros::simd;

/// The most lanes that any instruction set has.
pub const MAX_LANES: usize = 16;

/// A vector with one f32 for each target of a group.
pub trait Lanes<S: Simd>: SimdFloat<S, Element = f32> {
    /// The first lanes of a per-target array.
    #[inline(always)]
    fn load(simd: S, values: &[f32; MAX_LANES]) -> Self {
        Self::from_slice(simd, &values[..Self::LEN])
    }

    /// A constant for a loop that is short of registers. Where the compiler can see the number it broadcasts
    /// it afresh in every turn, and that costs as much as an addition.
    #[inline(always)]
    fn held(simd: S, number: f32) -> Self {
        std::hint::black_box(Self::splat(simd, number))
    }

    /// Adds `a · b` with one rounding.
    #[inline(always)]
    fn add_product(&mut self, a: Self, b: Self) {
        *self = a.mul_add(b, *self);
    }
}

impl<S: Simd, V: SimdFloat<S, Element = f32>> Lanes<S> for V {}

/// Work that is written once for all instruction sets.
pub trait LaneTask {
    /// What the work gives.
    type Output;
    /// Does the work with vectors `V`. Only if inlined is it compiled for their instruction set.
    fn run<S: Simd, V: Lanes<S>>(self, simd: S) -> Self::Output;
}

/// An instruction set that this machine has.
#[derive(Clone, Copy, Debug)]
pub struct InstructionSet(Choice);

#[derive(Clone, Copy, Debug)]
enum Choice {
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    #[cfg(target_arch = "x86_64")]
    Sse2(fearless_simd::Sse2),
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon),
}

impl InstructionSet {
    /// All that this machine has, fastest first.
    pub fn available() -> Vec<Self> {
        let level = Level::new();
        let choices = [
            #[cfg(target_arch = "x86_64")]
            level.as_avx512().map(Choice::Avx512),
            #[cfg(target_arch = "x86_64")]
            level.as_avx2().map(Choice::Avx2),
            #[cfg(target_arch = "x86_64")]
            level.as_sse2().map(Choice::Sse2),
            #[cfg(target_arch = "aarch64")]
            level.as_neon().map(Choice::Neon),
        ];
        choices.into_iter().flatten().map(Self).collect()
    }

    /// The fastest that this machine has.
    pub fn best() -> Self {
        Self::available()[0]
    }

    /// The name that users see.
    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Choice::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Choice::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Choice::Sse2(_) => "sse2",
            #[cfg(target_arch = "aarch64")]
            Choice::Neon(_) => "neon",
        }
    }

    /// The number of lanes, and so of targets in a group.
    pub fn lanes(self) -> usize {
        struct Count;
        impl LaneTask for Count {
            type Output = usize;
            fn run<S: Simd, V: Lanes<S>>(self, _: S) -> usize {
                V::LEN
            }
        }
        self.run(Count)
    }

    /// Does `task` with this instruction set.
    pub fn run<T: LaneTask>(self, task: T) -> T::Output {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Choice::Avx512(simd) => run_with::<_, fearless_simd::f32x16<_>, T>(simd, task),
            #[cfg(target_arch = "x86_64")]
            Choice::Avx2(simd) => run_with::<_, fearless_simd::f32x8<_>, T>(simd, task),
            #[cfg(target_arch = "x86_64")]
            Choice::Sse2(simd) => run_with::<_, f32x4<_>, T>(simd, task),
            #[cfg(target_arch = "aarch64")]
            Choice::Neon(simd) => run_with::<_, f32x4<_>, T>(simd, task),
        }
    }
}

#[simd]
fn run_with<S: Simd, V: Lanes<S>, T: LaneTask>(simd: S, task: T) -> T::Output {
    task.run::<S, V>(simd)
}

/// Makes the compiler align the calling function's stack frame to a cache line. Otherwise it lets vectors
/// that it keeps there straddle two lines, and fetching them takes half as long again.
#[inline(always)]
pub fn align_frame() {
    #[repr(align(64))]
    struct Line(#[expect(dead_code, reason = "without a size it would take no place in the frame")] u8);
    std::hint::black_box(&mut Line(0));
}

/// A vector in space for each lane.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "the components need no words")]
pub struct Triple<V> {
    pub x: V,
    pub y: V,
    pub z: V,
}

impl<V> Triple<V> {
    /// The same vector in every lane.
    #[inline(always)]
    pub fn splat<S: Simd>(simd: S, [x, y, z]: [f32; 3]) -> Self
    where
        V: Lanes<S>,
    {
        Self { x: V::splat(simd, x), y: V::splat(simd, y), z: V::splat(simd, z) }
    }

    /// From one per-target array for each axis.
    #[inline(always)]
    pub fn load<S: Simd>(simd: S, [x, y, z]: &[[f32; MAX_LANES]; 3]) -> Self
    where
        V: Lanes<S>,
    {
        Self { x: V::load(simd, x), y: V::load(simd, y), z: V::load(simd, z) }
    }

    /// The vector in one lane.
    #[inline(always)]
    pub fn lane<S: Simd>(&self, lane: usize) -> [f32; 3]
    where
        V: Lanes<S>,
    {
        [self.x[lane], self.y[lane], self.z[lane]]
    }

    /// The scalar product.
    #[inline(always)]
    pub fn dot<S: Simd>(self, other: Self) -> V
    where
        V: Lanes<S>,
    {
        self.z.mul_add(other.z, self.y.mul_add(other.y, self.x * other.x))
    }

    /// The vector product.
    #[inline(always)]
    pub fn cross<S: Simd>(self, other: Self) -> Self
    where
        V: Lanes<S>,
    {
        Self {
            x: self.y.mul_sub(other.z, self.z * other.y),
            y: self.z.mul_sub(other.x, self.x * other.z),
            z: self.x.mul_sub(other.y, self.y * other.x),
        }
    }

    /// Adds `factor · vector`.
    #[inline(always)]
    pub fn add_scaled<S: Simd>(&mut self, factor: V, vector: Self)
    where
        V: Lanes<S>,
    {
        self.x.add_product(factor, vector.x);
        self.y.add_product(factor, vector.y);
        self.z.add_product(factor, vector.z);
    }
}

impl<V: Add<Output = V>> Add for Triple<V> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y, z: self.z + other.z }
    }
}

impl<V: Sub<Output = V>> Sub for Triple<V> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y, z: self.z - other.z }
    }
}

impl<V: Copy + Mul<Output = V>> Mul<V> for Triple<V> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: V) -> Self {
        Self { x: self.x * factor, y: self.y * factor, z: self.z * factor }
    }
}
