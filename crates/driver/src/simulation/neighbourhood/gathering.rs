//! Collects the sources for the first loop, and refreshes them for the second.

use bytemuck::{cast_slice, cast_slice_mut};
use rayon::prelude::*;
use sphs_domain::{Links, World};
use sphs_hydro::{Fields, Packing, Solver, Sources};
use sphs_particles::{Space, Store, Tick, Ticks};
use sphs_tree::{BLOCK, Block, Cloud, Groups, Point, Site, lengthen};

use super::present::{FIELDS, HEAD, Head, Present, Word};
use crate::simulation::interior::Interior;
use crate::simulation::{Phase, Profile, Simulation};

/// The sources of a step, and where each came from.
pub struct Neighbourhood {
    cloud: Cloud,
    sites: Vec<Site>,
    /// The packing's stride of them for each source.
    fields: Vec<Fields>,
    packing: Packing,
    pub(super) links: Links,
    /// The first source and the number of ghosts from each of the links' owners.
    pub(super) imports: Vec<(usize, usize)>,
    /// The blocks of this rank's gas that are sources, and the block of sources where they start.
    pub(super) own_blocks: Vec<u32>,
    pub(super) first_own: usize,
    interior: Interior,
    /// Whether the sources lack what the first loop has found.
    pub is_stale: bool,
}

/// The lists of the sources, while they are filled.
struct Lists<'a> {
    blocks: &'a mut [Block],
    sites: &'a mut [Site],
    fields: &'a mut [Fields],
    stride: usize,
}

