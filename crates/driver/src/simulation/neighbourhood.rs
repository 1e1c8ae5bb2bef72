//! The sources of one step: the gas near this rank's active particles, predicted to the present.
//!
//! Ghosts from lower ranks come first, then this rank's own gas, then ghosts from higher ranks, which
//! is the global order. Each part starts a new block.

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use rayon::prelude::*;
use sphs_domain::{Links, World};
use sphs_hydro::{Fields, Packing, Sources};
use sphs_particles::{Gas, Space, Store, Tick, Ticks};
use sphs_tree::{BLOCK, Block, Cloud, Point, Site, block_of, lengthen};

use super::{Phase, Simulation};

/// What the search and the first loop read of a source. In a message its [`Fields`] follow.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Head {
    site: Site,
    point: Point,
    padding: u32,
}

/// A head takes the room of this many fields.
const HEAD: usize = size_of::<Head>() / size_of::<Fields>();

/// This rank's gas as sources at the present.
#[derive(Clone, Copy)]
struct Present<'a> {
    store: &'a Store,
    packing: &'a Packing,
    now: Tick,
    ticks: Ticks,
}

impl Present<'_> {
    /// The head of the particle at `index`. A sleeper's `fields` are filled in too.
    #[inline]
    fn describe(self, index: usize, fields: &mut [Fields]) -> Head {
        let head = |gas: &Gas| {
            let point = Point::new(gas.body.position, gas.smoothing_length);
            Head { site: self.packing.site(gas), point, padding: 0 }
        };
        let gas = &self.store.gas[index];
        if gas.is_empty() {
            fields.fill(Fields::default());
            return Head { point: Point::VACANT, ..Head::zeroed() };
        } else if gas.body.begin == self.now {
            // An active particle has been predicted already, and its fields come with the refresh.
            if let early @ [_, ..] = &mut fields[..self.packing.read_early()] {
                self.packing.fields(gas, self.store.gas_table.row(index), early);
            }
            return head(gas);
        }
        let predicted = gas.at(self.now, self.ticks);
        self.packing.fields(&predicted, self.store.gas_table.row(index), fields);
        head(&predicted)
    }

    fn is_active(self, index: usize) -> bool {
        self.store.gas[index].body.end == self.now
    }

    /// Fills in the `fields` of an active particle, and returns its h.
    #[inline]
    fn refresh(self, index: usize, fields: &mut [impl Pod]) -> f32 {
        self.packing.fields(&self.store.gas[index], self.store.gas_table.row(index), fields);
        self.store.gas[index].smoothing_length
    }

    /// The indices of a block's particles.
    fn members(self, block: u32) -> std::ops::Range<usize> {
        block as usize * BLOCK..self.store.gas.len().min((block as usize + 1) * BLOCK)
    }
}

/// The sources of a step, and where each came from.
pub(super) struct Neighbourhood {
    cloud: Cloud,
    sites: Vec<Site>,
    /// The packing's stride of them for each source.
    fields: Vec<Fields>,
    packing: Packing,
    links: Links,
    /// The first source and the number of ghosts from each of the links' owners.
    imports: Vec<(usize, usize)>,
    /// The blocks of this rank's gas that are sources, and the block of sources where they start.
    own_blocks: Vec<u32>,
    first_own: usize,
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
        describe: impl Fn(Part::Item, &mut [Fields]) -> Head + Sync,
    ) {
        let stride = self.stride;
        let sites = self.sites[first * BLOCK..].par_chunks_mut(BLOCK);
        let fields = self.fields[first * BLOCK * stride..].par_chunks_mut(BLOCK * stride);
        let blocks = (&mut self.blocks[first..], sites, fields, parts).into_par_iter();
        blocks.with_min_len(64).for_each(|(block, sites, fields, part)| {
            *block = Block::VACANT;
            for (place, source) in part.into_iter().enumerate() {
                let head = describe(source, &mut fields[place * stride..][..stride]);
                block.set(place, head.point);
                sites[place] = head.site;
            }
        });
    }
}

impl Simulation {
    /// Collects the sources for the active gas, from this rank and from others.
    pub(super) fn gather(&mut self) {
        self.neighbourhood.packing.follow(&self.solver.scheme);
        let (now, ticks, packing) = (self.state.clock.now, self.ticks(), self.neighbourhood.packing);
        let present = Present { store: &self.store, packing: &packing, now, ticks };
        let (gas, index, width) = (&self.store.gas, &self.index, HEAD + packing.stride());
        let regions = index.regions(self.active.gas.iter().map(|group| group.extent));
        let (links, ghosts) = Links::make(
            &self.world,
            &self.outlines,
            &regions,
            (self.space, self.solver.instructions),
            |asked| index.particles_near(gas, asked, now, ticks),
            width,
            |index, ghost: &mut [Fields]| {
                let (head, fields) = ghost.split_at_mut(HEAD);
                cast_slice_mut(head)[0] = present.describe(index as usize, fields);
            },
        );
        self.profile.ghosts += ghosts.iter().map(|list| (list.len() / width) as u64).sum::<u64>();
        self.profile.lap(Phase::Ghosts);

        let own_blocks = if 2 * self.active.gas.active().len() > gas.len() {
            (0..gas.len().div_ceil(BLOCK) as u32).collect()
        } else {
            index.blocks_near(&regions)
        };
        let lower_ranks = links.owners().partition_point(|&owner| owner < self.world.rank());
        (self.neighbourhood.links, self.neighbourhood.own_blocks) = (links, own_blocks);
        self.neighbourhood.lay_out(&ghosts, lower_ranks, present);
        self.profile.lap(Phase::Drift);
    }

