//! Collects the sources for the first loop, and refreshes them for the second.

use sphs_domain::{Links, World};
use sphs_hydro::{Packing, Solver, Sources};
use sphs_particles::{Space, Store, Tick, Ticks};
use sphs_tree::{BLOCK, Groups, merged};

use super::lists::{Lists, NEWS_HEAD};
use super::present::{Head, Present};
use crate::simulation::interior::Interior;
use crate::simulation::{Phase, Profile, Simulation};

/// The sources of a step, and the links by which its ghosts came.
pub struct Neighbourhood {
    pub(super) lists: Lists,
    pub(super) links: Links,
    interior: Interior,
    /// Whether the sources lack what the first loop has found.
    pub is_stale: bool,
}

impl Neighbourhood {
    pub fn new(space: Space, packing: Packing) -> Self {
        let (links, interior, is_stale) = Default::default();
        Self { lists: Lists::new(space, packing), links, interior, is_stale }
    }

    pub fn sources(&self) -> Sources<'_> {
        self.lists.sources()
    }
}

impl Simulation {
    /// Collects the sources for the active gas, from this rank and from others.
    pub fn gather(&mut self) {
        self.gather_for(|_, _, _, _, _| ());
    }

    /// The same, and calls `first_loop` on all active groups: on the interior while the ghosts travel, and then on the
    /// rest. It is also given the active gas's kick factors.
    pub fn gather_for(&mut self, mut first_loop: impl FnMut(&Solver, &Groups, &mut Store, &[f64], Sources)) {
        self.neighbourhood.lists.packing.follow(&self.solver.scheme);
        let (now, ticks, packing) = (self.state.clock.now, self.ticks(), self.neighbourhood.lists.packing);
        let takes_all = 2 * self.active.gas.active().len() > self.store.gas.len();
        let index = &self.index;
        let regions = match takes_all && self.world.size() == 1 {
            true => Vec::new(),
            false => self.active.gas.by_batch(&self.store.gas, |extents| index.regions(extents)),
        };
        let (interior, regions) = (self.find_interior(&regions), merged(regions.into_iter().flatten()));
        let Self { world, store, solver, profile, index, active, neighbourhood, .. } = self;
        let (lists, gas) = (&mut neighbourhood.lists, &store.gas);

        let select = |asked: &[_]| index.particles_near(gas, asked, now, ticks);
        let mut links =
            Links::new(world, &self.outlines, &regions, (self.space, solver.instructions), select);
        // At the end of a base step there are no sleepers, whose other numbers would have to go now.
        let early = packing.early_fields().len();
        let width = Head::WIDTH + if self.state.clock.is_at_end() { early } else { packing.width() };
        let present = Present { store, packing: &packing, now, ticks };
        let outgoing = links.pack(width, |index, ghost| present.describe_ghost(index as usize, ghost));
        profile.lap(Phase::Ghosts);
        lists.own_blocks = match takes_all {
            true => (0..gas.len().div_ceil(BLOCK) as u32).collect(),
            false => index.blocks_near(&regions),
        };
        profile.lap(Phase::Drift);

        let ghosts = links.open(world, outgoing, |coming, progress| {
            profile.lap(Phase::Ghosts);
            lists.make_room(world.rank(), coming.iter().map(|&(owner, length)| (owner, length / width)));
            lists.lay_out_own(Present { store, packing: &packing, now, ticks });
            profile.lap(Phase::Drift);
            interior.work_inside(&active.gas, progress, |groups| {
                profile.interior_updates += groups.count() as u64;
                first_loop(solver, groups, store, &active.gas_kicks, lists.sources());
            });
            profile.lap(Phase::Density);
        });
        profile.ghosts += lists.imports.iter().map(|&(_, count)| count as u64).sum::<u64>();
        lists.lay_out_ghosts(&ghosts, width);
        drop(ghosts);
        profile.lap(Phase::Ghosts);
        interior.work_on_border(&active.gas, |groups| {
            first_loop(solver, groups, store, &active.gas_kicks, lists.sources());
        });
        profile.lap(Phase::Density);
        (neighbourhood.links, neighbourhood.interior) = (links, interior);
    }
}

/// What a refresh works with.
pub struct Refresh<'a> {
    pub world: &'a World,
    pub store: &'a mut Store,
    pub profile: &'a mut Profile,
    pub groups: &'a Groups,
    pub now: Tick,
    pub ticks: Ticks,
}

impl Neighbourhood {
    /// Passes on what the first loop found for the active gas, unless that is done.
    pub fn refresh(&mut self, refresh: Refresh) {
        self.refresh_for(refresh, |_, _, _| ());
    }

    /// The same, and calls `second_loop` on all the groups: on the interior while the news travel, and then on the rest.
    pub fn refresh_for(
        &mut self,
        refresh: Refresh,
        mut second_loop: impl FnMut(&Groups, &mut Store, Sources),
    ) {
        let Refresh { world, store, profile, groups, now, ticks } = refresh;
        if !std::mem::take(&mut self.is_stale) {
            return second_loop(groups, store, self.sources());
        }
        let packing = self.lists.packing;
        let present = Present { store, packing: &packing, now, ticks };
        let is_active = |index: u32| present.is_active(index as usize);
        let outgoing = self.links.pack_some(is_active, NEWS_HEAD + packing.width(), |place, index, news| {
            let (gas, row) =
                (&present.store.gas[index as usize], present.store.gas_table.row(index as usize));
            (news[0], news[1]) = (f32::from_bits(place), gas.smoothing_length);
            packing.numbers(gas, row, &mut news[NEWS_HEAD..]);
        });
        profile.lap(Phase::Ghosts);
        self.lists.refresh_own(present);
        profile.lap(Phase::Drift);
        let received = self.links.send_during(world, outgoing, |_, progress| {
            profile.lap(Phase::Ghosts);
            self.interior.work_inside(groups, progress, |groups| second_loop(groups, store, self.sources()));
            profile.lap(Phase::Forces);
        });
        self.lists.refresh_ghosts(&received);
        drop(received);
        profile.lap(Phase::Ghosts);
        self.interior.work_on_border(groups, |groups| second_loop(groups, store, self.sources()));
    }
}
