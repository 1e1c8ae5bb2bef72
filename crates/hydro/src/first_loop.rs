//! Takes a group of targets through the first loop: the search for h, and then the scheme's [`Estimates`].

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use sphs_particles::{Gas, Store};
use sphs_tree::{Groups, LaneTask, Lanes, MAX_LANES, Members, NeighbourList, Triple, Turn};

use crate::columns::Places;
use crate::estimates::KernelEstimates;
use crate::kernel::{Shape, with_shape, with_wendland};
use crate::matrix::MatrixEstimates;
use crate::smoothing::{Progress, Search};
use crate::source::Sources;
use crate::{Gradient, Scheme, Solver};

/// The targets of a group, with the sources within their h.
#[derive(Clone, Copy)]
pub(crate) struct Neighbours<'a, V> {
    pub scheme: &'a Scheme,
    pub hubble_rate: f32,
    pub sources: Sources<'a>,
    pub list: &'a NeighbourList,
    pub h: V,
    pub velocity: Triple<V>,
    members: &'a Members<'a>,
}

impl<V: Copy> Neighbours<'_, V> {
    /// A number of each target.
    #[inline(always)]
    pub fn of_targets<S: Simd>(self, simd: S, number: impl Fn(&Gas) -> f32) -> V
    where
        V: Lanes<S>,
    {
        V::from_fn(simd, |lane| number(self.members.get(lane)))
    }

    /// Calls `add` with the neighbours, a stage at a time. Some are out of reach.
    #[inline(always)]
    pub fn for_each_stage<S: Simd>(self, simd: S, add: impl FnMut(&mut [Neighbour<V>]))
    where
        V: Lanes<S>,
    {
        let Some(turn) = self.list.first_turn() else { return };
        self.list.in_stages::<S, V, _>(
            simd,
            self.sources.cloud,
            self.sources.sites,
            Neighbour { r_ij: Triple::splat(simd, [0.0; 3]), r: self.h + self.h, turn },
            #[inline(always)]
            |meeting| {
                let r_ij = meeting.separation();
                Neighbour { r_ij, r: r_ij.dot(r_ij).sqrt(), turn: meeting.turn }
            },
            add,
        );
    }
}

/// A source j of each target i.
#[derive(Clone, Copy)]
pub(crate) struct Neighbour<V> {
    /// r_i − r_j, and its length.
    pub r_ij: Triple<V>,
    pub r: V,
    pub turn: Turn,
}

/// A target whose h is found.
pub(crate) struct Solved<'a> {
    pub scheme: &'a Scheme,
    pub places: Places,
    pub hubble_rate: f32,
    pub gas: &'a mut Gas,
    pub row: &'a mut [f32],
    /// That with which the sums were taken, which is within the tolerance of the particle's.
    pub h: f32,
    pub is_capped: bool,
    /// The time since its last update.
    pub elapsed: f64,
}

/// What a scheme sums over the neighbours. The methods must be inlined, to be compiled for the instruction set.
pub(crate) trait Estimates<S: Simd, V: Lanes<S>> {
    fn sum<W: Shape>(simd: S, neighbours: Neighbours<V>) -> Self;

    /// Σ f, which tells whether h was right.
    fn kernel_sum(&self) -> V;

    /// Gives the target in a lane its results.
    fn store(&self, lane: usize, target: Solved);
}

/// What the first loop left undone.
#[derive(Debug, Default)]
pub struct FirstLoop {
    /// Ascending places in the active list of the particles whose h grew beyond the sources. Each now has its
    /// next guess at h, and is otherwise unchanged.
    pub outgrown: Vec<usize>,
    /// The least id of a particle that shares its position with too many others to have an h.
    pub without_solution: Option<u64>,
}

