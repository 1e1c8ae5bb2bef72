//! An index of a rank's gas that stays valid while particles sleep.
//!
//! Each block of particles is bounded over the whole of its members' current steps. So it needs
//! attention only when one of them starts a step or is woken, and a small step costs little.

use rayon::prelude::*;
use sphs_particles::{Gas, Space, Tick, Ticks};

use crate::box_tree::BoxTree;
use crate::cloud::BLOCK;
use crate::extent::Extent;
use crate::lanes::InstructionSet;
use crate::motion::{Motion, MotionTree, Path};

/// Finds the active gas, and the gas near some regions, without looking at the rest.
#[derive(Debug)]
pub struct GasIndex {
    tree: BoxTree,
    pub(crate) motions: MotionTree,
    /// The first end of a step in each block.
    first_end: Vec<Tick>,
    space: Space,
    instructions: InstructionSet,
    allowance: f64,
}

/// The particles of one block.
#[inline]
pub fn block_of(gas: &[Gas], block: usize) -> &[Gas] {
    &gas[block * BLOCK..gas.len().min((block + 1) * BLOCK)]
}

/// Whether the union of two regions would draw hardly more sources than they do.
fn fill_a_box(a: &Extent, b: &Extent) -> bool {
    let (both, shorter) = (a.union(*b), a.reach.min(b.reach));
    let volume =
        |extent: &Extent| -> f64 { (0..3).map(|k| extent.high[k] - extent.low[k] + 0.4 * shorter).product() };
    both.reach < 1.05 * shorter && volume(&both) < volume(a) + volume(b)
}

/// Lets regions that follow one another and fill a box share it, as each costs a search.
pub fn merged(regions: impl Iterator<Item = Extent>) -> Vec<Extent> {
    let mut merged: Vec<Extent> = Vec::new();
    for mut region in regions {
        while let Some(last) = merged.pop_if(|last| fill_a_box(last, &region)) {
            region = region.union(last);
        }
        merged.push(region);
    }
    merged
}

/// The ascending places of the bits that are set, in `words` of which each holds `width`.
fn set_bits(words: impl Iterator<Item = u64>, width: usize) -> Vec<u32> {
    let places = |(word, first): (u64, u32)| {
        (0..width as u32).filter(move |i| word >> i & 1 == 1).map(move |i| first + i)
    };
    words.zip((0..).step_by(width)).filter(|&(word, _)| word != 0).flat_map(places).collect()
}

fn motion_of(block: &[Gas], ticks: Ticks) -> Motion {
    let latest = block.iter().map(|gas| gas.body.begin).max().unwrap_or(0);
    let paths = (0..block.len() as u32).map(|member| Path::new(block, member, latest, ticks));
    Motion::around(paths.map(|path| Motion::of(&path, latest)), latest)
}

impl GasIndex {
    /// An index of no gas. An active particle's h may grow by the factor `allowance` within a step.
    pub fn new(space: Space, instructions: InstructionSet, allowance: f32) -> Self {
        // The excess covers the pair loops' rounding.
        let allowance = f64::from(allowance) * 1.0001;
        let (tree, motions, first_end) = Default::default();
        Self { tree, motions, first_end, space, instructions, allowance }
    }

    fn bounds(&self, block: &[Gas], ticks: Ticks) -> (Extent, Tick) {
        let swept = |gas: &Gas| {
            let h = gas.smoothing_length * gas.expansion_at(gas.body.end, ticks).max(1.0);
            let arrival =
                Extent::point(gas.body.position_at(gas.body.end, ticks), f64::from(h) * self.allowance);
            arrival.union(Extent::point(gas.body.position, 0.0))
        };
        let first_end = block.iter().map(|gas| gas.body.end).min().unwrap_or(Tick::MAX);
        (Extent::around(block.iter().map(swept)), first_end)
    }

    /// Indexes `gas` afresh.
    pub fn rebuild(&mut self, gas: &[Gas], ticks: Ticks) {
        (self.tree, self.motions) = Default::default();
        let (extents, first_end): (Vec<_>, _) = gas.par_chunks(BLOCK).map(|b| self.bounds(b, ticks)).unzip();
        (self.tree, self.first_end) = (BoxTree::new(&extents), first_end);
        self.motions = MotionTree::new(gas.par_chunks(BLOCK).map(|b| motion_of(b, ticks)).collect(), ticks);
    }

    /// Takes note of changes to the particles at these indices.
    pub fn refit(&mut self, gas: &[Gas], changed: impl Iterator<Item = u32>, ticks: Ticks) {
        let mut blocks: Vec<usize> = Vec::new();
        for block in changed.map(|index| index as usize / BLOCK) {
            if blocks.last() != Some(&block) {
                blocks.push(block);
            }
        }
        blocks.sort_unstable();
        blocks.dedup();
        // A part at a time, to keep the lists of changes short.
        blocks.chunks(1 << 13).for_each(|blocks| self.refit_blocks(gas, blocks, ticks));
    }

