//! The ranks, threads and instruction set of this job.

use std::time::Instant;

use clap::Args;
use sphs_domain::{Node, World};
use sphs_tree::InstructionSet;

use crate::console::{Console, counted};
use crate::failure::{Failure, Result, agree};
use crate::launch::check_same_options;

#[derive(Args)]
pub struct MachineArguments {
    /// Threads per rank [default: the ranks on a node share out the cores they may use]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// Use these vector instructions: avx512, avx2, sse2 or neon [default: the best that all ranks have]
    #[arg(long, value_name = "NAME")]
    instruction_set: Option<String>,
}

pub struct Machine<'a> {
    pub world: &'a World,
    pub node: Node,
    pub threads: usize,
    pub instructions: InstructionSet,
    /// When the process started, from which the wall limit counts.
    pub started: Instant,
}

fn choose_instructions(world: &World, name: Option<&str>) -> Result<InstructionSet> {
    // Each set includes the slower ones, so those that all ranks have end every rank's list.
    let own = InstructionSet::available();
    let common = &own[own.len() - world.min([own.len() as u64])[0] as usize..];
    let chosen = common.iter().find(|set| name.is_none_or(|name| name.eq_ignore_ascii_case(set.name())));
    chosen.copied().ok_or_else(|| {
        let names: Vec<_> = common.iter().map(|set| set.name()).collect();
        let name = name.unwrap_or_default();
        Failure::bad_input(format!(
            "--instruction-set: this machine has no {name}; choose from {}",
            names.join(", ")
        ))
    })
}

impl<'a> Machine<'a> {
    /// Starts this rank's threads. Call it once.
    pub fn prepare(world: &'a World, arguments: &MachineArguments, started: Instant) -> Result<Self> {
        check_same_options(world, &arguments.instruction_set)?;
        let node = Node::survey(world);
        let threads = arguments.threads.map_or(node.own_cores, usize::from);
        // The main thread is one of the workers, and the only one that calls MPI.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread().build_global();
        let refuse =
            |error| Failure::bad_input(format!("--threads: cannot start {threads}: {error}; ask for fewer"));
        agree(world, pool.map_err(refuse))?;
        let instructions = choose_instructions(world, arguments.instruction_set.as_deref())?;
        Ok(Self { world, node, threads, instructions, started })
    }

    /// Says what the job runs on.
    pub fn introduce(&self, console: &Console) {
        let (ranks, threads) = (counted(self.world.size(), "rank"), counted(self.threads, "thread"));
        console.say(format!(
            "SPHS {} on {ranks} of {threads}, with {}",
            crate::VERSION,
            self.instructions.name()
        ));
        if self.threads > self.node.allowed_cores {
            console.warn(format!(
                "a rank has {threads} but may use {}; give it more, as with mpirun --bind-to none or srun -c {}",
                counted(self.node.allowed_cores, "core"),
                self.threads
            ));
        }
    }
}
