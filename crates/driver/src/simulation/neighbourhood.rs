//! The sources of one step: the gas near this rank's active particles, predicted to the present.
//!
//! Ghosts from lower ranks come first, then this rank's own gas, then ghosts from higher ranks, which
//! is the global order. Each part starts a new block.

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;
use sphs_domain::{Links, World};
use sphs_hydro::{Fields, Scheme, Sources};
use sphs_particles::{Gas, Space, Tick, Ticks};
use sphs_tree::{BLOCK, Block, Cloud, Point, Site, block_of, lengthen};

use super::{Phase, Simulation};

/// A particle at the present, as it is sent and stored.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Ghost {
    site: Site,
    fields: Fields,
    point: Point,
    padding: u32,
}

impl Ghost {
    #[inline]
    fn of(gas: &Gas, scheme: &Scheme, now: Tick, ticks: Ticks) -> Self {
        let with = |gas: &Gas, fields: Fields| {
            let point = Point::new(gas.body.position, gas.smoothing_length);
            Self { site: scheme.site(gas), fields, point, padding: 0 }
        };
        if gas.body.begin == now {
            // An active particle has been predicted already, and its fields come with the refresh.
            return with(gas, Fields::default());
        }
        let predicted = gas.at(now, ticks);
        with(&predicted, scheme.fields(&predicted))
    }
}

/// What the first loop changed of the ghost at `place` in its link.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Refresh {
    place: u32,
    smoothing_length: f32,
    /// As bytes, which need no padding.
    fields: [u8; size_of::<Fields>()],
}

/// The sources of a step, and where each came from.
pub(super) struct Neighbourhood {
    cloud: Cloud,
    sites: Vec<Site>,
    fields: Vec<Fields>,
    links: Links,
    /// The first source and the number of ghosts from each of the links' owners.
    imports: Vec<(usize, usize)>,
    /// The blocks of this rank's gas that are sources, and the block of sources where they start.
    own_blocks: Vec<u32>,
    first_own: usize,
}

/// Fills the blocks of sources from `first` on, one for each of `parts`.
fn fill<Part: Send, Ghosts: Iterator<Item = Ghost>>(
    (blocks, sites, fields): (&mut [Block], &mut [Site], &mut [Fields]),
    first: usize,
    parts: impl IndexedParallelIterator<Item = Part>,
    ghosts: impl Fn(Part) -> Ghosts + Sync,
) {
    let (sites, fields) = (&mut sites[first * BLOCK..], &mut fields[first * BLOCK..]);
    let places = (&mut blocks[first..], sites.par_chunks_mut(BLOCK), fields.par_chunks_mut(BLOCK), parts);
    places.into_par_iter().with_min_len(64).for_each(|(block, sites, fields, part)| {
        *block = Block::VACANT;
        for (place, ghost) in ghosts(part).enumerate() {
            block.set(place, ghost.point);
            (sites[place], fields[place]) = (ghost.site, ghost.fields);
        }
    });
}