impl Solver {
    /// Finds h, ρ, ∇·v, α and B of the grouped particles, which are predicted to the time of the force.
    /// `elapsed` is the time since each one's last update.
    pub fn first_loop(
        &self,
        groups: &Groups,
        store: &mut Store,
        elapsed: &[f64],
        sources: Sources,
    ) -> FirstLoop {
        let tallies = groups.for_each(&mut store.gas, &mut store.gas_table, |members, scratch, tally| {
            self.instructions.run(Task { solver: self, sources, elapsed, members, scratch, tally });
        });
        let mut all = tallies.into_iter().fold(FirstLoop::default(), |mut all, tally: FirstLoop| {
            all.outgrown.extend(tally.outgrown);
            all.without_solution = all.without_solution.into_iter().chain(tally.without_solution).min();
            all
        });
        all.outgrown.sort_unstable();
        all
    }
}

struct Task<'a, 'b> {
    solver: &'a Solver,
    sources: Sources<'a>,
    elapsed: &'a [f64],
    members: &'a mut Members<'b>,
    scratch: &'a mut Scratch,
    tally: &'a mut FirstLoop,
}

impl LaneTask for Task<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd, V: Lanes<S>>(self, simd: S) {
        let Scheme { kernel, gradient, .. } = self.solver.scheme;
        match gradient {
            Gradient::Kernel => with_shape!(kernel, W => update::<S, V, W, KernelEstimates<V>>(simd, self)),
            Gradient::Matrix => {
                with_wendland!(kernel, W => update::<S, V, W, MatrixEstimates<V>>(simd, self))
            }
        }
    }
}

/// A thread's neighbour list, and how many groups in a row have had the right h from the start.
#[derive(Default)]
struct Scratch {
    list: NeighbourList,
    streak: u32,
}

/// The estimates also tell whether h is right. After a streak this long that is likely enough to try
/// them first, which in quiet gas saves a pass. The result is the same either way.
const TRUSTED_STREAK: u32 = 4;

#[simd]
fn update<S: Simd, V: Lanes<S>, W: Shape, E: Estimates<S, V>>(simd: S, task: Task) {
    let Task { solver, sources, elapsed, members, scratch: Scratch { list, streak }, tally } = task;
    let (scheme, count, cap) = (&solver.scheme, members.count(), solver.max_smoothing_length);
    let (velocity, hubble_rate) = (velocities(simd, members), solver.hubble_rate);
    let trusted = *streak >= TRUSTED_STREAK;
    let mut search =
        Search::begin::<S, V>(simd, solver, sources.cloud, members.targets(), count, !trusted, list);
    let mut early = None;
    if trusted {
        let h = search.lengths(simd);
        let estimates = early.insert(E::sum::<W>(
            simd,
            Neighbours { scheme, hubble_rate, sources, list, h, velocity, members },
        ));
        search.accept(estimates.kernel_sum().as_slice());
    }
    search.finish::<S, V, W>(simd, sources, list);
    *streak = if search.has_moved { 0 } else { *streak + 1 };
    let estimates = match early {
        Some(estimates) if !search.has_moved => estimates,
        _ => E::sum::<W>(
            simd,
            Neighbours { scheme, hubble_rate, sources, list, h: search.lengths(simd), velocity, members },
        ),
    };

    for (lane, iterate) in search.lanes[..count].iter().enumerate() {
        let slot = members.slot(lane);
        let (gas, row) = members.get_mut(lane);
        gas.smoothing_length = iterate.result(cap);
        match iterate.progress {
            Progress::Outgrown => tally.outgrown.push(slot),
            Progress::NoSolution | Progress::Searching => {
                tally.without_solution = Some(gas.body.id.min(tally.without_solution.unwrap_or(u64::MAX)));
            }
            Progress::Solved => {
                let (places, h, elapsed) = (sources.packing.places, iterate.h, elapsed[slot]);
                estimates.store(
                    lane,
                    Solved { scheme, places, hubble_rate, gas, row, h, is_capped: h >= cap, elapsed },
                );
            }
        }
    }
}

/// The members' velocities, one to a lane.
#[inline(always)]
fn velocities<S: Simd, V: Lanes<S>>(simd: S, members: &Members) -> Triple<V> {
    let mut axes = [[0.0; MAX_LANES]; 3];
    for lane in 0..V::LEN {
        axes.iter_mut().zip(members.get(lane).body.velocity).for_each(|(axis, v)| axis[lane] = v as f32);
    }
    Triple::load(simd, &axes)
}