    /// Passes on what the first loop found for the active gas.
    pub(super) fn refresh(&mut self) {
        let (now, ticks) = (self.state.clock.now, self.ticks());
        let Neighbourhood { cloud, fields, packing, links, imports, own_blocks, first_own, .. } =
            &mut self.neighbourhood;
        let (present, stride) = (Present { store: &self.store, packing, now, ticks }, packing.stride());
        // The news of a ghost is its place in the link, its h, and its fields.
        let width = 2 + stride * size_of::<Fields>() / size_of::<u32>();
        let is_active = |index: u32| present.is_active(index as usize);
        let received = links.send_some(&self.world, is_active, width, |place, index, news: &mut [u32]| {
            (news[0], news[1]) = (place, present.refresh(index as usize, &mut news[2..]).to_bits());
        });
        self.profile.lap(Phase::Ghosts);
        cloud.edit_reaches(|blocks| {
            for (list, &(start, _)) in received.iter().zip(&*imports) {
                for news in list.chunks(width) {
                    let source = start + news[0] as usize;
                    blocks[source / BLOCK].set_reach(source % BLOCK, f32::from_bits(news[1]));
                    cast_slice_mut(&mut fields[source * stride..][..stride]).copy_from_slice(&news[2..]);
                }
            }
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
        self.profile.lap(Phase::Drift);
    }
}

impl Neighbourhood {
    pub fn new(space: Space, packing: Packing) -> Self {
        let (sites, fields, links, imports, own_blocks) = Default::default();
        Self { cloud: Cloud::new(space), sites, fields, packing, links, imports, own_blocks, first_own: 0 }
    }

    pub fn sources(&self) -> Sources<'_> {
        Sources { cloud: &self.cloud, sites: &self.sites, fields: &self.fields, packing: &self.packing }
    }

    fn block_count(&self) -> usize {
        self.own_blocks.len() + self.imports.iter().map(|(_, count)| count.div_ceil(BLOCK)).sum::<usize>()
    }

    fn lay_out(&mut self, ghosts: &[Vec<Fields>], lower_ranks: usize, present: Present) {
        let (stride, width) = (self.packing.stride(), HEAD + self.packing.stride());
        let blocks_of = |list: &Vec<Fields>| list.len().div_ceil(BLOCK * width);
        self.first_own = ghosts[..lower_ranks].iter().map(blocks_of).sum();
        self.imports.clear();
        let mut ghost_blocks = 0;
        for (link, list) in ghosts.iter().enumerate() {
            let own_before = if link < lower_ranks { 0 } else { self.own_blocks.len() };
            self.imports.push(((ghost_blocks + own_before) * BLOCK, list.len() / width));
            ghost_blocks += blocks_of(list);
        }

        let count = self.block_count();
        let Self { cloud, sites, fields, imports, own_blocks, first_own, .. } = self;
        lengthen(sites, count * BLOCK, Site::default());
        lengthen(fields, count * BLOCK * stride, Fields::default());
        cloud.edit(|blocks| {
            lengthen(blocks, count, Block::VACANT);
            blocks.truncate(count);
            let mut lists = Lists { blocks, sites, fields, stride };
            for (list, &(start, _)) in ghosts.iter().zip(&*imports) {
                let parts = list.par_chunks(BLOCK * width).map(|part| part.chunks(width));
                lists.fill(start / BLOCK, parts, |ghost, fields| {
                    fields.copy_from_slice(&ghost[HEAD..]);
                    cast_slice(&ghost[..HEAD])[0]
                });
            }
            let parts = own_blocks.par_iter().map(|&block| present.members(block));
            lists.fill(*first_own, parts, |index, fields| present.describe(index, fields));
        });
    }

    /// Each source's rung.
    pub fn rungs(&self, world: &World, gas: &[Gas]) -> Vec<Option<u8>> {
        let mut rungs = vec![None; self.block_count() * BLOCK];
        let received = self.links.send(world, |index| gas[index as usize].body.rung);
        for (list, &(start, _)) in received.iter().zip(&self.imports) {
            rungs[start..].iter_mut().zip(list).for_each(|(rung, &sent)| *rung = Some(sent));
        }
        let own =
            rungs[self.first_own * BLOCK..].par_chunks_mut(BLOCK).zip(&self.own_blocks).with_min_len(256);
        own.for_each(|(rungs, &block)| {
            rungs
                .iter_mut()
                .zip(block_of(gas, block as usize))
                .for_each(|(rung, gas)| *rung = (!gas.is_empty()).then_some(gas.body.rung));
        });
        rungs
    }

    /// Takes the rungs demanded of the sources to their owners, 0 being no demand and an empty list none
    /// at all. Returns those for this rank's gas, as (index, rung).
    pub fn deliver(&self, world: &World, demands: &[u8]) -> Vec<[u32; 2]> {
        let among = |start: usize, count: usize| {
            let demands = demands.get(start..start + count).unwrap_or_default().iter().zip(0..);
            demands.filter(|&(&rung, _)| rung > 0).map(|(&rung, place): (&u8, u32)| [place, u32::from(rung)])
        };
        let foreign = self.imports.iter().map(|&(start, count)| among(start, count).collect()).collect();
        let index =
            |place: u32| self.own_blocks[place as usize / BLOCK] * BLOCK as u32 + place % BLOCK as u32;
        let own = among(self.first_own * BLOCK, self.own_blocks.len() * BLOCK)
            .map(|[place, rung]| [index(place), rung]);
        own.chain(self.links.send_back(world, foreign)).collect()
    }
}