impl Simulation<'_> {
    /// Collects the sources for the active gas, from this rank and from others.
    pub(super) fn gather(&mut self) {
        let (now, ticks, scheme) = (self.state.clock.now, self.ticks(), &self.solver.scheme);
        let (gas, index) = (&self.store.gas, &self.index);
        let regions = index.regions(self.active.gas.iter().map(|group| group.extent));
        let (links, ghosts) = Links::make(
            self.world,
            &self.outlines,
            &regions,
            (self.space, self.solver.instructions),
            |asked| index.particles_near(gas, asked, now, ticks),
            |index| Ghost::of(&gas[index as usize], scheme, now, ticks),
        );
        self.profile.ghosts += ghosts.iter().map(|list| list.len() as u64).sum::<u64>();
        self.profile.lap(Phase::Ghosts);

        let own_blocks = if 2 * self.active.gas.active().len() > gas.len() {
            (0..gas.len().div_ceil(BLOCK) as u32).collect()
        } else {
            index.blocks_near(&regions)
        };
        let lower_ranks = links.owners().partition_point(|&owner| owner < self.world.rank());
        (self.neighbourhood.links, self.neighbourhood.own_blocks) = (links, own_blocks);
        self.neighbourhood.lay_out(&ghosts, lower_ranks, gas, |gas| Ghost::of(gas, scheme, now, ticks));
        self.profile.lap(Phase::Drift);
    }

    /// Passes on what the first loop found for the active gas.
    pub(super) fn refresh(&mut self) {
        let (now, scheme, gas) = (self.state.clock.now, &self.solver.scheme, &self.store.gas);
        let Neighbourhood { cloud, fields, links, imports, own_blocks, first_own, .. } =
            &mut self.neighbourhood;
        let is_active = |gas: &Gas| gas.body.end == now;
        let received = links.send_some(self.world, |place, index| {
            let gas = &gas[index as usize];
            let smoothing_length = gas.smoothing_length;
            is_active(gas).then(|| Refresh {
                place,
                smoothing_length,
                fields: bytemuck::cast(scheme.fields(gas)),
            })
        });
        self.profile.lap(Phase::Ghosts);
        cloud.edit_reaches(|blocks| {
            for (list, &(start, _)) in received.iter().zip(&*imports) {
                for news in list {
                    let source = start + news.place as usize;
                    blocks[source / BLOCK].set_reach(source % BLOCK, news.smoothing_length);
                    fields[source] = bytemuck::cast(news.fields);
                }
            }
            let own =
                blocks[*first_own..].par_iter_mut().zip(fields[*first_own * BLOCK..].par_chunks_mut(BLOCK));
            own.zip(&*own_blocks).with_min_len(64).for_each(|((block, fields), &index)| {
                let members = block_of(gas, index as usize).iter().enumerate();
                for (place, gas) in members.filter(|(_, gas)| is_active(gas)) {
                    block.set_reach(place, gas.smoothing_length);
                    fields[place] = scheme.fields(gas);
                }
            });
        });
        self.profile.lap(Phase::Drift);
    }
}

impl Neighbourhood {
    pub fn new(space: Space) -> Self {
        let (sites, fields, links, imports, own_blocks) = Default::default();
        Self { cloud: Cloud::new(space), sites, fields, links, imports, own_blocks, first_own: 0 }
    }

    pub fn sources(&self) -> Sources<'_> {
        Sources { cloud: &self.cloud, sites: &self.sites, fields: &self.fields }
    }

    fn block_count(&self) -> usize {
        self.own_blocks.len() + self.imports.iter().map(|(_, count)| count.div_ceil(BLOCK)).sum::<usize>()
    }

    fn lay_out(
        &mut self,
        ghosts: &[Vec<Ghost>],
        lower_ranks: usize,
        gas: &[Gas],
        own: impl Fn(&Gas) -> Ghost + Sync,
    ) {
        let blocks_of = |list: &Vec<Ghost>| list.len().div_ceil(BLOCK);
        self.first_own = ghosts[..lower_ranks].iter().map(blocks_of).sum();
        self.imports.clear();
        let mut ghost_blocks = 0;
        for (link, list) in ghosts.iter().enumerate() {
            let own_before = if link < lower_ranks { 0 } else { self.own_blocks.len() };
            self.imports.push(((ghost_blocks + own_before) * BLOCK, list.len()));
            ghost_blocks += blocks_of(list);
        }

        let count = self.block_count();
        let Self { cloud, sites, fields, imports, own_blocks, first_own, .. } = self;
        lengthen(sites, count * BLOCK, Site::default());
        lengthen(fields, count * BLOCK, Fields::default());
        cloud.edit(|blocks| {
            lengthen(blocks, count, Block::VACANT);
            blocks.truncate(count);
            for (list, &(start, _)) in ghosts.iter().zip(&*imports) {
                fill((blocks, sites, fields), start / BLOCK, list.par_chunks(BLOCK), |part| {
                    part.iter().copied()
                });
            }
            let members = |&block: &u32| block_of(gas, block as usize).iter().map(&own);
            fill((blocks, sites, fields), *first_own, own_blocks.par_iter(), members);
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
                .for_each(|(rung, gas)| *rung = Some(gas.body.rung));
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
