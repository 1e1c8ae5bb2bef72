//! The neighbour search for one group of targets.
//!
//! A team's list holds every source that is within reach of any member, and perhaps a few more, in the
//! order (image, key, id). The separation of a pair depends on the two positions, the image and the
//! target's h alone. So a sum in which a source out of reach adds zero does not depend on how the targets
//! are grouped.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use crate::box_tree::{Walk, grow};
use crate::cloud::{BLOCK, Cloud, ROUNDING};
use crate::cull::Cull;
use crate::extent::{Extent, larger, shifts};
use crate::grid::{self, GRID_STEP, Site};
use crate::lanes::{Lanes, Triple, align_frame};
use crate::targets::{Targets, Viewpoint};
use crate::teams::{MAX_TEAMS, Row, Turn, team_size, teams};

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
    sources: [Vec<u32>; MAX_TEAMS],
    /// Each image, and where its sources end in each team's list.
    images: Vec<(Viewpoint, [usize; MAX_TEAMS])>,
    /// Runs of turns in which no team passes on to another image.
    legs: Vec<(Viewpoint, Range<usize>)>,
    /// Whether the grid alone gives every separation. That saves time, and changes no result.
    on_grid: bool,
    walk: Walk,
}

/// What the lanes meet in one turn.
#[derive(Clone, Copy)]
pub struct Meeting<S: Simd, V> {
    /// The sources.
    pub turn: Turn,
    /// Their [`Site`]s.
    pub site: [Row<S>; 2],
    /// r_i − r_j over [`GRID_STEP`].
    pub steps: Triple<V>,
}

impl<S: Simd, V: Lanes<S>> Meeting<S, V> {
    /// r_i − r_j.
    #[inline(always)]
    pub fn separation(&self) -> Triple<V> {
        let Triple { x, y, z } = self.steps;
        Triple { x: x * GRID_STEP, y: y * GRID_STEP, z: z * GRID_STEP }
    }
}

impl NeighbourList {
    /// The number of turns: what a pass over the list costs.
    pub fn turns(&self) -> usize {
        self.legs.last().map_or(0, |(_, turns)| turns.end)
    }

    /// The sources that the teams meet first, if there are any.
    #[inline(always)]
    pub fn first_turn(&self) -> Option<Turn> {
        let first =
            |team: usize| self.sources[team].first().or(self.sources[0].first()).copied().unwrap_or(0);
        (!self.legs.is_empty()).then(|| Turn(std::array::from_fn(first)))
    }

    /// Calls `meet` with each turn. `sites` has the same indices as `cloud`. A team that has run out of
    /// sources is moved far out of their reach.
    #[inline(always)]
    pub fn for_each<S: Simd, V: Lanes<S>>(
        &self,
        simd: S,
        cloud: &Cloud,
        sites: &[Site],
        mut meet: impl FnMut(Meeting<S, V>),
    ) {
        if self.legs.is_empty() {
            return;
        }
        align_frame();
        let list = |team: usize| &self.sources[team % teams(V::LEN)];
        // Sites are fetched a turn ahead, as they are mostly not in the nearest cache.
        let mut turn = Turn(std::array::from_fn(|team| list(team)[0]));
        let mut site = turn.fetch(simd, sites);
        for (viewpoint, turns) in &self.legs {
            let lines = viewpoint.lines(simd);
            let ahead = |team: usize| &list(team)[turns.start + 1..turns.end + 1];
            for (((&a, &b), &c), &d) in ahead(0).iter().zip(ahead(1)).zip(ahead(2)).zip(ahead(3)) {
                let mut steps = site[0].steps_to(simd, lines);
                if !self.on_grid {
                    rarely();
                    steps = viewpoint.correct(simd, steps, turn.fetch(simd, &cloud.places));
                }
                let meeting = Meeting { turn, site, steps };
                turn = Turn([a, b, c, d]);
                site = turn.fetch(simd, sites);
                meet(meeting);
            }
        }
    }

    /// Calls `early` like [`Self::for_each`], and `late` with what that gave, one turn behind. `late` starts
    /// with `idle`, which must stand for pairs that add nothing.
    ///
    /// A pair's arithmetic is one long chain, through a square root and divisions. Cut in two like this,
    /// the processor always has independent work at hand.
    #[inline(always)]
    pub fn pipeline<S: Simd, V: Lanes<S>, Halfway>(
        &self,
        simd: S,
        cloud: &Cloud,
        sites: &[Site],
        idle: Halfway,
        mut early: impl FnMut(Meeting<S, V>) -> Halfway,
        mut late: impl FnMut(&Halfway),
    ) {
        let mut waiting = idle;
        self.for_each::<S, V>(
            simd,
            cloud,
            sites,
            #[inline(always)]
            |meeting| {
                let next = early(meeting);
                late(&waiting);
                waiting = next;
            },
        );
        late(&waiting);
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
            let (mut viewpoint, mut end) = (Viewpoint::far_from(cloud.places[filler as usize]), total);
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

/// Tells the compiler to spend no registers on the calling branch.
#[cold]
#[inline(always)]
fn rarely() {}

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
            let found = grow(&mut list.sources[team], counts[team] + blocks.len() * BLOCK);
            let blocks = blocks.iter().copied().filter(|&block| wanted(block as usize));
            counts[team] +=
                cull.keep::<S, V, TWO_SIDED>(simd, &cloud.blocks, blocks, &mut found[counts[team]..]);
        }
        list.images.push((viewpoint, counts));
    }
    list.cut_into_legs::<S, V>(cloud, counts);
}