    fn refit_blocks(&mut self, gas: &[Gas], blocks: &[usize], ticks: Ticks) {
        let bound = |&block: &usize| {
            let members = block_of(gas, block);
            (self.bounds(members, ticks), (block, motion_of(members, ticks)))
        };
        let (bounds, motions): (Vec<_>, _) = blocks.par_iter().with_min_len(32).map(bound).unzip();
        self.motions.update(motions, ticks);
        blocks.iter().zip(&bounds).for_each(|(&block, &(_, end))| self.first_end[block] = end);
        self.tree.update(blocks.iter().copied().zip(bounds.into_iter().map(|(extent, _)| extent)).collect());
    }

    /// A box around the velocities with which the gas drifts.
    pub fn velocities(&self) -> Extent {
        self.motions.whole().velocities
    }

    /// The first end of a step.
    pub fn first_end(&self) -> Tick {
        self.first_end.iter().copied().min().unwrap_or(Tick::MAX)
    }

    /// The ascending indices of the particles whose steps end `now`.
    pub fn active(&self, gas: &[Gas], now: Tick) -> Vec<u32> {
        let blocks: Vec<usize> =
            (0..self.first_end.len()).filter(|&block| self.first_end[block] == now).collect();
        let members = |&block: &usize| {
            let members = block_of(gas, block).iter().zip((block * BLOCK) as u32..);
            members.filter(move |(gas, _)| gas.body.end == now).map(|(_, index)| index)
        };
        blocks.par_iter().with_min_len(64).flat_map_iter(members).collect()
    }

    /// A few boxes that cover the gas until its steps end.
    pub fn outline(&self) -> Vec<Extent> {
        self.tree.outline()
    }

    /// Regions that hold the groups with these extents, and reach as far as they may need sources.
    pub fn regions(&self, groups: impl Iterator<Item = Extent>) -> Vec<Extent> {
        merged(groups.map(|extent| Extent { reach: extent.reach * self.allowance, ..extent }))
    }

    /// The ascending blocks that may hold a neighbour of a particle in one of the regions.
    pub fn blocks_near(&self, regions: &[Extent]) -> Vec<u32> {
        let mark = |regions: &[Extent]| {
            let (mut marks, mut near) = (vec![0u64; self.first_end.len().div_ceil(64)], Vec::new());
            for region in regions {
                self.tree.near(region, self.space, self.instructions, &mut near);
                near.drain(..).for_each(|block| marks[block / 64] |= 1 << (block % 64));
            }
            marks
        };
        let share = regions.len().div_ceil(rayon::current_num_threads()).max(16);
        let either = |a: Vec<u64>, b: Vec<u64>| a.iter().zip(b).map(|(a, b)| a | b).collect();
        let marks = regions.par_chunks(share).map(mark).reduce_with(either).unwrap_or_default();
        set_bits(marks.into_iter(), 64)
    }

    /// The ascending indices of the particles that may `now` be neighbours of one in the regions.
    pub fn particles_near(&self, gas: &[Gas], regions: &[Extent], now: Tick, ticks: Ticks) -> Vec<u32> {
        /// Vast regions touch every block, so the list of touches is worked off whenever it is this long.
        const MOST_TOUCHES: usize = 1 << 16;
        let (mut reached, mut touches, mut near) = (vec![0u32; self.first_end.len()], Vec::new(), Vec::new());
        for (number, region) in regions.iter().enumerate() {
            self.tree.near(region, self.space, self.instructions, &mut near);
            touches.extend(near.drain(..).map(|block| (block as u64) << 32 | number as u64));
            if touches.len() >= MOST_TOUCHES || number + 1 == regions.len() {
                // So a block is predicted once for all its regions, and in the order of memory.
                touches.sort_unstable();
                for touches in touches.chunk_by(|a, b| a >> 32 == b >> 32) {
                    let block = (touches[0] >> 32) as usize;
                    let regions = touches.iter().map(|&touch| &regions[touch as u32 as usize]);
                    reached[block] |= self.reached(block_of(gas, block), regions, now, ticks);
                }
                touches.clear();
            }
        }
        set_bits(reached.into_iter().map(u64::from), BLOCK)
    }

    /// A bit for each particle of a `block` that may `now` be a neighbour of one in the regions.
    fn reached<'a>(
        &self,
        block: &[Gas],
        regions: impl Iterator<Item = &'a Extent> + Clone,
        now: Tick,
        ticks: Ticks,
    ) -> u32 {
        let is_reached = |gas: &Gas| {
            let h = f64::from(gas.smoothing_length * gas.expansion_at(now, ticks));
            let reach = h * if gas.body.begin == now { self.allowance } else { 1.0001 };
            let position = gas.body.position_at(now, ticks);
            regions.clone().any(|region| region.touches(position, reach, self.space))
        };
        block.iter().rfold(0, |bits, gas| bits << 1 | u32::from(!gas.is_empty() && is_reached(gas)))
    }
}
