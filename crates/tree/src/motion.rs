//! Where gas is heading: the straight path of each particle's step, and a tree of bounds on those paths.

use std::array::from_fn;

use bytemuck::{Pod, Zeroable};
use sphs_particles::{Gas, Space, Tick, Ticks, Vector};

use crate::extent::{Extent, larger, smaller};

/// The children of a node.
const FAN: usize = 8;

/// What is left of a gas particle's step.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Path {
    position: Vector,
    velocity: Vector,
    pub(crate) end: Tick,
    /// h at the start of the step.
    pub(crate) reach: f32,
    /// The particle's index on its rank.
    pub(crate) index: u32,
}

impl Path {
    /// Of the particle at `index`, from `now` on.
    #[inline]
    pub(crate) fn new(gas: &[Gas], index: u32, now: Tick, ticks: Ticks) -> Self {
        let Gas { body, smoothing_length: reach, .. } = &gas[index as usize];
        let (position, velocity) = (body.position_at(now, ticks), body.drift_velocity(ticks));
        Self { position, velocity, end: body.end, reach: *reach, index }
    }
}

/// Bounds on some paths.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Motion {
    /// The positions at the tick `start`, and the largest h.
    pub extent: Extent,
    /// A box in the space of velocities.
    pub velocities: Extent,
    start: Tick,
    /// The last end of a step.
    pub end: Tick,
}

impl Motion {
    const EMPTY: Self = Self { extent: Extent::EMPTY, velocities: Extent::EMPTY, start: 0, end: 0 };

    /// Of one path that starts `now`.
    #[inline]
    pub fn of(path: &Path, now: Tick) -> Self {
        let extent = Extent::point(path.position, path.reach.into());
        Self { extent, velocities: Extent::point(path.velocity, 0.0), start: now, end: path.end }
    }

    /// Of parts that all start `now`.
    #[inline]
    pub fn around(parts: impl Iterator<Item = Self>, now: Tick) -> Self {
        parts.fold(Self { start: now, ..Self::EMPTY }, |whole, part| Self {
            extent: whole.extent.union(part.extent),
            velocities: whole.velocities.union(part.velocities),
            start: now,
            end: whole.end.max(part.end),
        })
    }

    /// The same paths from a later tick on.
    #[inline]
    pub fn at(&self, tick: Tick, ticks: Ticks) -> Self {
        let (Self { extent, velocities, .. }, time) = (self, ticks.drift(self.start, tick));
        let low = from_fn(|k| extent.low[k] + velocities.low[k] * time);
        let high = from_fn(|k| extent.high[k] + velocities.high[k] * time);
        Self { extent: Extent { low, high, ..*extent }, start: tick, ..*self }
    }

    /// The box that the paths stay in.
    pub fn swept(&self, ticks: Ticks) -> Extent {
        self.extent.union(self.at(self.end, ticks).extent)
    }

    /// Within `time`, no image of one of these paths comes closer to one of the `other`'s than the root of
    /// this. Both must have the same start.
    #[inline]
    pub fn closest_squared(&self, other: &Self, time: f64, space: Space) -> f64 {
        let gap = |k: usize| {
            let slowest = other.velocities.low[k] - self.velocities.high[k];
            let fastest = other.velocities.high[k] - self.velocities.low[k];
            let low = other.extent.low[k] - self.extent.high[k] + smaller(slowest * time, 0.0);
            let high = other.extent.high[k] - self.extent.low[k] + larger(fastest * time, 0.0);
            match space {
                Space::Periodic(sides) if larger(-low, high) > 0.5 * sides[k] => {
                    let image_below = (low / sides[k]).floor() * sides[k];
                    smaller(low - image_below, image_below + sides[k] - high)
                }
                _ => larger(low, -high),
            }
        };
        larger(gap(0), 0.0).powi(2) + larger(gap(1), 0.0).powi(2) + larger(gap(2), 0.0).powi(2)
    }
}

/// The motion of each block of particles, of each eight of those, and so on up to that of all.
#[derive(Debug, Default)]
pub(crate) struct MotionTree {
    levels: Vec<Vec<Motion>>,
}

fn family(level: &[Motion], parent: usize) -> &[Motion] {
    &level[parent * FAN..level.len().min((parent + 1) * FAN)]
}

fn parent_of(family: &[Motion], ticks: Ticks) -> Motion {
    let latest = family.iter().map(|child| child.start).max().unwrap_or(0);
    Motion::around(family.iter().map(|child| child.at(latest, ticks)), latest)
}

impl MotionTree {
    pub fn new(blocks: Vec<Motion>, ticks: Ticks) -> Self {
        let mut levels = vec![blocks];
        while let Some(level) = levels.last().filter(|level| level.len() > 1) {
            levels.push(level.chunks(FAN).map(|family| parent_of(family, ticks)).collect());
        }
        Self { levels }
    }

    /// Gives some blocks, in ascending order, new motions.
    pub fn update(&mut self, mut changes: Vec<(usize, Motion)>, ticks: Ticks) {
        for level in &mut self.levels {
            changes.iter().for_each(|&(node, motion)| level[node] = motion);
            let parents = changes.chunk_by(|a, b| a.0 / FAN == b.0 / FAN).map(|siblings| siblings[0].0 / FAN);
            changes = parents.map(|parent| (parent, parent_of(family(level, parent), ticks))).collect();
        }
    }

    /// The motion of all blocks.
    pub fn whole(&self) -> Motion {
        self.levels.last().and_then(|level| level.first()).copied().unwrap_or(Motion::EMPTY)
    }

    /// Shows `enter` the root, and the children of each node that it accepts. A block comes with its index.
    pub fn walk(&self, enter: &mut impl FnMut(&Motion, Option<usize>) -> bool) {
        descend(&self.levels, 0, enter);
    }
}

fn descend(levels: &[Vec<Motion>], parent: usize, enter: &mut impl FnMut(&Motion, Option<usize>) -> bool) {
    let Some((level, below)) = levels.split_last() else {
        return;
    };
    for (motion, node) in family(level, parent).iter().zip(parent * FAN..) {
        if enter(motion, below.is_empty().then_some(node)) {
            descend(below, node, enter);
        }
    }
}
