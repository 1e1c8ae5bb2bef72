//! Cuts the Peano-Hilbert curve into one stretch for each rank, and moves particles to their ranks.
//!
//! Cuts fall between cells of a shallow top tree, so the ranks in order hold the particles in the global
//! order. Where the cuts fall never changes a result.

use bytemuck::Pod;
use sphs_particles::{Body, Cell, Key, Particle, Store, Table};

use crate::World;

/// The top tree is refined until a cell is at most this part of a rank's share.
const CELLS_PER_RANK: i64 = 48;

/// No rank gets more than about this multiple of an even share of the particles.
const CROWDING: f64 = 1.6;

/// Cuts may stay while no rank's work is above this multiple of the mean.
const TOLERATED_EXCESS: f64 = 1.02;

/// The particles and the work in a cell, on all ranks.
#[derive(Clone, Copy, Debug)]
struct Load {
    cell: Cell,
    count: i64,
    work: i64,
}

/// Which rank owns which keys.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decomposition {
    /// The first key of each rank, and the end of the last.
    starts: Vec<Key>,
    /// For each rank, the smallest cell that its first key divides, if any.
    divided: Vec<Option<Cell>>,
}

impl Decomposition {
    /// Evens out `work` over the ranks, keeping every cell of at most `atom` particles whole, and moves
    /// the particles accordingly. The store must be sorted, and is so afterwards.
    pub fn balance(world: &World, store: &mut Store, atom: usize, work: impl Fn(&Body) -> u64) -> Self {
        if world.size() == 1 {
            return Self::new(vec![Cell::ROOT.start(), Key::END]);
        }
        Self::new(cut(&top_cells(world, store, atom, work), world.size())).apply(world, store)
    }

    /// The same, but it keeps these cuts if they still do. To find that out takes a small part of what new ones do.
    pub fn renew(self, world: &World, store: &mut Store, atom: usize, work: impl Fn(&Body) -> u64) -> Self {
        if world.size() > 1 && self.still_serves(world, store, atom, &work) {
            return self.apply(world, store);
        }
        Self::balance(world, store, atom, work)
    }

    fn new(starts: Vec<Key>) -> Self {
        let smallest_divided = |&key: &Key| {
            let is_divided = |cell: &Cell| cell.start() < key && key < cell.end();
            let root = Some(Cell::ROOT).filter(is_divided);
            std::iter::successors(root, |cell| cell.children().into_iter().find(is_divided)).last()
        };
        Self { divided: starts[..starts.len() - 1].iter().map(smallest_divided).collect(), starts }
    }

    fn still_serves(&self, world: &World, store: &Store, atom: usize, work: impl Fn(&Body) -> u64) -> bool {
        let (mut gas, mut others) =
            (store.gas.iter().map(Particle::body).peekable(), store.collisionless.iter().peekable());
        let local = |(&end, divided): (&Key, &Option<Cell>)| {
            let is_before = |body: &&Body| body.key < end;
            let own = std::iter::from_fn(|| gas.next_if(is_before).or_else(|| others.next_if(is_before)));
            let [count, work] = own.fold([0; 2], |[count, sum], body| [count + 1, sum + work(body) as i64]);
            [count, work, divided.map_or(0, |cell| store.contents(cell, &store.everything()).count() as i64)]
        };
        let mut loads: Vec<[i64; 3]> = self.starts[1..].iter().zip(&self.divided).map(local).collect();
        world.sum_each(loads.as_flattened_mut());
        let mean = |k: usize| loads.iter().map(|load| load[k]).sum::<i64>() as f64 / loads.len() as f64;
        let (most_count, most_work) = (CROWDING * mean(0), TOLERATED_EXCESS * mean(1));
        loads.iter().zip(&self.divided).all(|(&[count, work, around_cut], divided)| {
            count as f64 <= most_count
                && work as f64 <= most_work
                && (divided.is_none() || around_cut > atom as i64)
        })
    }

