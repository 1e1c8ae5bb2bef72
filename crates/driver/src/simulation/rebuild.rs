//! When particles get new keys, and when they change ranks.
//!
//! New keys change the order of the sums, so they come at steps that follow from global counts alone.
//! Moving the cuts between ranks changes no bit, and is done whenever it pays.

use rayon::prelude::*;
use sphs_domain::{Decomposition, Outlines, World};
use sphs_particles::{Body, RootCube, SINK_TYPE, Space, Store, Tick, Ticks};
use sphs_tree::Extent;
use sphs_tree::gravity::group_cell_capacity;

use super::{Phase, Simulation, StepEnds};

/// Particles get new keys once they have been updated this often on average...
const UPDATES_PER_REBUILD: u64 = 4;

/// ...or, if the updates have come to half their number, after this many steps.
const STEPS_PER_REBUILD: u64 = 32;

/// Collisionless particles stream through one another, and soon spoil the cells that gravity opens. With
/// them, new keys come once the updates add up to this part of their number.
const COLLISIONLESS_SHARE: u64 = 2;

/// The cuts move when that would save this share of the work of a full step.
const WORTHWHILE_SAVING: f64 = 0.04;

/// The most particles in a cell that no cut divides.
pub(super) fn atom(with_gravity: bool, space: Space) -> usize {
    if with_gravity { group_cell_capacity(space != Space::Open) } else { 32 }
}

/// The box around all ranks' particles at `now`.
pub(super) fn extent(world: &World, store: &Store, now: Tick, ticks: Ticks) -> Extent {
    let points = store.bodies().map(|body| Extent::point(body.position_at(now, ticks), 0.0));
    let own = points.reduce(|| Extent::EMPTY, Extent::union);
    let mut corners = [own.low.map(|x| -x), own.high];
    world.max_each(corners.as_flattened_mut());
    Extent { low: corners[0].map(|x| -x), high: corners[1], reach: 0.0 }
}

/// Wraps the particles into the box, gives them the keys of their positions at `now`, and sorts them.
pub(super) fn assign_keys(
    world: &World,
    store: &mut Store,
    space: Space,
    now: Tick,
    ticks: Ticks,
) -> RootCube {
    let whole = match space {
        Space::Periodic(sides) => Extent { low: [0.0; 3], high: sides, reach: 0.0 },
        Space::Open => extent(world, store, now, ticks),
    };
    let (_, side) = whole.longest_side();
    let cube = RootCube { corner: whole.low, side: if side > 0.0 { side } else { 1.0 } };
    store.bodies_mut().for_each(|body| {
        let position = body.position_at(now, ticks);
        let wrapped = space.wrap(position);
        (0..3).for_each(|k| body.position[k] += wrapped[k] - position[k]);
        body.key = cube.key(wrapped);
    });
    store.sort();
    cube
}

impl Simulation {
    /// A particle's share of the coming work: of this step if it is everyone's, or else of the steps
    /// until the next that is.
    fn work_of(&self) -> impl Fn(&Body) -> u64 + Sync + use<> {
        let full = self.state.clock.is_at_end();
        move |body| {
            let updates = if full { 1 } else { (1u64 << body.rung.min(16)) - 1 };
            // Even a sleeper costs a little, as a source.
            1 + u64::from(body.cost) * updates
        }
    }

    /// Whether the particles are to get new keys.
    fn is_rebuild_due(&self) -> bool {
        let (state, total) = (&self.state, self.state.constants.total());
        let (steps, updates) =
            (state.steps - state.steps_at_rebuild, state.updates - state.updates_at_rebuild);
        let sinks = if self.has_sinks() { state.constants.counts[usize::from(SINK_TYPE)] } else { 0 };
        let streaming = self.gravity.is_some() && state.constants.counts[0] + sinks < total;
        updates >= UPDATES_PER_REBUILD * total
            || (steps >= STEPS_PER_REBUILD && 2 * updates >= total)
            || (streaming && COLLISIONLESS_SHARE * updates >= total)
    }

    /// Also removes the records that sinks have emptied, by the end of the base step at the latest.
    pub(super) fn rebuild_if_due(&mut self, sinks_have_changed: bool) {
        let (is_due, is_at_end) = (self.is_rebuild_due(), self.state.clock.is_at_end());
        let recounts = sinks_have_changed || (self.state.empty_records > 0 && (is_due || is_at_end));
        if recounts {
            self.store.remove_empty();
            self.state.constants.counts[0] -= std::mem::take(&mut self.state.empty_records);
        }
        if is_due {
            self.groups_of_all = None;
            let (now, ticks) = (self.state.clock.now, self.ticks());
            assign_keys(&self.world, &mut self.store, self.space, now, ticks);
            (self.state.steps_at_rebuild, self.state.updates_at_rebuild) =
                (self.state.steps, self.state.updates);
            self.redistribute();
        } else if recounts {
            self.store.sort();
            self.redistribute();
        } else if (self.base_step_is_new || is_at_end) && self.is_out_of_balance() {
            self.redistribute();
        }
        self.base_step_is_new = false;
        self.profile.lap(Phase::Decomposition);
    }

    fn is_out_of_balance(&self) -> bool {
        if self.world.size() == 1 {
            return false;
        }
        let work_of = self.work_of();
        let both = self.store.bodies().map(|body| [work_of(body), u64::from(body.cost)]);
        let own = both.reduce(|| [0; 2], |a, b| [a[0] + b[0], a[1] + b[1]]);
        let [mean, full_step] = self.world.sum(own).map(|sum| sum as f64 / self.world.size() as f64);
        let [most] = self.world.max([own[0]]);
        most as f64 - mean > WORTHWHILE_SAVING * mean.max(full_step)
    }

    /// Cuts the curve anew if need be, moves the sorted particles to their ranks, and indexes them there.
    pub(super) fn redistribute(&mut self) {
        let (atom, work_of) = (atom(self.gravity.is_some(), self.space), self.work_of());
        let decomposition = match self.decomposition.take() {
            Some(earlier) => earlier.renew(&self.world, &mut self.store, atom, work_of),
            None => Decomposition::balance(&self.world, &mut self.store, atom, work_of),
        };
        self.settle_in(decomposition);
    }

    /// Indexes particles that are on their ranks.
    pub(super) fn settle_in(&mut self, decomposition: Decomposition) {
        if let Some(gravity) = &mut self.gravity {
            gravity.build_tree(&self.store, &decomposition.branches(self.world.rank()));
        }
        (self.decomposition, self.groups_of_all) = (Some(decomposition), None);
        self.find_own_sinks();
        self.collisionless_ends = StepEnds::of(&self.store.collisionless);
        self.index_gas();
    }

    /// Tells the indexes and gravity's tree of changes to the paths, masses or steps of the particles at these
    /// indices. [`Self::schedule`] does so for the active ones.
    pub(super) fn note_changes(&mut self, gas: &[u32], collisionless: &[u32]) {
        self.index.refit(&self.store.gas, gas.iter().copied(), self.ticks());
        self.collisionless_ends.refit(&self.store.collisionless, collisionless);
        if let Some(gravity) = &mut self.gravity {
            gravity.tree.note_changes(gas, collisionless);
        }
    }

    pub(super) fn index_gas(&mut self) {
        self.index.rebuild(&self.store.gas, self.ticks());
        self.outlines = Outlines::publish(&self.world, &self.index.outline(), self.space);
    }
}
