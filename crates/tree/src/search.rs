//! The neighbour search for one group of targets.
//!
//! The list holds every source that is within reach of any target, and perhaps a few more, in the
//! order (image, key, id). The separation of a pair depends on the two positions and the image
//! alone. So a sum in which a source out of reach adds zero does not depend on how the targets are
//! grouped.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_particles::Vector;

use crate::cloud::{BLOCK, Block, Cloud, split};
use crate::extent::{Extent, shifts};
use crate::lanes::{Lanes, MAX_LANES, Triple};

/// Which pairs are neighbours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// Those within the target's reach.
    OfTarget,
    /// Those within the reach of the target or of the source.
    OfEither,
}

/// The targets of a group, one to a lane. Spare lanes repeat a target.
#[derive(Clone, Debug)]
pub struct Targets {
    /// Coordinates by axis and lane.
    pub position: [[f64; MAX_LANES]; 3],
    /// How far to search around each.
    pub reach: [f32; MAX_LANES],
}

impl Targets {
    /// From each lane's position and reach.
    #[inline]
    pub fn new(target: impl Fn(usize) -> (Vector, f32)) -> Self {
        let mut targets = Self { position: [[0.0; MAX_LANES]; 3], reach: [0.0; MAX_LANES] };
        for lane in 0..MAX_LANES {
            let (position, reach) = target(lane);
            (0..3).for_each(|k| targets.position[k][lane] = position[k]);
            targets.reach[lane] = reach;
        }
        targets
    }

    #[inline(always)]
    fn extent(&self) -> Extent {
        let [x, y, z] = &self.position;
        Extent::around((0..MAX_LANES).map(|i| Extent::point([x[i], y[i], z[i]], f64::from(self.reach[i]))))
    }
}

/// The sources of one periodic image, and where the targets are as seen from it.
#[derive(Clone, Debug)]
struct Image {
    high: [[f32; MAX_LANES]; 3],
    low: [[f32; MAX_LANES]; 3],
    sources: Range<usize>,
}

/// The targets as seen from one image of the sources.
#[derive(Clone, Copy)]
pub struct Viewpoint<'a, V> {
    high: Triple<V>,
    low: Triple<V>,
    blocks: &'a [Block],
}

impl<V> Viewpoint<'_, V> {
    /// r_i − r_j for every target i.
    #[inline(always)]
    pub fn separation<S: Simd>(&self, source: u32) -> Triple<V>
    where
        V: Lanes<S>,
    {
        let (block, j) = (&self.blocks[source as usize / BLOCK], source as usize % BLOCK);
        Triple {
            x: (self.high.x - block.high[0][j]) + (self.low.x - block.low[0][j]),
            y: (self.high.y - block.high[1][j]) + (self.low.y - block.low[1][j]),
            z: (self.high.z - block.high[2][j]) + (self.low.z - block.low[2][j]),
        }
    }
}

/// The sources near a group. One list serves a thread for group after group.
#[derive(Debug, Default)]
pub struct NeighbourList {
    images: Vec<Image>,
    /// Only grows; the images say which part is in use.
    sources: Vec<u32>,
    blocks: Vec<u32>,
}

impl NeighbourList {
    /// The number of sources, each image counted.
    pub fn slots(&self) -> usize {
        self.images.last().map_or(0, |image| image.sources.end)
    }

    /// The number of images that have sources in the list.
    pub fn image_count(&self) -> usize {
        self.images.len()
    }

    /// The targets as seen from one of those images, and its sources.
    #[inline(always)]
    pub fn image<'a, S: Simd, V: Lanes<S>>(
        &'a self,
        simd: S,
        cloud: &'a Cloud,
        index: usize,
    ) -> (Viewpoint<'a, V>, &'a [u32]) {
        let image = &self.images[index];
        let (high, low) = (Triple::load(simd, &image.high), Triple::load(simd, &image.low));
        (Viewpoint { high, low, blocks: &cloud.blocks }, &self.sources[image.sources.clone()])
    }

    /// Finds the sources near `targets`, among the blocks that `wanted` accepts.
    pub fn search<S: Simd, V: Lanes<S>>(
        &mut self,
        simd: S,
        cloud: &Cloud,
        targets: &Targets,
        reach: Reach,
        wanted: impl Fn(usize) -> bool,
    ) {
        match reach {
            Reach::OfTarget => search::<S, V, false>(simd, self, cloud, targets, wanted),
            Reach::OfEither => search::<S, V, true>(simd, self, cloud, targets, wanted),
        }
    }
}

