//! The neighbour search for one group of targets.
//!
//! A team's list holds every source that is within reach of any member, and perhaps a few more, in the
//! order (image, key, id). The separation of a pair depends on the two positions, the image and the
//! target's h alone. So a sum in which a source out of reach adds zero does not depend on how the targets
//! are grouped.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use crate::box_tree::Walk;
use crate::cloud::{BLOCK, Cloud, ROUNDING};
use crate::cull::{Cull, pick_sources};
use crate::extent::{Extent, larger, shifts};
use crate::grid;
use crate::lanes::{Lanes, align_frame};
use crate::picks::grow;
use crate::targets::{Targets, Viewpoint};
use crate::teams::{MAX_TEAMS, team_size, teams};

/// Which pairs are neighbours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// Those within the target's reach.
    OfTarget,
    /// Those within the reach of the target or of the source.
    OfEither,
}

/// The sources near a group. One list serves a thread for group after group.
#[derive(Debug, Default)]
pub struct NeighbourList {
    /// Each team's source at each turn. These only grow; the legs say which part is in use.
    pub(crate) sources: [Vec<u32>; MAX_TEAMS],
    /// Each image, and where its sources end in each team's list.
    images: Vec<(Viewpoint, [usize; MAX_TEAMS])>,
    /// Runs of turns in which no team passes on to another image.
    pub(crate) legs: Vec<(Viewpoint, Range<usize>)>,
    /// Whether the grid alone gives every separation. That saves time, and changes no result.
    pub(crate) on_grid: bool,
    walk: Walk,
    /// The sources to keep of each block that the walk has found.
    masks: Vec<u32>,
}

impl NeighbourList {
    /// The number of turns: what a pass over the list costs.
    #[inline]
    pub fn turns(&self) -> usize {
        self.legs.last().map_or(0, |(_, turns)| turns.end)
    }

    /// Lets the teams go through their lists side by side, each at its own place among the images.
    #[inline(always)]
    fn cut_into_legs<S: Simd, V: Lanes<S>>(&mut self, cloud: &Cloud, counts: [usize; MAX_TEAMS]) {
        let (total, members) = (counts.into_iter().fold(0, usize::max), team_size(V::LEN));
        // One source fills the shorter lists, and their teams see it from far away.
        let longest = counts.iter().position(|&count| count == total && total > 0);
        let filler = longest.map_or(0, |team| self.sources[team][total - 1]);
        for (sources, count) in self.sources.iter_mut().zip(counts).take(teams(V::LEN)) {
            // The fetch ahead reads one beyond the last turn.
            grow(sources, total + 1)[count..].fill(filler);
        }
        let (mut images, mut start) = ([0; MAX_TEAMS], 0);
        while start < total {
            let (mut viewpoint, mut end) = (Viewpoint::far_from(cloud.point(filler as usize)), total);
            for (team, image) in images.iter_mut().enumerate().take(teams(V::LEN)) {
                *image += self.images[*image..].iter().take_while(|(_, ends)| ends[team] <= start).count();
                if let Some((seen, ends)) = self.images.get(*image) {
                    viewpoint.take_lanes(team * members..(team + 1) * members, seen);
                    end = end.min(ends[team]);
                }
            }
            self.legs.push((viewpoint, start..end));
            start = end;
        }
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
    align_frame();
    list.images.clear();
    list.legs.clear();
    if cloud.whole.is_empty() {
        return;
    }
    let mut extents = [Extent::EMPTY; MAX_TEAMS];
    for (team, extent) in extents.iter_mut().enumerate().take(teams(V::LEN)) {
        *extent = targets.extent(team * team_size(V::LEN)..(team + 1) * team_size(V::LEN));
    }
    let group = Extent::around(extents);
    let furthest = if TWO_SIDED { group.reach.max(cloud.whole.reach) } else { group.reach };
    let grid_reach = grid::SPAN - group.longest_side().1;
    list.on_grid = group.reach < grid_reach;
    let mut counts = [0; MAX_TEAMS];
    for shift in shifts(group.images(&cloud.whole, 1.001 * furthest, cloud.space), cloud.space) {
        let query = group.seen_from(shift);
        let size = (0..3).map(|k| larger(-query.low[k], query.high[k])).fold(0.0, larger);
        let widened = |extent: Extent| Extent { reach: extent.reach + ROUNDING * size, ..extent };
        if !cloud.tree.approach(simd, &widened(query), TWO_SIDED, &mut list.walk) {
            continue;
        }
        let viewpoint = targets.viewpoint(simd, shift);
        list.on_grid &= viewpoint.is_on_grid();
        for team in 0..teams(V::LEN) {
            let query = widened(extents[team].seen_from(shift));
            let blocks = cloud.tree.arrive(simd, &query, TWO_SIDED, &mut list.walk);
            if furthest >= grid_reach && TWO_SIDED {
                list.on_grid &= blocks.iter().all(|&block| cloud.extents[block as usize].reach < grid_reach);
            }
            let cull = Cull::new::<S, V>(&viewpoint, &targets.reach, team * team_size(V::LEN), size as f32);
            let masks = grow(&mut list.masks, blocks.len());
            for (mask, &block) in masks.iter_mut().zip(blocks) {
                let block = block as usize;
                *mask =
                    if wanted(block) { cull.near::<S, V, TWO_SIDED>(simd, &cloud.blocks[block]) } else { 0 };
            }
            let found = grow(&mut list.sources[team], counts[team] + blocks.len() * BLOCK);
            counts[team] += pick_sources(simd, blocks, masks, &mut found[counts[team]..]);
        }
        if teams(V::LEN) > 1 {
            list.images.push((viewpoint, counts));
        } else if counts[0] > list.turns() {
            list.legs.push((viewpoint, list.turns()..counts[0]));
        }
    }
    if teams(V::LEN) > 1 {
        list.cut_into_legs::<S, V>(cloud, counts);
    }
}
