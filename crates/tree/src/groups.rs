//! Compact groups of active particles, one particle to a lane, and the threads' share of them.

use std::sync::{Arc, Mutex};

use rayon::prelude::*;
use sphs_particles::{Gas, Stretch, Table, Vector};

use crate::extent::Extent;
use crate::lanes::MAX_LANES;
use crate::targets::Targets;
use crate::teams::{TEAM, teams};

/// Groups are cut from runs of this many active particles. Longer runs cost more and gain little.
const BATCH: usize = 512;

/// A particle that waits for its group.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Candidate {
    pub position: Vector,
    pub reach: f32,
    pub slot: u32,
}

/// Cuts `candidates` at the median of the longest side, in multiples of `size`, until each part has at
/// most `size` and is `compact`.
pub(crate) fn bisect(
    candidates: &mut [Candidate],
    size: usize,
    compact: &impl Fn(&[Candidate], &Extent) -> bool,
    part: &mut impl FnMut(&mut [Candidate], Extent),
) {
    let extent = Extent::around(candidates.iter().map(|c| Extent::point(c.position, f64::from(c.reach))));
    let count = candidates.len();
    if count == 1 || (count <= size && compact(candidates, &extent)) {
        return part(candidates, extent);
    }
    let cut = if count <= size { count / 2 } else { count.div_ceil(size) / 2 * size };
    let (axis, _) = extent.longest_side();
    candidates.select_nth_unstable_by(cut, |a, b| a.position[axis].total_cmp(&b.position[axis]));
    let (below, above) = candidates.split_at_mut(cut);
    bisect(below, size, compact, part);
    bisect(above, size, compact, part);
}

/// Whether a search around the group's box would find not far more than its members' neighbours.
fn is_compact(members: &[Candidate], extent: &Extent) -> bool {
    let shortest = f64::from(members.iter().map(|member| member.reach).fold(f32::INFINITY, f32::min));
    let searched: f64 = (0..3).map(|k| extent.high[k] - extent.low[k] + 2.0 * extent.reach).product();
    searched < 24.0 * (2.0 * shortest).powi(3)
}

/// Active particles that are worked on together.
#[derive(Clone, Debug)]
struct Group {
    /// Places in their batch. Each team is compact. Spare lanes repeat the last.
    places: [u16; MAX_LANES],
    count: u16,
}

/// The members of one group, to read and change.
pub struct Members<'a> {
    group: &'a Group,
    /// The indices of the batch's particles, and the place of its first in the list of active ones.
    batch: &'a [u32],
    first_slot: usize,
    gas: Stretch<'a, Gas>,
}

impl Members<'_> {
    /// How many there are.
    #[inline]
    pub fn count(&self) -> usize {
        self.group.count.into()
    }

    /// A lane's place in the list of active particles.
    #[inline]
    pub fn slot(&self, lane: usize) -> usize {
        self.first_slot + usize::from(self.group.places[lane])
    }

    /// Its index among the rank's gas.
    #[inline]
    pub fn index(&self, lane: usize) -> u32 {
        self.batch[usize::from(self.group.places[lane])]
    }

    /// The particle in a lane. Spare lanes give the last.
    #[inline]
    pub fn get(&self, lane: usize) -> &Gas {
        self.gas.get(self.index(lane))
    }

    /// The same to change, with its row of the table.
    #[inline]
    pub fn get_mut(&mut self, lane: usize) -> (&mut Gas, &mut [f32]) {
        let index = self.index(lane);
        self.gas.get_mut(index)
    }

    /// The members as targets that reach as far as their smoothing lengths.
    #[inline]
    pub fn targets(&self) -> Targets {
        Targets::new(|lane| (self.get(lane).body.position, self.get(lane).smoothing_length))
    }
}

/// Reads a number from each cache line of these particles. In order they stream in from memory, which the
/// groups' own order would wait for.
fn warm_cache(gas: &Stretch<Gas>, indices: &[u32]) {
    let bits =
        |gas: &Gas| gas.body.id ^ gas.body.begin ^ gas.thermal.to_bits() ^ u64::from(gas.balsara.to_bits());
    std::hint::black_box(indices.iter().fold(0, |all, &index| all ^ bits(gas.get(index))));
}

/// Active gas particles in groups.
#[derive(Debug, Default)]
pub struct Groups {
    /// Indices into the rank's gas, ascending.
    active: Arc<Vec<u32>>,
    /// The groups of each run of `batch_size` active particles: a thread's unit of work.
    batches: Vec<Vec<Group>>,
    batch_size: usize,
}