#[simd]
fn search<S: Simd, V: Lanes<S>, const TWO_SIDED: bool>(
    simd: S,
    list: &mut NeighbourList,
    cloud: &Cloud,
    targets: &Targets,
    wanted: impl Fn(usize) -> bool,
) {
    list.images.clear();
    if cloud.whole.is_empty() {
        return;
    }
    let group = targets.extent();
    let furthest = if TWO_SIDED { group.reach.max(cloud.whole.reach) } else { group.reach };
    for shift in shifts(group.images(&cloud.whole, 1.001 * furthest, cloud.space), cloud.space) {
        let mut query = group.seen_from(shift);
        let magnitude = (0..3).map(|k| query.low[k].abs().max(query.high[k].abs())).fold(0.0, f64::max);
        // Sources keep 48 bits of a coordinate, and the culls look at the first 24 of them.
        query.reach += magnitude * 1e-13;
        let slack = (magnitude * 5e-7) as f32;

        list.blocks.clear();
        cloud.tree.visit(simd, &query, TWO_SIDED, |block| {
            if wanted(block) {
                list.blocks.push(block as u32);
            }
        });
        if list.blocks.is_empty() {
            continue;
        }

        let start = list.slots();
        let room = start + (list.blocks.len() + 1) * BLOCK;
        if list.sources.len() < room {
            list.sources.resize(room, 0);
        }
        let found = &mut list.sources[start..room];
        let count = near_the_box::<S, TWO_SIDED>(simd, &cloud.blocks, &list.blocks, &query, slack, found);

        let mut image =
            Image { high: [[0.0; MAX_LANES]; 3], low: [[0.0; MAX_LANES]; 3], sources: start..start };
        for (k, &shift) in shift.iter().enumerate() {
            for lane in 0..MAX_LANES {
                (image.high[k][lane], image.low[k][lane]) = split(targets.position[k][lane] - shift);
            }
        }
        let (position, reach) = (Triple::<V>::load(simd, &image.high), V::load(simd, &targets.reach));
        image.sources.end +=
            near_a_target::<S, V, TWO_SIDED>(&cloud.blocks, position, reach, slack, &mut found[..count]);
        if !image.sources.is_empty() {
            list.images.push(image);
        }
    }
}

/// The square of a reach, widened to cover the rounding of the culls.
#[inline(always)]
fn squared_limit<S: Simd, V: Lanes<S>>(reach: V, slack: f32) -> V {
    let limit = reach.mul_add(1.0 + 1e-5, slack);
    limit * limit
}

/// Writes the sources of `candidates` that are in reach of the group's box, with sources in the lanes.
#[inline(always)]
fn near_the_box<S: Simd, const TWO_SIDED: bool>(
    simd: S,
    blocks: &[Block],
    candidates: &[u32],
    group: &Extent,
    slack: f32,
    found: &mut [u32],
) -> usize {
    let lanes = S::f32s::LEN;
    let (low, high) = (group.low.map(|x| x as f32), group.high.map(|x| x as f32));
    let group_reach = S::f32s::splat(simd, group.reach as f32);
    let places = S::u32s::from_fn(simd, |lane| lane as u32);
    let mut count = 0;
    for &index in candidates {
        let block = &blocks[index as usize];
        for first in (0..BLOCK).step_by(lanes) {
            let mut squared = S::f32s::splat(simd, 0.0);
            for k in 0..3 {
                let x = S::f32s::from_slice(simd, &block.high[k][first..first + lanes]);
                let gap = x - x.max(low[k]).min(high[k]);
                squared = gap.mul_add(gap, squared);
            }
            let mut reach = group_reach;
            if TWO_SIDED {
                reach = reach.max(S::f32s::from_slice(simd, &block.reach[first..first + lanes]));
            }
            let near = squared.simd_lt(squared_limit(reach, slack));
            let sources = places + (index * BLOCK as u32 + first as u32);
            sources.compress(near).store_slice(&mut found[count..count + lanes]);
            count += near.to_bitmask().count_ones() as usize;
        }
    }
    count
}

/// Keeps the sources that are in reach of at least one target, with targets in the lanes.
#[inline(always)]
fn near_a_target<S: Simd, V: Lanes<S>, const TWO_SIDED: bool>(
    blocks: &[Block],
    position: Triple<V>,
    reach: V,
    slack: f32,
    sources: &mut [u32],
) -> usize {
    let simd = reach.token();
    let own_limit = squared_limit(reach, slack);
    let mut count = 0;
    for index in 0..sources.len() {
        let source = sources[index];
        let (block, j) = (&blocks[source as usize / BLOCK], source as usize % BLOCK);
        let d = position - Triple::splat(simd, [block.high[0][j], block.high[1][j], block.high[2][j]]);
        let limit = if TWO_SIDED { squared_limit(reach.max(block.reach[j]), slack) } else { own_limit };
        sources[count] = source;
        count += usize::from(d.dot(d).simd_lt(limit).any_true());
    }
    count
}
