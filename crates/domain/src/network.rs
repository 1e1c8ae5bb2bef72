//! Every call of MPI. `no_network.rs` stands in for this file in a build without it.

use std::sync::Arc;

use bytemuck::{Pod, cast_slice_mut};
use mpi::Threading;
use mpi::collective::SystemOperation;
use mpi::datatype::PartitionMut;
use mpi::environment::{self, Universe};
use mpi::point_to_point::Message;
use mpi::topology::SimpleCommunicator;
use mpi::traits::*;

/// MPI while it runs. It ends with the last clone.
#[derive(Clone)]
pub struct Network(Arc<Universe>);

impl Network {
    pub fn start() -> Option<Self> {
        // Worker threads never call MPI, so a library that grants less than this does as well.
        mpi::initialize_with_threading(Threading::Funneled).map(|(universe, _)| Self(Arc::new(universe)))
    }

    /// This rank's number, and the number of ranks.
    pub fn place(&self) -> (usize, usize) {
        (self.0.world().rank() as usize, self.0.world().size() as usize)
    }

    fn reduce<T: Equivalence + Copy>(&self, values: &mut [T], operation: SystemOperation) {
        self.0.world().all_reduce_into(&values.to_vec()[..], values, operation);
    }

    pub fn sum(&self, values: &mut [i64]) {
        self.reduce(values, SystemOperation::sum());
    }

    pub fn min(&self, values: &mut [i64]) {
        self.reduce(values, SystemOperation::min());
    }

    pub fn max(&self, values: &mut [f64]) {
        self.reduce(values, SystemOperation::max());
    }

    /// Sums over the ranks on this machine, and returns their number.
    pub fn sum_on_node(&self, values: &mut [i32]) -> usize {
        let node = self.0.world().split_shared(0);
        node.all_reduce_into(&values.to_vec()[..], values, SystemOperation::sum());
        node.size() as usize
    }

    pub fn broadcast(&self, from: usize, bytes: &mut [u8]) {
        self.0.world().process_at_rank(from as i32).broadcast_into(bytes);
    }

    pub fn gather(&self, own: &[u8], all: &mut [u8]) {
        self.0.world().all_gather_into(own, all);
    }

    /// The `counts[k]` bytes of rank k go to `starts[k]`.
    pub fn gather_uneven(&self, own: &[u8], all: &mut [u8], counts: &[i32], starts: &[i32]) {
        self.0.world().all_gather_varcount_into(own, &mut PartitionMut::new(all, counts, starts));
    }

    pub fn all_to_all(&self, to: &[u8], from: &mut [u8]) {
        self.0.world().all_to_all_into(to, from);
    }

    /// Sends each message to its rank, and receives a list from each of `senders`, which ends with its first message
    /// of fewer than `piece` items. They are under way during `work`.
    pub fn swap<T: Pod>(
        &self,
        messages: &[(usize, &[u8])],
        (senders, piece): (&[usize], usize),
        work: impl FnOnce(&[usize], &mut dyn FnMut()),
    ) -> Vec<Vec<T>> {
        let (world, mut lists) = (self.0.world(), Vec::new());
        mpi::request::scope(|scope| {
            let send = |&(rank, bytes)| world.process_at_rank(rank as i32).immediate_send(scope, bytes);
            let mut requests: Vec<_> = messages.iter().map(send).collect();
            let announced: Vec<_> =
                senders.iter().map(|&rank| self.announced(rank, piece * size_of::<T>())).collect();
            let length = |pieces: &Vec<(Message, usize)>| {
                pieces.iter().map(|piece| piece.1).sum::<usize>() / size_of::<T>()
            };
            let lengths: Vec<usize> = announced.iter().map(length).collect();
            lists.extend(lengths.iter().map(|&length| vec![T::zeroed(); length]));
            for (list, pieces) in lists.iter_mut().zip(announced) {
                let mut room = cast_slice_mut::<T, u8>(list);
                for (message, bytes) in pieces {
                    let room = room.split_off_mut(..bytes).expect("a message is of whole items");
                    requests.push(message.immediate_matched_receive_into(scope, room));
                }
            }
            work(&lengths, &mut || {
                requests = requests.drain(..).filter_map(|request| request.test().err()).collect();
            });
            requests.into_iter().for_each(|request| request.wait_without_status());
        });
        lists
    }

    /// Waits until a rank has begun to send a list. Returns its messages, each with its bytes.
    fn announced(&self, from: usize, piece_bytes: usize) -> Vec<(Message, usize)> {
        let mut pieces: Vec<(Message, usize)> = Vec::new();
        while pieces.last().is_none_or(|&(_, bytes)| bytes == piece_bytes) {
            let (message, status) = self.0.world().process_at_rank(from as i32).matched_probe();
            pieces.push((message, status.count(u8::equivalent_datatype()) as usize));
        }
        pieces
    }
}

/// The standard allows this call before MPI has started.
pub fn library_version() -> String {
    environment::library_version().unwrap_or_default()
}

/// Ends all ranks, if MPI is running.
pub fn abort(status: i32) {
    if environment::is_initialized() && !environment::is_finalized() {
        SimpleCommunicator::world().abort(status);
    }
}