impl Groups {
    /// Groups the particles of `gas` at the ascending indices `active`, at most `lanes` together.
    pub fn new(gas: &[Gas], active: Vec<u32>, lanes: usize) -> Self {
        let threads = rayon::current_num_threads();
        let share = if threads == 1 { BATCH } else { active.len() / (8 * threads) };
        let batch_size = share.next_power_of_two().clamp(4 * MAX_LANES, BATCH);
        let group_batch = |indices: &[u32]| {
            let candidate = |(&index, slot): (&u32, u32)| {
                let gas = &gas[index as usize];
                Candidate { position: gas.body.position, reach: gas.smoothing_length, slot }
            };
            let mut candidates: Vec<_> = indices.iter().zip(0..).map(candidate).collect();
            let mut groups = Vec::with_capacity(indices.len().div_ceil(lanes));
            bisect(&mut candidates, lanes, &is_compact, &mut |members, _| {
                if teams(lanes) > 1 {
                    bisect(members, TEAM, &|_, _| true, &mut |_, _| ());
                }
                let places = std::array::from_fn(|lane| members[lane.min(members.len() - 1)].slot as u16);
                groups.push(Group { places, count: members.len() as u16 });
            });
            groups
        };
        let batches = active.par_chunks(batch_size).map(group_batch).collect();
        Self { active: Arc::new(active), batches, batch_size }
    }

    /// The indices of the active particles, ascending.
    pub fn active(&self) -> &[u32] {
        &self.active
    }

    /// For each batch, what `judge` makes of its groups' extents: where the members are now, and their largest h.
    pub fn by_batch<R: Send>(
        &self,
        gas: &[Gas],
        judge: impl Fn(&mut dyn Iterator<Item = Extent>) -> R + Sync,
    ) -> Vec<R> {
        let judge = |(groups, batch): (&Vec<Group>, &[u32])| {
            // Read in the order of memory, which streams.
            let point = |gas: &Gas| (gas.body.position, gas.smoothing_length);
            let points: Vec<_> = batch.iter().map(|&index| point(&gas[index as usize])).collect();
            let extent = |&place: &u16| {
                let (position, reach) = points[usize::from(place)];
                Extent::point(position, reach.into())
            };
            let of_group =
                |group: &Group| Extent::around(group.places[..group.count.into()].iter().map(extent));
            judge(&mut groups.iter().map(of_group))
        };
        self.batches.par_iter().zip(self.active.par_chunks(self.batch_size.max(1))).map(judge).collect()
    }

    /// The groups of the batches with these numbers. The list of active particles stays whole.
    pub fn of_batches(&self, numbers: &[usize]) -> Self {
        let mut batches = vec![Vec::new(); self.batches.len()];
        numbers.iter().for_each(|&number| batches[number].clone_from(&self.batches[number]));
        Self { active: Arc::clone(&self.active), batches, batch_size: self.batch_size }
    }

    /// The particles in the groups.
    pub fn count(&self) -> usize {
        self.batches.iter().flatten().map(|group| usize::from(group.count)).sum()
    }

    /// Does `work` on every group, on all threads. It is given scratch space and a tally to add to; the
    /// tallies come back in the order of the particles.
    pub fn for_each<Scratch: Default + Send, Tally: Default + Send>(
        &self,
        gas: &mut [Gas],
        table: &mut Table,
        work: impl Fn(&mut Members, &mut Scratch, &mut Tally) + Sync,
    ) -> Vec<Tally> {
        let batch_size = self.batch_size.max(1);
        let stretches = Stretch::divide(gas, table, &self.active, batch_size);
        // Short pieces, so that no thread is left with a long one at the end.
        let pieces =
            (stretches, &self.batches, self.active.par_chunks(batch_size)).into_par_iter().with_max_len(2);
        let spare = Mutex::new(Vec::new());
        let spare = || spare.lock().expect("a panic ends the program");
        pieces
            .enumerate()
            .filter(|(_, (_, groups, _))| !groups.is_empty())
            .map(|(number, (gas, groups, batch))| {
                warm_cache(&gas, batch);
                let (mut scratch, mut tally) = (spare().pop().unwrap_or_default(), Tally::default());
                let mut members = Members { group: &groups[0], batch, first_slot: number * batch_size, gas };
                for group in groups {
                    members.group = group;
                    work(&mut members, &mut scratch, &mut tally);
                }
                spare().push(scratch);
                tally
            })
            .collect()
    }
}
