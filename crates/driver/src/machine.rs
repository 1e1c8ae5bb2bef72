//! What a run runs on.

use rayon::{ThreadPool, ThreadPoolBuilder};
use sphs_domain::{Node, World};
use sphs_tree::InstructionSet;

use crate::error::{Error, Result};

/// The ranks, and this rank's node, threads and instruction set.
pub struct Machine {
    pub world: World,
    pub node: Node,
    pub threads: usize,
    pub instructions: InstructionSet,
}

impl Machine {
    /// With the best instructions that all ranks have and, unless `threads` are given, this rank's share of
    /// the cores. It starts no threads.
    pub fn survey(world: &World, threads: Option<usize>) -> Self {
        let (node, instructions) = (Node::survey(world), common_instruction_sets(world)[0]);
        Self { world: world.clone(), node, threads: threads.unwrap_or(node.own_cores), instructions }
    }
}

/// Threads apart from the process's own pool, which a fork would leave dead.
pub fn pool_of(threads: usize) -> Result<ThreadPool> {
    let refusal = |error| Error::Resources {
        message: format!("cannot start {threads} threads: {error}; ask for fewer"),
    };
    ThreadPoolBuilder::new().num_threads(threads).build().map_err(refusal)
}

/// Those that all ranks have, the best first.
pub fn common_instruction_sets(world: &World) -> Vec<InstructionSet> {
    // Each set includes the slower ones, so those that all ranks have end every rank's list.
    let own = InstructionSet::available();
    own[own.len() - world.min([own.len() as u64])[0] as usize..].to_vec()
}
