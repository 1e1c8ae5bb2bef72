//! Refusing a job whose ranks are not one run.

use std::fmt::Debug;

use sphs_domain::{Stranded, World};

use super::failure::{Failure, Result};
use crate::agreement::agree;

/// Each of these processes would do the whole run alone.
pub fn stranded(Stranded { by_srun, library, .. }: &Stranded) -> Failure {
    let (launcher, remedy) = match by_srun {
        true => ("srun", "add --mpi=pmix to srun (--mpi=pmi2 for MPICH), or use that MPI's mpirun"),
        false => {
            ("the launcher", "use that MPI's own mpirun, or build the program again with the launcher's MPI")
        }
    };
    Failure::bad_input(format!(
        "{launcher} started several tasks, but MPI does not connect them. This program was built for {library}; {remedy}"
    ))
}

/// Fails unless all ranks have these `options` alike. They would go different ways, and wait for each other.
pub fn check_same_options(world: &World, options: impl Debug) -> Result<()> {
    let own = format!("{options:?}").into_bytes();
    let differs = world.broadcast(0, own.clone()) != own;
    let refusal = format!(
        "rank {} was given other options than rank 0; give all the same, but for --threads",
        world.rank()
    );
    agree(world, if differs { Err(Failure::bad_input(refusal)) } else { Ok(()) })
}
