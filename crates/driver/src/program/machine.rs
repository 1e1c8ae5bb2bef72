//! The threads and the instruction set, as the command line asks for them.

use clap::Args;
use sphs_domain::World;
use sphs_tree::InstructionSet;

use super::console::Console;
use super::failure::{Failure, Result};
use super::launch::check_same_options;
use crate::agreement::agree;
use crate::machine::{Machine, common_instruction_sets};
use crate::text::counted;
use crate::version::VERSION;

#[derive(Args)]
pub struct MachineArguments {
    /// Threads per rank [default: the ranks on a node share out the cores they may use]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// Use these vector instructions: avx512, avx2, sse2 or neon [default: the best that all ranks have]
    #[arg(long, value_name = "NAME")]
    instruction_set: Option<String>,
}

fn instruction_set(world: &World, name: &str) -> Result<InstructionSet> {
    let common = common_instruction_sets(world);
    common.iter().copied().find(|set| name.eq_ignore_ascii_case(set.name())).ok_or_else(|| {
        let names: Vec<_> = common.iter().map(|set| set.name()).collect();
        let is_avx512 = name.eq_ignore_ascii_case("avx512");
        let which = if is_avx512 { " of the kind that came with Ice Lake and Zen 4" } else { "" };
        Failure::bad_input(format!(
            "--instruction-set: this machine has no {name}{which}; choose from {}",
            names.join(", ")
        ))
    })
}

impl MachineArguments {
    /// Starts this rank's threads, as the pool of the whole process. Call it once.
    pub fn prepare(&self, world: &World) -> Result<Machine> {
        check_same_options(world, &self.instruction_set)?;
        let mut machine = Machine::survey(world, self.threads.map(usize::from));
        let threads = machine.threads;
        // The main thread is one of the workers, and the only one that calls MPI.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread().build_global();
        let refuse =
            |error| Failure::bad_input(format!("--threads: cannot start {threads}: {error}; ask for fewer"));
        agree(world, pool.map_err(refuse))?;
        if let Some(name) = &self.instruction_set {
            machine.instructions = instruction_set(world, name)?;
        }
        Ok(machine)
    }
}

/// Says what the job runs on.
pub fn introduce(machine: &Machine, console: &Console) {
    let (ranks, threads) = (counted(machine.world.size(), "rank"), counted(machine.threads, "thread"));
    console.say(format!("SPHS {VERSION} on {ranks} of {threads}, with {}", machine.instructions.name()));
    if machine.threads > machine.node.allowed_cores {
        console.warn(format!(
            "a rank has {threads} but may use {}; give it more, as with mpirun --bind-to none or srun -c {}",
            counted(machine.node.allowed_cores, "core"),
            machine.threads
        ));
    }
}
