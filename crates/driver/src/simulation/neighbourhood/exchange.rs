//! Further numbers of the sources: fetched from their owners, or delivered to them.

use bytemuck::cast;
use rayon::prelude::*;
use sphs_domain::World;
use sphs_particles::Gas;
use sphs_tree::{BLOCK, block_of};

use super::gathering::Neighbourhood;

impl Neighbourhood {
    /// Each source's rung.
    pub fn rungs(&self, world: &World, gas: &[Gas]) -> Vec<Option<u8>> {
        let mut rungs = vec![None; self.lists.places()];
        let outgoing = self.links.pack(1, |index, rung| rung[0] = gas[index as usize].body.rung);
        let received = self.links.send(world, outgoing);
        for (list, &(start, _)) in received.iter().zip(&self.lists.imports) {
            rungs[start..].iter_mut().zip(list).for_each(|(rung, &sent)| *rung = Some(sent));
        }
        let own = rungs[self.lists.first_own * BLOCK..]
            .par_chunks_mut(BLOCK)
            .zip(&self.lists.own_blocks)
            .with_min_len(256);
        own.for_each(|(rungs, &block)| {
            rungs
                .iter_mut()
                .zip(block_of(gas, block as usize))
                .for_each(|(rung, gas)| *rung = (!gas.is_empty()).then_some(gas.body.rung));
        });
        rungs
    }

    /// `width` further numbers of each source, which `describe` fills in given its index among its owner's `gas`.
    pub fn numbers(
        &self,
        world: &World,
        gas: &[Gas],
        width: usize,
        describe: impl Fn(usize, &mut [f32]) + Sync,
    ) -> Vec<f32> {
        let mut numbers = vec![0.0; self.lists.places() * width];
        let received =
            self.links.send(world, self.links.pack(width, |index, row| describe(index as usize, row)));
        for (list, &(start, _)) in received.iter().zip(&self.lists.imports) {
            numbers[start * width..][..list.len()].copy_from_slice(list);
        }
        let own = numbers[self.lists.first_own * BLOCK * width..].par_chunks_mut(BLOCK * width);
        own.zip(&self.lists.own_blocks).with_min_len(64).for_each(|(rows, &block)| {
            let indices = block as usize * BLOCK..gas.len();
            rows.chunks_mut(width).zip(indices).for_each(|(row, index)| describe(index, row));
        });
        numbers
    }

    /// Takes `width` amounts for each source to its owner, an empty list being none at all. Returns those for this
    /// rank's gas that are not zero, as (index, place among the `width`) and amount. Each may come from several ranks.
    pub fn deliver_amounts(&self, world: &World, amounts: &[i64], width: usize) -> Vec<([u32; 2], i64)> {
        let among = |start: usize, count: usize| {
            let amounts = amounts.get(start * width..(start + count) * width).unwrap_or_default();
            let due = amounts.iter().enumerate().filter(|&(_, &amount)| amount != 0);
            due.map(move |(k, &amount)| ([(k / width) as u32, (k % width) as u32], amount))
        };
        let pack = |(key, amount): ([u32; 2], i64)| cast::<_, [u32; 4]>([key, cast(amount)]);
        let foreign =
            self.lists.imports.iter().map(|&(start, count)| among(start, count).map(pack).collect());
        let received = self.links.send_back(world, foreign.collect()).into_iter();
        let own = among(self.lists.first_own * BLOCK, self.lists.own_blocks.len() * BLOCK);
        own.map(|([place, k], amount)| ([self.own_index(place), k], amount))
            .chain(received.map(|[index, k, amount @ ..]| ([index, k], cast(amount))))
            .collect()
    }

    /// The index of the particle at a place among this rank's own sources.
    fn own_index(&self, place: u32) -> u32 {
        self.lists.own_blocks[place as usize / BLOCK] * BLOCK as u32 + place % BLOCK as u32
    }

    /// Takes the rungs demanded of the sources to their owners, 0 being no demand and an empty list none
    /// at all. Returns those for this rank's gas, as (index, rung).
    pub fn deliver(&self, world: &World, demands: &[u8]) -> Vec<[u32; 2]> {
        let among = |start: usize, count: usize| {
            let demands = demands.get(start..start + count).unwrap_or_default().iter().zip(0..);
            demands.filter(|&(&rung, _)| rung > 0).map(|(&rung, place): (&u8, u32)| [place, u32::from(rung)])
        };
        let foreign =
            self.lists.imports.iter().map(|&(start, count)| among(start, count).collect()).collect();
        let own = among(self.lists.first_own * BLOCK, self.lists.own_blocks.len() * BLOCK)
            .map(|[place, rung]| [self.own_index(place), rung]);
        own.chain(self.links.send_back(world, foreign)).collect()
    }
}
