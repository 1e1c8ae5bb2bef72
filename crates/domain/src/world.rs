//! The ranks of a run, and the few kinds of message that pass between them.

use std::cell::Cell;

use bytemuck::{Pod, bytes_of, bytes_of_mut, cast_slice, cast_slice_mut, pod_collect_to_vec};

use crate::launch::{self, Stranded};
use crate::network::Network;

/// MPI counts in 32 bits, so longer messages go in pieces of this many bytes.
const PIECE_BYTES: usize = 1 << 30;

/// What one rank has sent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traffic {
    /// Messages to single ranks.
    pub messages: u64,
    /// The bytes in them.
    pub bytes: u64,
    /// Operations in which all ranks took part.
    pub collectives: u64,
    /// The bytes that this rank got from those.
    pub collective_bytes: u64,
}

/// All ranks, or the lone process of a run without a launcher.
///
/// A clone is the same ranks, and counts its own traffic. It is not `Sync`, so no parallel loop can call MPI.
#[derive(Clone)]
pub struct World {
    network: Option<Network>,
    rank: usize,
    size: usize,
    piece_bytes: usize,
    traffic: Cell<Traffic>,
}

impl World {
    /// Joins the ranks that the launcher started. Call it once, on the main thread, and keep it there.
    pub fn join() -> Self {
        let Some(network) = launch::start() else {
            return Self::alone();
        };
        let (rank, size) = network.place();
        Self { network: Some(network), rank, size, ..Self::alone() }
    }

    /// One process without MPI.
    pub fn alone() -> Self {
        Self { network: None, rank: 0, size: 1, piece_bytes: PIECE_BYTES, traffic: Cell::default() }
    }

    /// Splits messages at this size, so that tests need not send gigabytes.
    #[doc(hidden)]
    pub fn with_piece_bytes(self, piece_bytes: usize) -> Self {
        Self { piece_bytes, ..self }
    }

    /// Set if a launcher started several processes that did not find each other.
    pub fn stranded(&self) -> Option<Stranded> {
        (self.size == 1).then(Stranded::detect).flatten()
    }

    /// Whether a launcher started this process, and so stands between it and any terminal.
    pub fn is_launched(&self) -> bool {
        self.network.is_some()
    }

    /// This rank's number.
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// The number of ranks.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Whether this is rank 0.
    pub fn is_root(&self) -> bool {
        self.rank == 0
    }

    /// This rank's share when `count` items are dealt out evenly and in order.
    pub fn share_of(&self, count: u64) -> std::ops::Range<u64> {
        let start = |rank: usize| (u128::from(count) * rank as u128 / self.size as u128) as u64;
        start(self.rank)..start(self.rank + 1)
    }

    /// What this rank has sent so far.
    pub fn traffic(&self) -> Traffic {
        self.traffic.get()
    }

    /// The network, if there is anyone to talk to.
    pub(crate) fn others(&self) -> Option<&Network> {
        self.network.as_ref().filter(|_| self.size > 1)
    }

    /// The same, for a collective that brings this rank `bytes`.
    fn collective(&self, bytes: usize) -> Option<&Network> {
        let (network, old) = (self.others()?, self.traffic.get());
        let collective_bytes = old.collective_bytes + bytes as u64;
        self.traffic.set(Traffic { collectives: old.collectives + 1, collective_bytes, ..old });
        Some(network)
    }

    fn reduce<T>(&self, values: &mut [T], operation: fn(&Network, &mut [T])) {
        if let Some(network) = self.collective(size_of_val(values)) {
            operation(network, values);
        }
    }

    /// Replaces each value by its sum over the ranks.
    pub fn sum_each(&self, values: &mut [i64]) {
        self.reduce(values, Network::sum);
    }

    /// The sums of some counts.
    pub fn sum<const N: usize>(&self, mut counts: [u64; N]) -> [u64; N] {
        self.sum_each(cast_slice_mut(&mut counts));
        counts
    }

    /// The least of each of some integers.
    pub fn min<const N: usize>(&self, counts: [u64; N]) -> [u64; N] {
        // As signed numbers: several MPI libraries compare unsigned ones as if they were.
        let mut shifted = counts.map(|count| (count ^ (1 << 63)) as i64);
        self.reduce(&mut shifted, Network::min);
        shifted.map(|count| count as u64 ^ (1 << 63))
    }

    /// The largest of each of some integers.
    pub fn max<const N: usize>(&self, counts: [u64; N]) -> [u64; N] {
        self.min(counts.map(|count| !count)).map(|count| !count)
    }

    /// Replaces each number, which must not be NaN, by its largest value on any rank.
    pub fn max_each(&self, values: &mut [f64]) {
        self.reduce(values, Network::max);
    }

    /// The values of rank `from`, whatever the others pass.
    pub fn broadcast<T: Pod>(&self, from: usize, mut values: Vec<T>) -> Vec<T> {
        let mut count = values.len() as u64;
        if let Some(network) = self.collective(8) {
            network.broadcast(from, bytes_of_mut(&mut count));
            values.resize(count as usize, T::zeroed());
            cast_slice_mut::<T, u8>(&mut values)
                .chunks_mut(self.piece_bytes)
                .for_each(|piece| network.broadcast(from, piece));
        }
        values
    }

    /// The message of the first rank that has one.
    pub fn first_message(&self, message: Option<Vec<u8>>) -> Option<Vec<u8>> {
        let [first] = self.min([if message.is_some() { self.rank as u64 } else { u64::MAX }]);
        (first != u64::MAX).then(|| self.broadcast(first as usize, message.unwrap_or_default()))
    }

