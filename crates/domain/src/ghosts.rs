//! Ghosts: copies of other ranks' particles that this rank's active ones may meet.
//!
//! Each step a rank sends the regions around its active particles to the ranks whose outlines they
//! touch, and those answer with the particles that a region reaches or that reach it. The links so made
//! carry the step's later messages too.

use bytemuck::Pod;
use rayon::prelude::*;
use sphs_particles::Space;
use sphs_tree::{Extent, InstructionSet};

use crate::{Outlines, World};

/// A list for each rank that has ghosts from this one.
pub struct Outgoing<T>(Vec<(usize, Vec<T>)>);

/// A row of `width` items for each subject, end to end.
fn rows<Subject: Sync, T: Pod + Send>(
    subjects: &[Subject],
    width: usize,
    describe: impl Fn(&Subject, &mut [T]) + Sync,
) -> Vec<T> {
    let mut items = vec![T::zeroed(); subjects.len() * width];
    let rows = items.par_chunks_mut(width).zip(subjects).with_min_len(1024);
    rows.for_each(|(row, subject)| describe(subject, row));
    items
}

/// Which particles are ghosts where, for one step.
#[derive(Debug, Default)]
pub struct Links {
    /// The ascending indices of the particles that are ghosts on each of some ranks.
    exports: Vec<(usize, Vec<u32>)>,
    /// The ascending ranks that have ghosts here.
    importing_from: Vec<usize>,
}

impl Links {
    /// Asks for the ghosts near `regions`. `select` gives the local particles near another rank's regions.
    pub fn new(
        world: &World,
        outlines: &Outlines,
        regions: &[Extent],
        (space, instructions): (Space, InstructionSet),
        select: impl Fn(&[Extent]) -> Vec<u32> + Sync,
    ) -> Self {
        // Every peer hears from this rank, if only that it needs nothing. That spares all ranks a collective.
        let (peers, mut requests) =
            (outlines.peers(), outlines.requests(regions, space, instructions, |k| regions[k]));
        requests.retain(|(rank, _)| peers.binary_search(rank).is_ok());
        let request_to = |&peer: &usize| {
            let place = requests.binary_search_by_key(&peer, |(rank, _)| *rank);
            (peer, place.map_or(&[][..], |place| &requests[place].1))
        };
        let asked = world.swap::<Extent>(&peers.iter().map(request_to).collect::<Vec<_>>(), peers);
        let asking = peers.par_iter().zip(asked).filter(|(_, regions)| !regions.is_empty());
        let exports = asking.map(|(&rank, regions)| (rank, select(&regions))).collect();
        Self { exports, importing_from: requests.iter().map(|(rank, _)| *rank).collect() }
    }

    /// `width` items of each particle that is a ghost elsewhere, which `describe` fills in given its local index.
    pub fn pack<T: Pod + Send>(&self, width: usize, describe: impl Fn(u32, &mut [T]) + Sync) -> Outgoing<T> {
        self.outgoing(|indices| rows(indices, width, |&index, row| describe(index, row)))
    }

    /// The same of those for which it `has_news`. `describe` is first given the place among the link's ghosts.
    pub fn pack_some<T: Pod + Send>(
        &self,
        has_news: impl Fn(u32) -> bool + Sync,
        width: usize,
        describe: impl Fn(u32, u32, &mut [T]) + Sync,
    ) -> Outgoing<T> {
        self.outgoing(|indices| {
            let places = (0..indices.len()).into_par_iter().with_min_len(1024);
            let places: Vec<usize> = places.filter(|&place| has_news(indices[place])).collect();
            rows(&places, width, |&place, row| describe(place as u32, indices[place], row))
        })
    }

    fn outgoing<T>(&self, message: impl Fn(&[u32]) -> Vec<T>) -> Outgoing<T> {
        Outgoing(self.exports.iter().map(|(rank, indices)| (*rank, message(indices))).collect())
    }

    /// Sends the `ghosts` from [`Self::pack`], as new links must first, and returns those of each of [`Self::owners`].
    /// Meanwhile it does `work` as [`World::swap_during`] does, with each owner beside the length of its list.
    pub fn open<T: Pod>(
        &mut self,
        world: &World,
        ghosts: Outgoing<T>,
        work: impl FnOnce(&[(usize, usize)], &mut dyn FnMut()),
    ) -> Vec<Vec<T>> {
        let mut coming = Vec::new();
        let mut lists = self.send_during(world, ghosts, |lengths, progress| {
            coming.extend(self.importing_from.iter().copied().zip(lengths.iter().copied()));
            coming.retain(|&(_, length)| length > 0);
            work(&coming, progress);
        });
        // Both ends know of a link that turned out empty, and drop it.
        self.exports.retain(|(_, indices)| !indices.is_empty());
        self.importing_from = coming.into_iter().map(|(owner, _)| owner).collect();
        lists.retain(|list| !list.is_empty());
        lists
    }

    /// The ranks that have ghosts here, ascending.
    pub fn owners(&self) -> &[usize] {
        &self.importing_from
    }

    /// Sends what was packed, and returns the list from each of [`Self::owners`].
    pub fn send<T: Pod>(&self, world: &World, outgoing: Outgoing<T>) -> Vec<Vec<T>> {
        self.send_during(world, outgoing, |_, _| ())
    }

    /// The same, doing `work` as [`World::swap_during`] does.
    pub fn send_during<T: Pod>(
        &self,
        world: &World,
        outgoing: Outgoing<T>,
        work: impl FnOnce(&[usize], &mut dyn FnMut()),
    ) -> Vec<Vec<T>> {
        world.swap_during(&outgoing.0, &self.importing_from, work)
    }

    /// Sends each of [`Self::owners`] a list of records that start with a place among its ghosts. Returns what came
    /// back about local particles, with the index for the place.
    pub fn send_back<const N: usize>(&self, world: &World, lists: Vec<Vec<[u32; N]>>) -> Vec<[u32; N]>
    where
        [u32; N]: Pod,
    {
        let outgoing: Vec<_> = self.importing_from.iter().copied().zip(lists).collect();
        let senders: Vec<usize> = self.exports.iter().map(|(rank, _)| *rank).collect();
        let mut answers = world.swap::<[u32; N]>(&outgoing, &senders);
        for (list, (_, indices)) in answers.iter_mut().zip(&self.exports) {
            list.iter_mut().for_each(|record| record[0] = indices[record[0] as usize]);
        }
        answers.concat()
    }
}