impl Lists<'_> {
    /// Fills the blocks from `first` on, one for each of `parts`, with the sources that `describe` gives.
    fn fill<Part: IntoIterator + Send>(
        &mut self,
        first: usize,
        parts: impl IndexedParallelIterator<Item = Part>,
        describe: impl Fn(Part::Item, &mut [Word]) -> Option<Head> + Sync,
    ) {
        let stride = self.stride;
        let sites = self.sites[first * BLOCK..].par_chunks_mut(BLOCK);
        let fields = self.fields[first * BLOCK * stride..].par_chunks_mut(BLOCK * stride);
        let blocks = (&mut self.blocks[first..], sites, fields, parts).into_par_iter();
        blocks.with_min_len(64).for_each(|(block, sites, fields, part)| {
            *block = Block::VACANT;
            for (place, source) in part.into_iter().enumerate() {
                if let Some(head) = describe(source, cast_slice_mut(&mut fields[place * stride..][..stride]))
                {
                    block.set(place, Point::new(head.position, head.smoothing_length));
                    sites[place] = Site::new(head.position, head.site_numbers);
                }
            }
        });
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
        self.neighbourhood.packing.follow(&self.solver.scheme);
        let (now, ticks, packing) = (self.state.clock.now, self.ticks(), self.neighbourhood.packing);
        let interior = self.find_interior();
        let Self { world, store, solver, profile, index, active, neighbourhood, .. } = self;

        let (gas, regions) = (&store.gas, index.regions(active.gas.iter().map(|group| group.extent)));
        let select = |asked: &[_]| index.particles_near(gas, asked, now, ticks);
        let mut links =
            Links::new(world, &self.outlines, &regions, (self.space, solver.instructions), select);
        // At the end of a base step there are no sleepers, whose other fields would have to go now.
        let sent = if self.state.clock.is_at_end() { packing.read_early() } else { packing.stride() };
        let (present, width) = (Present { store, packing: &packing, now, ticks }, HEAD + sent * FIELDS);
        let outgoing = links.pack(width, |index, ghost: &mut [Word]| {
            let (head, fields) = ghost.split_at_mut(HEAD);
            cast_slice_mut(head)[0] =
                present.describe(index as usize, fields).expect("no empty record is selected");
        });
        profile.lap(Phase::Ghosts);
        neighbourhood.own_blocks = if 2 * active.gas.active().len() > gas.len() {
            (0..gas.len().div_ceil(BLOCK) as u32).collect()
        } else {
            index.blocks_near(&regions)
        };
        profile.lap(Phase::Drift);

        let ghosts = links.open(world, outgoing, |coming, progress| {
            profile.lap(Phase::Ghosts);
            neighbourhood
                .make_room(world.rank(), coming.iter().map(|&(owner, words)| (owner, words / width)));
            neighbourhood.lay_out_own(Present { store, packing: &packing, now, ticks });
            profile.lap(Phase::Drift);
            interior.work_inside(&active.gas, progress, |groups| {
                profile.interior_updates += groups.count() as u64;
                first_loop(solver, groups, store, &active.gas_kicks, neighbourhood.sources());
            });
            profile.lap(Phase::Density);
        });
        profile.ghosts += neighbourhood.imports.iter().map(|&(_, count)| count as u64).sum::<u64>();
        neighbourhood.lay_out_ghosts(ghosts, width);
        profile.lap(Phase::Ghosts);
        interior.work_on_border(&active.gas, |groups| {
            first_loop(solver, groups, store, &active.gas_kicks, neighbourhood.sources());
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
    pub fn new(space: Space, packing: Packing) -> Self {
        let (sites, fields, links, imports, own_blocks, first_own, interior, is_stale) = Default::default();
        let cloud = Cloud::new(space);
        Self { cloud, sites, fields, packing, links, imports, own_blocks, first_own, interior, is_stale }
    }

    /// Passes on what the first loop found for the active gas, unless that is done. Calls `second_loop` on all the
    /// groups: on the interior while the news travel, and then on the rest.
    pub fn refresh_for(
        &mut self,
        refresh: Refresh,
        mut second_loop: impl FnMut(&Groups, &mut Store, Sources),
    ) {
        let Refresh { world, store, profile, groups, now, ticks } = refresh;
        if !std::mem::take(&mut self.is_stale) {
            return second_loop(groups, store, self.sources());
        }
        let packing = self.packing;
        let present = Present { store, packing: &packing, now, ticks };
        // The news of a ghost is its place in the link, its h, and its fields.
        let width = 2 + packing.stride() * size_of::<Fields>() / size_of::<u32>();
        let is_active = |index: u32| present.is_active(index as usize);
        let outgoing = self.links.pack_some(is_active, width, |place, index, news: &mut [u32]| {
            (news[0], news[1]) = (place, present.refresh(index as usize, &mut news[2..]).to_bits());
        });
        profile.lap(Phase::Ghosts);
        self.refresh_own(present);
        profile.lap(Phase::Drift);
        let received = self.links.send_during(world, outgoing, |_, progress| {
            profile.lap(Phase::Ghosts);
            self.interior.work_inside(groups, progress, |groups| second_loop(groups, store, self.sources()));
            profile.lap(Phase::Forces);
        });
        self.refresh_ghosts(received, width);
        profile.lap(Phase::Ghosts);
        self.interior.work_on_border(groups, |groups| second_loop(groups, store, self.sources()));
    }

    fn refresh_own(&mut self, present: Present) {
        let Self { cloud, fields, packing, own_blocks, first_own, .. } = self;
        let stride = packing.stride();
        cloud.edit_reaches(|blocks| {
            let fields = fields[*first_own * BLOCK * stride..].par_chunks_mut(BLOCK * stride);
            let own = (&mut blocks[*first_own..], fields, &*own_blocks).into_par_iter();
            own.with_min_len(64).for_each(|(block, fields, &number)| {
                for (place, index) in
                    present.members(number).enumerate().filter(|&(_, i)| present.is_active(i))
                {
                    block.set_reach(place, present.refresh(index, &mut fields[place * stride..][..stride]));
                }
            });
        });
    }

    fn refresh_ghosts(&mut self, received: Vec<Vec<u32>>, width: usize) {
        if received.iter().all(Vec::is_empty) {
            return;
        }
        let (fields, stride) = (&mut self.fields, self.packing.stride());
        self.cloud.edit_reaches(|blocks| {
            for (list, &(start, _)) in received.iter().zip(&self.imports) {
                for news in list.chunks(width) {
                    let source = start + news[0] as usize;
                    blocks[source / BLOCK].set_reach(source % BLOCK, f32::from_bits(news[1]));
                    cast_slice_mut(&mut fields[source * stride..][..stride]).copy_from_slice(&news[2..]);
                }
            }
        });
    }

    pub fn sources(&self) -> Sources<'_> {
        Sources { cloud: &self.cloud, sites: &self.sites, fields: &self.fields, packing: &self.packing }
    }

    pub(super) fn block_count(&self) -> usize {
        self.own_blocks.len() + self.imports.iter().map(|(_, count)| count.div_ceil(BLOCK)).sum::<usize>()
    }

    /// For this rank's blocks, and for so many ghosts from each of some ascending ranks.
    fn make_room(&mut self, rank: usize, coming: impl Iterator<Item = (usize, usize)>) {
        let mut ghost_blocks = 0;
        (self.imports, self.first_own) = Default::default();
        for (owner, count) in coming {
            let own_before = if owner < rank { 0 } else { self.own_blocks.len() };
            self.imports.push(((ghost_blocks + own_before) * BLOCK, count));
            ghost_blocks += count.div_ceil(BLOCK);
            self.first_own = if owner < rank { ghost_blocks } else { self.first_own };
        }
        let count = self.block_count();
        lengthen(&mut self.sites, count * BLOCK, Site::default());
        lengthen(&mut self.fields, count * BLOCK * self.packing.stride(), Fields::default());
        self.cloud.make_room(count);
    }

    fn lay_out_own(&mut self, present: Present) {
        let Self { cloud, sites, fields, packing, own_blocks, first_own, .. } = self;
        cloud.fill(std::iter::once(*first_own..*first_own + own_blocks.len()), |blocks| {
            let mut lists = Lists { blocks, sites, fields, stride: packing.stride() };
            let parts = own_blocks.par_iter().map(|&block| present.members(block));
            lists.fill(*first_own, parts, |index, fields| present.describe(index, fields));
        });
    }

    /// Each ghost is of `width` words.
    fn lay_out_ghosts(&mut self, ghosts: Vec<Vec<Word>>, width: usize) {
        if ghosts.is_empty() {
            return;
        }
        let Self { cloud, sites, fields, packing, imports, .. } = self;
        let parts = imports.iter().map(|&(start, count)| start / BLOCK..(start + count).div_ceil(BLOCK));
        cloud.fill(parts, |blocks| {
            let mut lists = Lists { blocks, sites, fields, stride: packing.stride() };
            for (list, &(start, _)) in ghosts.iter().zip(&*imports) {
                let parts = list.par_chunks(BLOCK * width).map(|part| part.chunks(width));
                lists.fill(start / BLOCK, parts, |ghost, fields| {
                    fields[..width - HEAD].copy_from_slice(&ghost[HEAD..]);
                    Some(cast_slice(&ghost[..HEAD])[0])
                });
            }
        });
    }
}
