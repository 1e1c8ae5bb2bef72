//! The moments of a cell of the octree.

use std::array::from_fn;

use bytemuck::{Pod, Zeroable};
use sphs_particles::Vector;

/// A particle as a source of gravity.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub struct PointMass {
    pub(super) position: Vector,
    pub(super) mass: f32,
    /// The radius of the softened mass distribution.
    pub(super) support: f32,
}

/// The axes of the six second moments.
pub(super) const PAIRS: [(usize, usize); 6] = [(0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2)];

/// What is known of a cell from afar.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub(super) struct Multipole {
    /// The centre of mass.
    pub centre: Vector,
    pub mass: f32,
    /// No particle with mass is further from the centre.
    pub radius: f32,
    /// Σ m sₐ s_b about the centre.
    pub second: [f32; 6],
    pub least_support: f32,
    pub most_support: f32,
}

impl From<&PointMass> for Multipole {
    #[inline]
    fn from(point: &PointMass) -> Self {
        let PointMass { position: centre, mass, support } = *point;
        Self { centre, mass, radius: 0.0, second: [0.0; 6], least_support: support, most_support: support }
    }
}

impl Multipole {
    /// Of some parts together. Those without mass count for nothing, and a cell of no others has no mass.
    #[inline]
    pub fn of(parts: impl Iterator<Item = Self> + Clone) -> Self {
        let parts = parts.filter(|part| part.mass > 0.0);
        // Offsets from one part keep the accuracy of a small cell far from the origin.
        let Some(Self { centre: anchor, .. }) = parts.clone().next() else {
            return Self::default();
        };
        let (mut mass, mut first) = (0.0, [0.0; 3]);
        for part in parts.clone() {
            mass += f64::from(part.mass);
            (0..3).for_each(|k| first[k] += f64::from(part.mass) * (part.centre[k] - anchor[k]));
        }
        let centre: Vector = from_fn(|k| anchor[k] + first[k] / mass);
        let mut whole = Self { centre, mass: mass as f32, least_support: f32::INFINITY, ..Self::default() };
        for part in parts {
            let s: [f32; 3] = from_fn(|k| (part.centre[k] - centre[k]) as f32);
            for (i, (a, b)) in PAIRS.into_iter().enumerate() {
                whole.second[i] += part.second[i] + part.mass * s[a] * s[b];
            }
            whole.radius = whole.radius.max((s[0] * s[0] + s[1] * s[1] + s[2] * s[2]).sqrt() + part.radius);
            whole.least_support = whole.least_support.min(part.least_support);
            whole.most_support = whole.most_support.max(part.most_support);
        }
        whole
    }

    /// Σ m s².
    #[inline]
    pub fn trace(&self) -> f32 {
        self.second[0] + self.second[1] + self.second[2]
    }
}

/// A cell in a list where each is followed by its subtree.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub struct Node {
    pub(super) multipole: Multipole,
    /// The number of nodes in its subtree, itself included.
    pub(super) size: u32,
    /// A leaf's point masses. Other nodes have none, nor has a leaf that its receiver will not open.
    pub(super) first: u32,
    pub(super) count: u32,
    /// In the root of a branch, its number among its owner's.
    pub(super) branch: u32,
}

impl Node {
    pub(super) fn points(&self) -> std::ops::Range<usize> {
        self.first as usize..(self.first + self.count) as usize
    }
}
