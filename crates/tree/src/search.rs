//! The neighbour search for one group of targets.
//!
//! The list holds every source that is within reach of any target, and perhaps a few more, in the
//! order (image, key, id). The separation of a pair depends on the two positions and the image
//! alone. So a sum in which a source out of reach adds zero does not depend on how the targets are
//! grouped.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, f64x8};
use fearless_simd_macros::simd;
use sphs_particles::Vector;

use crate::box_tree::{Walk, grow};
use crate::cloud::{BLOCK, Block, Cloud, split};
use crate::cull::Cull;
use crate::extent::{Extent, larger, shifts};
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
    fn extent<S: Simd>(&self, simd: S) -> Extent {
        let reach = f32x16::load_array_ref(simd, &self.reach).reduce_max().into();
        let mut extent = Extent { reach, ..Extent::EMPTY };
        for (k, axis) in self.position.iter().enumerate() {
            let (first, second) = (f64x8::from_slice(simd, &axis[..8]), f64x8::from_slice(simd, &axis[8..]));
            (extent.low[k], extent.high[k]) =
                (first.min(second).reduce_min(), first.max(second).reduce_max());
        }
        extent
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
    walk: Walk,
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

    /// Calls `early` with each source and its separations r_i − r_j, and `late` with what that gave,
    /// one source behind. `late` starts with `idle`, which must stand for a pair that adds nothing.
    ///
    /// A pair's arithmetic is one long chain, through a square root and divisions. Cut in two like this,
    /// the processor always has independent work at hand.
    #[inline(always)]
    pub fn pipeline<S: Simd, V: Lanes<S>, Halfway>(
        &self,
        simd: S,
        cloud: &Cloud,
        idle: Halfway,
        mut early: impl FnMut(u32, Triple<V>) -> Halfway,
        mut late: impl FnMut(&Halfway),
    ) {
        let mut waiting = idle;
        for image in 0..self.image_count() {
            let (viewpoint, sources) = self.image::<S, V>(simd, cloud, image);
            for &source in sources {
                let next = early(source, viewpoint.separation(source));
                late(&waiting);
                waiting = next;
            }
        }
        late(&waiting);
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
    let group = targets.extent(simd);
    let furthest = if TWO_SIDED { group.reach.max(cloud.whole.reach) } else { group.reach };
    for shift in shifts(group.images(&cloud.whole, 1.001 * furthest, cloud.space), cloud.space) {
        let (mut query, start) = (group.seen_from(shift), list.slots());
        // Only 48 bits of a coordinate are kept.
        let slack = 1e-13 * (0..3).map(|k| larger(-query.low[k], query.high[k])).fold(0.0, larger);
        query.reach += slack;
        let blocks = cloud.tree.visit(simd, &query, TWO_SIDED, &mut list.walk);
        if blocks.is_empty() {
            continue;
        }

        let mut image =
            Image { high: [[0.0; MAX_LANES]; 3], low: [[0.0; MAX_LANES]; 3], sources: start..start };
        for (k, &shift) in shift.iter().enumerate() {
            for lane in 0..V::LEN {
                (image.high[k][lane], image.low[k][lane]) = split(targets.position[k][lane] - shift);
            }
        }
        let cull = Cull::new::<S, V>(simd, &image.high, &image.low, &targets.reach, slack as f32);
        let found = grow(&mut list.sources, start + (blocks.len() + 1) * BLOCK);
        for &block in blocks.iter().filter(|&&block| wanted(block as usize)) {
            let room = &mut found[image.sources.end..][..2 * BLOCK];
            image.sources.end +=
                cull.keep::<S, V, TWO_SIDED>(simd, &cloud.blocks[block as usize], block, room);
        }
        if !image.sources.is_empty() {
            list.images.push(image);
        }
    }
}
