//! Ghosts: copies of other ranks' particles that this rank's active ones may meet.
//!
//! Each step a rank sends the regions around its active particles to the ranks whose outlines they
//! touch, and those answer with the particles that a region reaches or that reach it. The links so made
//! carry the step's later messages too.

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;
use sphs_particles::Space;
use sphs_tree::{BoxTree, Extent, InstructionSet};

use crate::World;

/// A published box is larger by this share of its reach, so that it serves for several steps.
const PADDING: f64 = 0.1;

/// A few boxes around each rank's gas, known to all.
#[derive(Debug, Default)]
pub struct Outlines {
    own: Vec<Extent>,
    /// Over all ranks' boxes, with this one's left empty.
    others: BoxTree,
    /// The rank behind each box, ascending.
    owners: Vec<usize>,
}

/// A rank's box at `place` in its outline has become `extent`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Amendment {
    place: u64,
    extent: Extent,
}

fn padded(extent: &Extent) -> Extent {
    let padding = PADDING * extent.reach;
    let (low, high) = (extent.low.map(|x| x - padding), extent.high.map(|x| x + padding));
    Extent { low, high, reach: extent.reach + padding }
}

impl Outlines {
    /// Tells all ranks of the boxes that cover this one's gas.
    pub fn publish(world: &World, outline: &[Extent]) -> Self {
        let own: Vec<Extent> = outline.iter().map(padded).collect();
        let mut all = world.gather_lists(&own);
        all[world.rank()].fill(Extent::EMPTY);
        let owners =
            all.iter().enumerate().flat_map(|(rank, boxes)| boxes.iter().map(move |_| rank)).collect();
        Self { own, others: BoxTree::new(&all.concat()), owners }
    }

    /// Whether what this rank published still covers its `outline`, which is of the same gas.
    pub fn cover(&self, outline: &[Extent]) -> bool {
        self.own.iter().zip(outline).all(|(own, now)| own.contains(now))
    }

    /// Tells all ranks of just those boxes that the gas has outgrown, which on a small step are few.
    pub fn amend(&mut self, world: &World, outline: &[Extent]) {
        let mut amendments = Vec::new();
        for ((own, now), place) in self.own.iter_mut().zip(outline).zip(0..) {
            if !own.contains(now) {
                *own = padded(now);
                amendments.push(Amendment { place, extent: *own });
            }
        }
        let mut changes = Vec::new();
        for (rank, list) in
            world.gather_lists(&amendments).iter().enumerate().filter(|(rank, _)| *rank != world.rank())
        {
            let first = self.owners.partition_point(|&owner| owner < rank);
            changes.extend(list.iter().map(|amendment| (first + amendment.place as usize, amendment.extent)));
        }
        self.others.update(changes);
    }

    /// Sends each bundle of questions to the ranks whose gas its `region` may touch. There they are put to
    /// `answer`. Returns all answers that come back.
    pub fn ask<Question: Pod + Sync, Answer: Pod>(
        &self,
        world: &World,
        bundles: &[&[Question]],
        region: impl Fn(&[Question]) -> Extent + Sync,
        (space, instructions): (Space, InstructionSet),
        answer: impl Fn(&[Question]) -> Vec<Answer>,
    ) -> Vec<Answer> {
        if world.size() == 1 {
            return Vec::new();
        }
        let regions: Vec<Extent> = bundles.par_iter().with_min_len(64).map(|bundle| region(bundle)).collect();
        let requests = self.requests(&regions, space, instructions, |index| bundles[index]);
        let questions: Vec<_> = requests.iter().map(|(rank, bundles)| (*rank, bundles.concat())).collect();
        let answers: Vec<_> =
            world.exchange(&questions).into_iter().map(|(rank, asked)| (rank, answer(&asked))).collect();
        let asked: Vec<usize> = questions.iter().map(|(rank, _)| *rank).collect();
        world.swap(&answers, &asked).concat()
    }