    /// Moves the particles to their ranks.
    fn apply(self, world: &World, store: &mut Store) -> Self {
        let (of_gas, of_others) = (self.firsts(&store.gas), self.firsts(&store.collisionless));
        let gets_some =
            |&rank: &usize| of_gas[rank] < of_gas[rank + 1] || of_others[rank] < of_others[rank + 1];
        let receivers: Vec<usize> =
            (0..world.size()).filter(|&rank| rank != world.rank()).filter(gets_some).collect();
        let moves = Moves { world, senders: world.senders(receivers.iter().copied()), receivers };
        let arrivals = moves.migrate(&mut store.gas, &mut store.gas_table, &of_gas)
            + moves.migrate(&mut store.collisionless, &mut store.collisionless_table, &of_others);
        if arrivals > 0 {
            store.sort();
        }
        self
    }

    /// The largest cells that `rank` owns whole, along the curve.
    pub fn branches(&self, rank: usize) -> Vec<Cell> {
        let (start, end) = (self.starts[rank], self.starts[rank + 1]);
        let (mut branches, mut pending) = (Vec::new(), vec![Cell::ROOT]);
        while let Some(cell) = pending.pop() {
            if start <= cell.start() && cell.end() <= end {
                branches.push(cell);
            } else if start.max(cell.start()) < end.min(cell.end()) {
                pending.extend(cell.children().into_iter().rev());
            }
        }
        branches
    }

    /// Where each rank's share of some sorted particles starts, and where the last ends.
    fn firsts(&self, particles: &[impl Particle]) -> Vec<usize> {
        self.starts.iter().map(|&start| particles.partition_point(|p| p.body().key < start)).collect()
    }
}

/// The ranks to which particles go from here, and those from which they come.
struct Moves<'a> {
    world: &'a World,
    receivers: Vec<usize>,
    senders: Vec<usize>,
}

impl Moves<'_> {
    /// Returns the number of particles that arrived.
    fn migrate<P: Particle>(&self, particles: &mut Vec<P>, table: &mut Table, firsts: &[usize]) -> usize {
        let width = table.width();
        if width > 0 {
            self.deal_out(table.values_mut(), |rank| firsts[rank] * width);
        }
        self.deal_out(particles, |rank| firsts[rank])
    }

    /// Sends each rank the items from its `first` on, and appends those that arrive. Returns their number.
    fn deal_out<T: Pod>(&self, items: &mut Vec<T>, first: impl Fn(usize) -> usize) -> usize {
        let leaving: Vec<_> =
            self.receivers.iter().map(|&rank| (rank, &items[first(rank)..first(rank + 1)])).collect();
        let arriving = self.world.swap::<T>(&leaving, &self.senders);

        items.truncate(first(self.world.rank() + 1));
        items.drain(..first(self.world.rank()));
        items.shrink_to_fit();
        let arrivals = arriving.iter().map(Vec::len).sum();
        items.reserve_exact(arrivals);
        arriving.into_iter().for_each(|list| items.extend(list));
        arrivals
    }
}

/// The occupied leaves of the top tree, along the curve.
fn top_cells(world: &World, store: &Store, atom: usize, work: impl Fn(&Body) -> u64) -> Vec<Load> {
    let running_sum = |bodies: &mut dyn Iterator<Item = &Body>| -> Vec<i64> {
        let sums = bodies.scan(0, |sum, body| {
            *sum += work(body) as i64;
            Some(*sum)
        });
        std::iter::once(0).chain(sums).collect()
    };
    let gas_work = running_sum(&mut store.gas.iter().map(Particle::body));
    let other_work = running_sum(&mut store.collisionless.iter());
    let measure = |cells: Vec<Cell>| -> Vec<Load> {
        let local = |&cell: &Cell| {
            let inside = store.contents(cell, &store.everything());
            let gas = gas_work[inside.gas.end] - gas_work[inside.gas.start];
            [
                inside.count() as i64,
                gas + other_work[inside.collisionless.end] - other_work[inside.collisionless.start],
            ]
        };
        let mut loads: Vec<[i64; 2]> = cells.iter().map(local).collect();
        world.sum_each(loads.as_flattened_mut());
        let loads = cells.into_iter().zip(loads).map(|(cell, [count, work])| Load { cell, count, work });
        loads.filter(|load| load.count > 0).collect()
    };

    let mut level = measure(vec![Cell::ROOT]);
    let parts = CELLS_PER_RANK * world.size() as i64;
    let (most_count, most_work) = level.first().map_or((0, 0), |all| (all.count / parts, all.work / parts));
    let too_large = |load: &Load| {
        load.count > atom as i64
            && load.cell.can_split()
            && (load.count > most_count || load.work > most_work)
    };
    let mut leaves = Vec::new();
    loop {
        let (large, small): (Vec<Load>, Vec<Load>) = level.into_iter().partition(too_large);
        leaves.extend(small);
        if large.is_empty() {
            leaves.sort_unstable_by_key(|load| load.cell.start());
            return leaves;
        }
        level = measure(large.iter().flat_map(|load| load.cell.children()).collect());
    }
}

