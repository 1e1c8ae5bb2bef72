#!/bin/bash
# One rank on each core.
# usage: sbatch [--nodes=N ...] mpi.sbatch PARAMS.yaml [OPTIONS OF sphs-driver]
#SBATCH --job-name=sphs
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=64
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@120

# Load the modules that the program was built with here.

read -ra launcher <<<"${SPHS_LAUNCHER:-srun --mpi=pmix}"
# Intel MPI's mpirun is a shell script, which the signal would kill. The program behind it passes the signal on.
if [[ ${launcher[0]##*/} == mpirun ]] && "${launcher[0]}" --version 2>&1 | grep -q 'Intel(R) MPI'; then
    launcher[0]=${launcher[0]%mpirun}mpiexec.hydra
    export I_MPI_HYDRA_BOOTSTRAP=${I_MPI_HYDRA_BOOTSTRAP:-slurm}
fi
# With exec the launcher gets the signal and passes it on, and the run stops with a checkpoint.
exec "${launcher[@]}" "${SPHS_DRIVER:-sphs-driver}" --threads 1 "$@"