    /// For each rank that may hold neighbours, an `item` for the index of each region that concerns it.
    fn requests<T>(
        &self,
        regions: &[Extent],
        space: Space,
        on: InstructionSet,
        item: impl Fn(usize) -> T,
    ) -> Vec<(usize, Vec<T>)> {
        if self.others.whole().is_empty() {
            return Vec::new();
        }
        let concerned = |(index, region): (usize, &Extent)| {
            let mut ranks = Vec::new();
            self.others.near(region, space, on, &mut ranks);
            ranks.iter_mut().for_each(|item| *item = self.owners[*item]);
            ranks.sort_unstable();
            ranks.dedup();
            ranks.into_iter().map(move |rank| (rank, index))
        };
        let mut pairs: Vec<_> =
            regions.par_iter().with_min_len(64).enumerate().flat_map_iter(concerned).collect();
        pairs.sort_unstable();
        let request =
            |pairs: &[(usize, usize)]| (pairs[0].0, pairs.iter().map(|pair| item(pair.1)).collect());
        pairs.chunk_by(|a, b| a.0 == b.0).map(request).collect()
    }
}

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
    /// Asks for the ghosts near `regions`. `select` gives the local particles near another rank's
    /// regions, and `describe` fills in the `width` items to send of one. Returns those of each of [`Self::owners`].
    pub fn make<T: Pod + Send>(
        world: &World,
        outlines: &Outlines,
        regions: &[Extent],
        (space, instructions): (Space, InstructionSet),
        select: impl Fn(&[Extent]) -> Vec<u32> + Sync,
        width: usize,
        describe: impl Fn(u32, &mut [T]) + Sync,
    ) -> (Self, Vec<Vec<T>>) {
        let requests = outlines.requests(regions, space, instructions, |index| regions[index]);
        let exports =
            world.exchange(&requests).into_par_iter().map(|(rank, asked)| (rank, select(&asked))).collect();
        let mut links = Self { exports, importing_from: requests.iter().map(|(rank, _)| *rank).collect() };
        let mut ghosts =
            links.swap(world, |indices| rows(indices, width, |&index, row| describe(index, row)));

        // Both ends know of a link that turned out empty, and drop it.
        links.exports.retain(|(_, indices)| !indices.is_empty());
        let mut filled = ghosts.iter().map(|list| !list.is_empty());
        links.importing_from.retain(|_| filled.next() == Some(true));
        ghosts.retain(|list| !list.is_empty());
        (links, ghosts)
    }

    /// The ranks that have ghosts here, ascending.
    pub fn owners(&self) -> &[usize] {
        &self.importing_from
    }

    /// Sends a record of each particle that is a ghost elsewhere, given its local index. Returns the records
    /// from each of [`Self::owners`].
    pub fn send<T: Pod + Send>(&self, world: &World, record: impl Fn(u32) -> T + Sync) -> Vec<Vec<T>> {
        self.swap(world, |indices| {
            indices.par_iter().with_min_len(1024).map(|&index| record(index)).collect()
        })
    }

    /// Sends `width` items of each that `has_news`. `describe` is given its place among the link's ghosts and
    /// its local index.
    pub fn send_some<T: Pod + Send>(
        &self,
        world: &World,
        has_news: impl Fn(u32) -> bool + Sync,
        width: usize,
        describe: impl Fn(u32, u32, &mut [T]) + Sync,
    ) -> Vec<Vec<T>> {
        self.swap(world, |indices| {
            let places = (0..indices.len()).into_par_iter().with_min_len(1024);
            let places: Vec<usize> = places.filter(|&place| has_news(indices[place])).collect();
            rows(&places, width, |&place, row| describe(place as u32, indices[place], row))
        })
    }

    fn swap<T: Pod>(&self, world: &World, message: impl Fn(&[u32]) -> Vec<T>) -> Vec<Vec<T>> {
        let outgoing: Vec<_> = self.exports.iter().map(|(rank, indices)| (*rank, message(indices))).collect();
        world.swap(&outgoing, &self.importing_from)
    }

    /// Sends each of [`Self::owners`] a list of (place among its ghosts, value), and returns what came
    /// back about local particles as (index, value).
    pub fn send_back(&self, world: &World, lists: Vec<Vec<[u32; 2]>>) -> Vec<[u32; 2]> {
        let outgoing: Vec<_> = self.importing_from.iter().copied().zip(lists).collect();
        let senders: Vec<usize> = self.exports.iter().map(|(rank, _)| *rank).collect();
        let answers = world.swap::<[u32; 2]>(&outgoing, &senders).into_iter().zip(&self.exports);
        answers
            .flat_map(|(list, (_, indices))| {
                list.into_iter().map(|[place, value]| [indices[place as usize], value])
            })
            .collect()
    }
}
