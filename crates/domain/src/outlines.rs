//! Where the other ranks' gas is.
//!
//! All ranks know one box around each rank's gas. Only ranks whose boxes are in reach of each other know the
//! several boxes of each other's outlines, so that little is sent to all.

use bytemuck::Pod;
use rayon::prelude::*;
use sphs_particles::Space;
use sphs_tree::{BoxTree, Extent, InstructionSet};

use crate::World;

/// A published box is larger by this share of its reach, so that it serves for several steps.
const PADDING: f64 = 0.1;

/// Boxes around each rank's gas.
#[derive(Debug, Default)]
pub struct Outlines {
    own: Vec<Extent>,
    /// One around each rank's outline.
    wholes: Vec<Extent>,
    /// The ascending ranks whose whole boxes meet this one's, with their outlines.
    near: Vec<(usize, Vec<Extent>)>,
    /// Those of them whose outlines do too. Each has this rank among its own peers.
    peers: Vec<usize>,
    /// Over the outlines of the near ranks, and the whole boxes of the others.
    others: BoxTree,
    /// The rank behind each of those, ascending.
    owners: Vec<usize>,
}

fn padded(extent: &Extent) -> Extent {
    let padding = PADDING * extent.reach;
    let (low, high) = (extent.low.map(|x| x - padding), extent.high.map(|x| x + padding));
    Extent { low, high, reach: extent.reach + padding }
}

/// Whether either box may reach an image of the other. Swapping them changes no bit, so two ranks always agree.
fn meet(a: &Extent, b: &Extent, space: Space) -> bool {
    let gap = |k: usize| {
        let direct = 0.5 * ((a.low[k] + a.high[k]) - (b.low[k] + b.high[k])).abs();
        let apart = match space {
            Space::Open => direct,
            Space::Periodic(sides) => (direct - sides[k] * (direct / sides[k]).round()).abs(),
        };
        let size = |extent: &Extent| extent.low[k].abs() + extent.high[k].abs();
        let widths = (a.high[k] - a.low[k]) + (b.high[k] - b.low[k]);
        (apart - 0.5 * widths - 1e-12 * (size(a) + size(b))).max(0.0)
    };
    !a.is_empty()
        && !b.is_empty()
        && (0..3).map(|k| gap(k).powi(2)).sum::<f64>() <= (1.001 * a.reach.max(b.reach)).powi(2)
}

impl Outlines {
    /// Makes known the boxes that cover this rank's gas.
    pub fn publish(world: &World, outline: &[Extent], space: Space) -> Self {
        let mut outlines = Self { wholes: vec![Extent::EMPTY; world.size()], ..Self::default() };
        outlines.amend(world, outline, space);
        outlines
    }

    /// Whether what this rank published still covers its `outline`, which is of the same gas.
    pub fn cover(&self, outline: &[Extent]) -> bool {
        self.own.len() >= outline.len() && self.own.iter().zip(outline).all(|(own, now)| own.contains(now))
    }

    /// Renews the outlines that the gas has outgrown, which on a small step are few.
    pub fn amend(&mut self, world: &World, outline: &[Extent], space: Space) {
        let (rank, is_outgrown) = (world.rank(), !self.cover(outline));
        self.own.resize(self.own.len().max(outline.len()), Extent::EMPTY);
        for (own, now) in self.own.iter_mut().zip(outline).filter(|(own, now)| !own.contains(now)) {
            *own = padded(now);
        }
        let news =
            world.gather_lists(is_outgrown.then(|| Extent::around(self.own.iter().copied())).as_slice());
        for (whole, news) in self.wholes.iter_mut().zip(&news) {
            *whole = news.first().copied().unwrap_or(*whole);
        }

        let is_near = |other: &usize| *other != rank && meet(&self.wholes[rank], &self.wholes[*other], space);
        let mut known = std::mem::take(&mut self.near).into_iter().peekable();
        for other in (0..world.size()).filter(is_near) {
            while known.next_if(|(earlier, _)| *earlier < other).is_some() {}
            self.near.push(known.next_if(|(same, _)| *same == other).unwrap_or((other, Vec::new())));
        }
        // Ranks that have only now come near know nothing of each other.
        let untold = self.near.iter().filter(|(_, boxes)| is_outgrown || boxes.is_empty());
        let outgoing: Vec<_> = untold.map(|(other, _)| (*other, &self.own)).collect();
        let stale: Vec<_> = self
            .near
            .iter_mut()
            .filter(|(other, boxes)| !news[*other].is_empty() || boxes.is_empty())
            .collect();
        let senders: Vec<usize> = stale.iter().map(|(other, _)| *other).collect();
        stale.into_iter().zip(world.swap(&outgoing, &senders)).for_each(|((_, boxes), new)| *boxes = new);
        self.arrange(rank, space);
    }

    /// Finds the peers, and lays out the boxes for searches.
    fn arrange(&mut self, rank: usize, space: Space) {
        let is_peer = |(other, theirs): &&(usize, Vec<Extent>)| {
            let facing = |boxes: &[Extent], whole: &Extent| -> Vec<Extent> {
                boxes.iter().copied().filter(|extent| meet(extent, whole, space)).collect()
            };
            let (own, theirs) = (facing(&self.own, &self.wholes[*other]), facing(theirs, &self.wholes[rank]));
            own.iter().any(|own| theirs.iter().any(|their| meet(own, their, space)))
        };
        self.peers = self.near.iter().filter(is_peer).map(|(other, _)| *other).collect();

        let (mut near, mut boxes) = (self.near.iter().peekable(), Vec::new());
        self.owners.clear();
        for (other, whole) in self.wholes.iter().enumerate().filter(|(other, _)| *other != rank) {
            let outline = near.next_if(|(same, _)| *same == other).map(|(_, outline)| &outline[..]);
            boxes.extend(outline.unwrap_or(std::slice::from_ref(whole)));
            self.owners.resize(boxes.len(), other);
        }
        self.others = BoxTree::new(&boxes);
    }

    /// The ascending ranks whose gas may be neighbours of this one's.
    pub(crate) fn peers(&self) -> &[usize] {
        &self.peers
    }

    /// Whether no other rank's gas is in reach of a region, or reaches it.
    pub fn is_interior(&self, region: &Extent, space: Space, on: InstructionSet) -> bool {
        let mut boxes = Vec::new();
        self.others.near(region, space, on, &mut boxes);
        boxes.is_empty()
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
    pub(crate) fn requests<T>(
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