/// The ranks' first keys that make the largest work on any rank as small as the crowding allows.
fn cut(cells: &[Load], ranks: usize) -> Vec<Key> {
    let even_share = cells.iter().map(|load| load.count).sum::<i64>() as f64 / ranks as f64;
    let largest = cells.iter().map(|load| load.count).max().unwrap_or(0);
    let most_count = ((CROWDING * even_share) as i64).max(even_share.ceil() as i64 + largest);
    let fill = |most_work: i64| {
        let (mut starts, mut count, mut work) = (vec![Cell::ROOT.start()], 0, 0);
        for load in cells {
            if count > 0 && (count + load.count > most_count || work + load.work > most_work) {
                starts.push(load.cell.start());
                (count, work) = (0, 0);
            }
            (count, work) = (count + load.count, work + load.work);
        }
        starts
    };
    let (mut too_little, mut enough) = (-1, cells.iter().map(|load| load.work).sum::<i64>());
    while enough - too_little > 1 {
        let middle = too_little + (enough - too_little) / 2;
        *(if fill(middle).len() <= ranks { &mut enough } else { &mut too_little }) = middle;
    }
    let mut starts = fill(enough);
    starts.resize(ranks + 1, Key::END);
    starts
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The cells on each rank, when the 64 cells of the second level hold 10 particles and this work.
    fn cells_by_rank(ranks: usize, work: impl Fn(usize) -> i64) -> Vec<usize> {
        let cells = Cell::ROOT.children().into_iter().flat_map(Cell::children);
        let loads: Vec<Load> =
            cells.enumerate().map(|(i, cell)| Load { cell, count: 10, work: work(i) }).collect();
        let starts = cut(&loads, ranks);
        starts
            .windows(2)
            .map(|own| loads.iter().filter(|l| (own[0]..own[1]).contains(&l.cell.start())).count())
            .collect()
    }

    #[test]
    fn work_is_evened_out() {
        assert_eq!(cells_by_rank(4, |_| 7), [16; 4]);
        assert_eq!(cells_by_rank(2, |i| if i < 16 { 3 } else { 1 }), [16, 48]);
    }

    #[test]
    fn no_rank_is_crowded_for_the_sake_of_work() {
        let cells = cells_by_rank(4, |i| if i < 4 { 1000 } else { 1 });
        assert_eq!(cells.iter().sum::<usize>(), 64);
        assert!(cells.iter().all(|&count| count as f64 <= CROWDING * 16.0), "{cells:?}");
    }

    #[test]
    fn spare_ranks_stay_empty() {
        assert_eq!(cells_by_rank(70, |_| 1).iter().filter(|&&count| count == 0).count(), 6);
    }

    #[test]
    fn branches_tile_a_rank_s_keys() {
        let cut = Cell::ROOT.children()[2].children()[5].start();
        let decomposition = Decomposition::new(vec![Cell::ROOT.start(), cut, cut, Key::END]);
        assert_eq!([0, 1, 2].map(|rank| decomposition.branches(rank).len()), [2 + 5, 0, 3 + 5]);
        let all = [decomposition.branches(0), decomposition.branches(2)].concat();
        assert!(all.windows(2).all(|pair| pair[0].end() == pair[1].start()));
    }
}
