//! A box around some particles, with the furthest that any of them reaches.

use std::array::from_fn;

use bytemuck::{Pod, Zeroable};
use sphs_particles::{Space, Vector};

/// The larger number, without the cost of `f64::max`'s care for NaN.
#[inline(always)]
pub(crate) fn larger<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

/// The smaller, likewise. Both give `b` if either is NaN.
#[inline(always)]
pub(crate) fn smaller<T: PartialOrd>(a: T, b: T) -> T {
    if a < b { a } else { b }
}

/// Bounds on the positions and the reach of some particles.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Extent {
    /// The lowest corner.
    pub low: Vector,
    /// The highest corner.
    pub high: Vector,
    /// The largest smoothing length or, in gravity, radius of softening.
    pub reach: f64,
}

impl Extent {
    /// Holds nothing and touches nothing.
    pub const EMPTY: Self = Self { low: [f64::INFINITY; 3], high: [f64::NEG_INFINITY; 3], reach: 0.0 };

    /// Of one particle.
    #[inline]
    pub fn point(position: Vector, reach: f64) -> Self {
        Self { low: position, high: position, reach }
    }

    /// Of all these.
    #[inline]
    pub fn around(parts: impl IntoIterator<Item = Self>) -> Self {
        parts.into_iter().fold(Self::EMPTY, Self::union)
    }

    /// Of both.
    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self {
            low: from_fn(|k| smaller(self.low[k], other.low[k])),
            high: from_fn(|k| larger(self.high[k], other.high[k])),
            reach: larger(self.reach, other.reach),
        }
    }

    /// Whether it holds no particle.
    pub fn is_empty(&self) -> bool {
        self.low[0] > self.high[0]
    }

    /// Whether `other` lies inside and reaches no further.
    pub fn contains(&self, other: &Self) -> bool {
        self.union(*other) == *self
    }

    /// The axis along which the box is longest, and that length.
    pub fn longest_side(&self) -> (usize, f64) {
        let side = |k: usize| (k, self.high[k] - self.low[k]);
        [side(1), side(2)].into_iter().fold(side(0), |best, next| if next.1 > best.1 { next } else { best })
    }

    /// The square of the distance from the box to a point.
    #[inline]
    pub fn squared_distance(&self, point: Vector) -> f64 {
        let gap = |k: usize| larger(larger(self.low[k] - point[k], point[k] - self.high[k]), 0.0);
        gap(0) * gap(0) + gap(1) * gap(1) + gap(2) * gap(2)
    }

    /// The square of the largest distance between a point of this box and one of the other.
    #[inline]
    pub fn furthest_squared(&self, other: &Self) -> f64 {
        (0..3).map(|k| larger(self.high[k] - other.low[k], other.high[k] - self.low[k]).powi(2)).sum()
    }

    /// Whether the box and some image of a particle are within the reach of either.
    #[inline]
    pub(crate) fn touches(&self, mut position: Vector, reach: f64, space: Space) -> bool {
        if let Space::Periodic(sides) = space {
            for k in 0..3 {
                let offset = position[k] - 0.5 * (self.low[k] + self.high[k]);
                if offset.abs() > 0.5 * sides[k] {
                    position[k] -= sides[k] * (offset / sides[k]).round();
                }
            }
        }
        let reach = larger(self.reach, reach);
        self.squared_distance(position) <= reach * reach
    }

    /// Along each axis, the first and last image of `sources` that comes within `reach` of this box.
    pub(crate) fn images(&self, sources: &Self, reach: f64, space: Space) -> [(i64, i64); 3] {
        let Space::Periodic(sides) = space else {
            return [(0, 0); 3];
        };
        from_fn(|k| {
            let first = (self.low[k] - reach - sources.high[k]) / sides[k];
            let last = (self.high[k] + reach - sources.low[k]) / sides[k];
            (first.ceil() as i64, last.floor() as i64)
        })
    }

    /// The box as seen from sources that are displaced by `shift`.
    #[inline]
    pub(crate) fn seen_from(&self, shift: Vector) -> Self {
        Self {
            low: from_fn(|k| self.low[k] - shift[k]),
            high: from_fn(|k| self.high[k] - shift[k]),
            reach: self.reach,
        }
    }
}

/// The displacements of a range of images, in the order that every sum takes them.
pub(crate) fn shifts([x, y, z]: [(i64, i64); 3], space: Space) -> impl Iterator<Item = Vector> {
    let sides = match space {
        Space::Open => [0.0; 3],
        Space::Periodic(sides) => sides,
    };
    (x.0..=x.1).flat_map(move |i| {
        (y.0..=y.1).flat_map(move |j| {
            (z.0..=z.1).map(move |k| [i as f64 * sides[0], j as f64 * sides[1], k as f64 * sides[2]])
        })
    })
}