    /// Every rank's value.
    pub fn gather<T: Pod>(&self, value: T) -> Vec<T> {
        let mut all = vec![value; self.size];
        if let Some(network) = self.collective(size_of_val(&all[..])) {
            network.gather(bytes_of(&value), cast_slice_mut(&mut all));
        }
        all
    }

    /// Every rank's short list.
    pub fn gather_lists<T: Pod>(&self, list: &[T]) -> Vec<Vec<T>> {
        self.gather_bytes([cast_slice(list)], |[bytes]| pod_collect_to_vec(bytes))
    }

    /// Two of them, for the price of one.
    pub fn gather_two_lists<A: Pod, B: Pod>(&self, first: &[A], second: &[B]) -> (Vec<Vec<A>>, Vec<Vec<B>>) {
        let read = |[first, second]: [&[u8]; 2]| (pod_collect_to_vec(first), pod_collect_to_vec(second));
        self.gather_bytes([cast_slice(first), cast_slice(second)], read).into_iter().unzip()
    }

    /// What `read` makes of each rank's `parts`.
    fn gather_bytes<const N: usize, R>(&self, parts: [&[u8]; N], read: impl Fn([&[u8]; N]) -> R) -> Vec<R>
    where
        [i32; N]: Pod,
    {
        let short = |bytes: usize| i32::try_from(bytes).expect("the lists are short");
        let lengths = self.gather(parts.map(|part| short(part.len())));
        let total = short(lengths.as_flattened().iter().map(|&length| length as usize).sum()) as usize;
        let Some(network) = (total > 0).then(|| self.collective(total)).flatten() else {
            return lengths.iter().map(|_| read(parts)).collect();
        };
        let counts: Vec<i32> = lengths.iter().map(|lengths| lengths.iter().sum()).collect();
        let starts: Vec<i32> =
            counts.iter().scan(0, |next, count| Some(std::mem::replace(next, *next + count))).collect();
        // A buffer without room has the address 1, which Open MPI takes for MPI_IN_PLACE.
        let (mut own, mut bytes) = (Vec::with_capacity(1), vec![0u8; total]);
        parts.iter().for_each(|part| own.extend_from_slice(part));
        network.gather_uneven(&own, &mut bytes, &counts, &starts);
        let mut rest = &bytes[..];
        let mut next = |length: i32| rest.split_off(..length as usize).unwrap_or_default();
        lengths.into_iter().map(|lengths| read(lengths.map(&mut next))).collect()
    }

    /// The ranks, ascending, that name this one among their `receivers`.
    pub fn senders(&self, receivers: impl Iterator<Item = usize>) -> Vec<usize> {
        let (mut to, mut from) = (vec![0u8; self.size], vec![0u8; self.size]);
        if let Some(network) = self.collective(self.size) {
            receivers.for_each(|rank| to[rank] = 1);
            network.all_to_all(&to, &mut from);
        }
        (0..self.size).filter(|&rank| from[rank] == 1).collect()
    }

    /// Sends a list to each of some other ranks, and returns one from each of `senders`. Only those
    /// ranks need take part.
    pub fn swap<T: Pod>(&self, outgoing: &[(usize, impl AsRef<[T]>)], senders: &[usize]) -> Vec<Vec<T>> {
        self.swap_during(outgoing, senders, |_, _| ())
    }

    /// The same, doing `work` while the lists are under way. That is given the lengths of those to come, and a
    /// function to call now and then: most MPI libraries move long messages only while they are being called.
    pub fn swap_during<T: Pod>(
        &self,
        outgoing: &[(usize, impl AsRef<[T]>)],
        senders: &[usize],
        work: impl FnOnce(&[usize], &mut dyn FnMut()),
    ) -> Vec<Vec<T>> {
        let Some(network) = self.others() else {
            work(&[], &mut || ());
            return Vec::new();
        };
        let piece = (self.piece_bytes / size_of::<T>()).max(1);
        let (mut messages, mut traffic) = (Vec::new(), self.traffic.get());
        for (rank, list) in outgoing {
            let list = list.as_ref();
            // A piece that is not full, and may be empty, ends the list.
            for start in (0..=list.len()).step_by(piece) {
                let bytes: &[u8] = cast_slice(&list[start..list.len().min(start + piece)]);
                messages.push((*rank, bytes));
                (traffic.messages, traffic.bytes) =
                    (traffic.messages + 1, traffic.bytes + bytes.len() as u64);
            }
        }
        self.traffic.set(traffic);
        network.swap(&messages, (senders, piece), work)
    }

    /// Takes a list from rank `from`, which alone gives one, to rank `to`, which alone gets one. Only
    /// those two need take part.
    pub fn pass<T: Pod>(&self, from: usize, to: usize, list: Option<Vec<T>>) -> Option<Vec<T>> {
        match list {
            Some(list) if from != to => self.swap(&[(to, list)], &[]).pop(),
            None if self.rank == to => self.swap(&[] as &[(usize, Vec<T>)], &[from]).pop(),
            list => list,
        }
    }

    /// Sends a list to each of some other ranks, and returns those sent here, by ascending rank.
    pub fn exchange<T: Pod>(&self, outgoing: &[(usize, impl AsRef<[T]>)]) -> Vec<(usize, Vec<T>)> {
        let senders = self.senders(outgoing.iter().map(|(rank, _)| *rank));
        let incoming = self.swap(outgoing, &senders);
        senders.into_iter().zip(incoming).collect()
    }
}
