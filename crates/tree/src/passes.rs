//! The ways in which a pair loop goes through a [`NeighbourList`].
//!
//! A pair's arithmetic is one long chain, through a square root and divisions, and a processor looks ahead by less
//! than one pair. So the chain is cut. Either its first part runs one turn ahead of the rest, or each part is a short
//! loop of its own over a stage of turns. Stages pay where a loop has more sums than there are registers.

use fearless_simd::prelude::*;

use crate::cloud::Cloud;
use crate::grid::{GRID_STEP, Site};
use crate::lanes::{Lanes, Triple, align_frame};
use crate::search::NeighbourList;
use crate::targets::Viewpoint;
use crate::teams::{Fetched, MAX_TEAMS, Turn, has_teams};

/// The most turns that [`NeighbourList::in_stages`] hands on at once. Twice as many are no faster.
const STAGE: usize = 32;

/// What the lanes meet in one turn.
#[derive(Clone, Copy)]
pub struct Meeting<'a, S: Simd, V> {
    /// The sources.
    pub turn: Turn,
    /// Their [`Site`]s.
    pub site: Fetched<'a, S>,
    /// r_i − r_j over [`GRID_STEP`].
    pub steps: Triple<V>,
}

impl<S: Simd, V: Lanes<S>> Meeting<'_, S, V> {
    /// r_i − r_j.
    #[inline(always)]
    pub fn separation(&self) -> Triple<V> {
        let Triple { x, y, z } = self.steps;
        Triple { x: x * GRID_STEP, y: y * GRID_STEP, z: z * GRID_STEP }
    }
}

/// The targets as they meet the sources of one leg.
struct Leg<'a, S: Simd> {
    viewpoint: &'a Viewpoint,
    lines: [S::i32s; 3],
    /// Only where the grid does not give every separation.
    cloud: Option<&'a Cloud>,
}

impl<S: Simd> Leg<'_, S> {
    #[inline(always)]
    fn meet<'a, V: Lanes<S>>(&self, simd: S, turn: Turn, site: Fetched<'a, S>) -> Meeting<'a, S, V> {
        let mut steps = site.steps_to(simd, self.lines);
        if let Some(cloud) = self.cloud {
            rarely();
            steps = self.viewpoint.correct(simd, steps, turn, cloud);
        }
        Meeting { turn, site, steps }
    }
}

/// Tells the compiler to spend no registers on the calling branch.
#[cold]
#[inline(always)]
fn rarely() {}

impl NeighbourList {
    /// The sources that the teams meet first, if there are any.
    #[inline(always)]
    pub fn first_turn(&self) -> Option<Turn> {
        let first =
            |team: usize| self.sources[team].first().or(self.sources[0].first()).copied().unwrap_or(0);
        (!self.legs.is_empty()).then(|| Turn(std::array::from_fn(first)))
    }

    #[inline(always)]
    fn leg<'a, S: Simd>(&self, simd: S, viewpoint: &'a Viewpoint, cloud: &'a Cloud) -> Leg<'a, S> {
        Leg { viewpoint, lines: viewpoint.lines(simd), cloud: (!self.on_grid).then_some(cloud) }
    }

    /// Calls `meet` with each turn. `sites` has the same indices as `cloud`. A team that has run out of
    /// sources is moved far out of their reach.
    #[inline(always)]
    pub fn for_each<'a, S: Simd, V: Lanes<S>>(
        &self,
        simd: S,
        cloud: &Cloud,
        sites: &'a [Site],
        mut meet: impl FnMut(Meeting<'a, S, V>),
    ) {
        align_frame();
        if const { !has_teams::<S, V>() } {
            for (viewpoint, turns) in &self.legs {
                let leg = self.leg(simd, viewpoint, cloud);
                for &source in &self.sources[0][turns.clone()] {
                    let turn = Turn([source; MAX_TEAMS]);
                    meet(leg.meet(simd, turn, turn.fetch(simd, sites)));
                }
            }
        } else if let Some(mut turn) = self.first_turn() {
            // Sites are fetched a turn ahead, as they are mostly not in the nearest cache.
            let mut site = turn.fetch(simd, sites);
            for (viewpoint, turns) in &self.legs {
                let leg = self.leg(simd, viewpoint, cloud);
                let ahead = |team: usize| &self.sources[team][turns.start + 1..turns.end + 1];
                for (((&a, &b), &c), &d) in ahead(0).iter().zip(ahead(1)).zip(ahead(2)).zip(ahead(3)) {
                    let meeting = leg.meet(simd, turn, site);
                    turn = Turn([a, b, c, d]);
                    site = turn.fetch(simd, sites);
                    meet(meeting);
                }
            }
        }
    }

    /// Calls `early` like [`Self::for_each`], and `late` with what that gave, one turn behind. `late` starts
    /// with `idle`, which must stand for pairs that add nothing.
    #[inline(always)]
    pub fn pipeline<'a, S: Simd, V: Lanes<S>, Halfway>(
        &self,
        simd: S,
        cloud: &Cloud,
        sites: &'a [Site],
        idle: Halfway,
        mut early: impl FnMut(Meeting<'a, S, V>) -> Halfway,
        mut late: impl FnMut(&mut Halfway),
    ) {
        let mut waiting = idle;
        self.for_each::<S, V>(
            simd,
            cloud,
            sites,
            #[inline(always)]
            |meeting| {
                let next = early(meeting);
                late(&mut waiting);
                waiting = next;
            },
        );
        late(&mut waiting);
    }

    /// The same, but `late` gets a stage of several turns at once. A vector of teams has twice the registers, and
    /// keeps to stages of one turn.
    #[inline(always)]
    pub fn in_stages<'a, S: Simd, V: Lanes<S>, Halfway: Copy>(
        &self,
        simd: S,
        cloud: &Cloud,
        sites: &'a [Site],
        idle: Halfway,
        mut early: impl FnMut(Meeting<'a, S, V>) -> Halfway,
        mut late: impl FnMut(&mut [Halfway]),
    ) {
        if const { has_teams::<S, V>() } {
            return self.pipeline::<S, V, _>(
                simd,
                cloud,
                sites,
                idle,
                early,
                #[inline(always)]
                |halfway| late(std::slice::from_mut(halfway)),
            );
        }
        align_frame();
        let mut stage = [idle; STAGE];
        let mut staged = 0;
        for (viewpoint, turns) in &self.legs {
            let (leg, mut next) = (self.leg(simd, viewpoint, cloud), turns.start);
            while next < turns.end {
                let count = (turns.end - next).min(STAGE - staged);
                let sources = &self.sources[0][next..][..count];
                for (halfway, &source) in stage[staged..][..count].iter_mut().zip(sources) {
                    let turn = Turn([source; MAX_TEAMS]);
                    *halfway = early(leg.meet(simd, turn, turn.fetch(simd, sites)));
                }
                (next, staged) = (next + count, staged + count);
                if staged == STAGE || next == self.turns() {
                    late(&mut stage[..std::mem::take(&mut staged)]);
                }
            }
        }
    }
}
