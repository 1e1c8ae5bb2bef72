//! Keeps neighbours' steps within a factor of 4 (Saitoh & Makino 2009).
//!
//! An active particle first takes the limit set by its neighbours' rungs from before the limiter, and
//! then sets its own limit on them. Both are integer maxima, so their order does not matter. Blocks of
//! sources whose rungs are close enough already are not looked into.

use std::sync::atomic::{AtomicU8, Ordering};

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_particles::{Gas, Table};
use sphs_tree::{BLOCK, Groups, InstructionSet, LaneTask, Lanes, Meeting, Members, NeighbourList, Reach};

use crate::Sources;

/// Two rungs are a factor of 4.
const SPREAD: u8 = 2;

/// Raises the rungs of the grouped particles as their neighbours demand, and returns the rung that each
/// source must have at least, or 0; nothing if all are close enough as they are. `rungs` has each source's
/// rung, and `None` at vacant places.
pub fn limit_rungs(
    instructions: InstructionSet,
    groups: &Groups,
    gas: &mut [Gas],
    sources: Sources,
    rungs: &[Option<u8>],
) -> Option<Vec<u8>> {
    let widen = |(low, high): (u8, u8), (a, b): (u8, u8)| (low.min(a), high.max(b));
    let range = |rungs: &[Option<u8>]| rungs.iter().flatten().map(|&r| (r, r)).fold((u8::MAX, 0), widen);
    let ranges: Vec<(u8, u8)> = rungs.chunks(BLOCK).map(range).collect();
    let (lowest, highest) = ranges.iter().copied().fold((u8::MAX, 0), widen);
    if highest.saturating_sub(lowest) <= SPREAD {
        return None;
    }
    let demands: Vec<AtomicU8> = rungs.iter().map(|_| AtomicU8::new(0)).collect();
    let limits = Limits { sources, rungs, ranges: &ranges, lowest, highest, demands: &demands };
    groups.for_each(gas, &mut Table::default(), |members, list, _: &mut ()| {
        instructions.run(Task { limits, members, list })
    });
    Some(demands.into_iter().map(AtomicU8::into_inner).collect())
}

#[derive(Clone, Copy)]
struct Limits<'a> {
    sources: Sources<'a>,
    rungs: &'a [Option<u8>],
    /// The lowest and highest rung of each block, and of all.
    ranges: &'a [(u8, u8)],
    lowest: u8,
    highest: u8,
    demands: &'a [AtomicU8],
}

struct Task<'a, 'b> {
    limits: Limits<'a>,
    members: &'a mut Members<'b>,
    list: &'a mut NeighbourList,
}

impl LaneTask for Task<'_, '_> {
    type Output = ();

    fn run<S: Simd, V: Lanes<S>>(self, simd: S) {
        limit_group::<S, V>(simd, self.limits, self.members, self.list);
    }
}

#[simd]
fn limit_group<S: Simd, V: Lanes<S>>(
    simd: S,
    limits: Limits,
    members: &mut Members,
    list: &mut NeighbourList,
) {
    let Limits { sources: Sources { cloud, sites, .. }, ranges, demands, .. } = limits;
    let targets = members.targets();
    let h = V::load(simd, &targets.reach);
    let mut own = V::from_fn(simd, |lane| f32::from(members.get(lane).body.rung));

    let tolerated = own.reduce_min() as u8 + SPREAD;
    if limits.highest > tolerated {
        list.search::<S, V>(simd, cloud, &targets, Reach::OfEither, |block| ranges[block].1 > tolerated);
        list.for_each::<S, V>(
            simd,
            cloud,
            sites,
            #[inline(always)]
            |meeting| {
                let (near, rung) = limits.meet(simd, meeting, h);
                own = near.select(own.max(rung - f32::from(SPREAD)), own);
            },
        );
        (0..members.count()).for_each(|lane| members.get_mut(lane).0.body.rung = own[lane] as u8);
    }

    let demanded = (own.reduce_max() as u8).saturating_sub(SPREAD);
    if limits.lowest < demanded {
        list.search::<S, V>(simd, cloud, &targets, Reach::OfEither, |block| ranges[block].0 < demanded);
        let demand = own - f32::from(SPREAD);
        list.for_each::<S, V>(
            simd,
            cloud,
            sites,
            #[inline(always)]
            |meeting| {
                let (near, rung) = limits.meet(simd, meeting, h);
                let mut lanes = (near & rung.simd_lt(demand)).to_bitmask();
                while lanes != 0 {
                    let lane = lanes.trailing_zeros() as usize;
                    raise(&demands[meeting.turn.source(lane)], demand[lane] as u8);
                    lanes &= lanes - 1;
                }
            },
        );
    }
}

/// Most demands have been made already, and a load is much cheaper than an atomic maximum.
fn raise(demand: &AtomicU8, rung: u8) {
    if demand.load(Ordering::Relaxed) < rung {
        demand.fetch_max(rung, Ordering::Relaxed);
    }
}

impl Limits<'_> {
    /// Whether each lane's source is its neighbour, and that source's rung.
    #[inline(always)]
    fn meet<S: Simd, V: Lanes<S>>(&self, simd: S, meeting: Meeting<S, V>, h: V) -> (V::Mask, V) {
        let (turn, d) = (meeting.turn, meeting.separation());
        let reach = h.max(turn.look_up::<S, V>(simd, |source| self.sources.cloud.reach(source)));
        let rung = turn.look_up(simd, |source| self.rungs[source].map_or(0.0, f32::from));
        (d.dot(d).simd_lt(reach * reach), rung)
    }
}
