//! The sources of one step: the gas near this rank's active particles, predicted to the present.
//!
//! Ghosts from lower ranks come first, then this rank's own gas, then ghosts from higher ranks, which
//! is the global order. Each part starts a new block.

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;
use sphs_domain::{Links, World};
use sphs_hydro::{Fields, Scheme, Source, Sources};
use sphs_particles::{Gas, Space, Tick, Ticks};
use sphs_tree::{BLOCK, Block, Cloud, Extent, Point, block_of, lengthen};

use super::{Phase, Simulation};

/// A particle at the present, as it is sent and stored.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Ghost {
    point: Point,
    source: Source,
}

impl Ghost {
    #[inline]
    fn of(gas: &Gas, scheme: &Scheme, now: Tick, ticks: Ticks) -> Self {
        let point = |gas: &Gas| Point::new(gas.body.position, gas.smoothing_length);
        if gas.body.begin == now {
            // An active particle has been predicted already, and its fields come with the refresh.
            return Self { point: point(gas), source: scheme.source_for_first_loop(gas) };
        }
        let predicted = gas.at(now, ticks);
        Self { point: point(&predicted), source: scheme.source(&predicted) }
    }
}

/// What the first loop changed of the ghost at `place` in its link.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Refresh {
    place: u32,
    smoothing_length: f32,
    fields: Fields,
}

/// The sources of a step, and where each came from.
pub(super) struct Neighbourhood {
    cloud: Cloud,
    records: Vec<Source>,
    links: Links,
    /// The first source and the number of ghosts from each of the links' owners.
    imports: Vec<(usize, usize)>,
    /// The blocks of this rank's gas that are sources, and the block of sources where they start.
    own_blocks: Vec<u32>,
    first_own: usize,
}

fn fill(block: &mut Block, records: &mut [Source], ghosts: impl Iterator<Item = Ghost>) {
    *block = Block::VACANT;
    for (place, ghost) in ghosts.enumerate() {
        block.set(place, ghost.point);
        records[place] = ghost.source;
    }
}

impl Simulation<'_> {
    /// Collects the sources for the active gas, from this rank and from others.
    pub(super) fn gather(&mut self) {
        let (now, ticks, scheme) = (self.state.clock.now, self.ticks(), &self.solver.scheme);
        let (gas, index) = (&self.store.gas, &self.index);
        let regions: Vec<Extent> = self.active.gas.iter().map(|group| index.region(group.extent)).collect();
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
        let Neighbourhood { cloud, records, links, imports, own_blocks, first_own } = &mut self.neighbourhood;
        let news = |place: u32, gas: &Gas| {
            let smoothing_length = gas.smoothing_length;
            (gas.body.end == now).then(|| Refresh { place, smoothing_length, fields: scheme.fields(gas) })
        };
        let received = links.send(self.world, |place, index| news(place, &gas[index as usize]));
        self.profile.lap(Phase::Ghosts);
        cloud.edit_reaches(|blocks| {
            for (list, &(start, _)) in received.iter().zip(&*imports) {
                for news in list {
                    let source = start + news.place as usize;
                    blocks[source / BLOCK].set_reach(source % BLOCK, news.smoothing_length);
                    records[source].fields = news.fields;
                }
            }
            let own =
                blocks[*first_own..].par_iter_mut().zip(records[*first_own * BLOCK..].par_chunks_mut(BLOCK));
            own.zip(&*own_blocks).with_min_len(64).for_each(|((block, records), &index)| {
                for news in
                    block_of(gas, index as usize).iter().zip(0..).filter_map(|(gas, place)| news(place, gas))
                {
                    block.set_reach(news.place as usize, news.smoothing_length);
                    records[news.place as usize].fields = news.fields;
                }
            });
        });
        self.profile.lap(Phase::Drift);
    }
}

impl Neighbourhood {
    pub fn new(space: Space) -> Self {
        let (records, imports, own_blocks) = Default::default();
        Self { cloud: Cloud::new(space), records, links: Links::default(), imports, own_blocks, first_own: 0 }
    }

    pub fn sources(&self) -> Sources<'_> {
        Sources { cloud: &self.cloud, records: &self.records }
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
        let Self { cloud, records, imports, own_blocks, first_own, .. } = self;
        lengthen(records, count * BLOCK, Source::default());
        cloud.edit(|blocks| {
            lengthen(blocks, count, Block::VACANT);
            blocks.truncate(count);
            for (list, &(start, _)) in ghosts.iter().zip(&*imports) {
                let places =
                    blocks[start / BLOCK..].par_iter_mut().zip(records[start..].par_chunks_mut(BLOCK));
                let parts = places.zip(list.par_chunks(BLOCK)).with_min_len(64);
                parts.for_each(|((block, records), ghosts)| fill(block, records, ghosts.iter().copied()));
            }
            let places =
                blocks[*first_own..].par_iter_mut().zip(records[*first_own * BLOCK..].par_chunks_mut(BLOCK));
            let parts = places.zip(&*own_blocks).with_min_len(64);
            parts.for_each(|((block, records), &index)| {
                fill(block, records, block_of(gas, index as usize).iter().map(&own))
            });
        });
    }

    /// Each source's rung.
    pub fn rungs(&self, world: &World, gas: &[Gas]) -> Vec<Option<u8>> {
        let mut rungs = vec![None; self.block_count() * BLOCK];
        let received = self.links.send(world, |_, index| Some(gas[index as usize].body.rung));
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
