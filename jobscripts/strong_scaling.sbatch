#!/bin/bash
# One point of a strong scaling study: a fixed problem on this job's ranks, into STUDY/RANKSxTHREADS.
# scripts/scaling.py submits one for each rank count, and tabulates them.
# usage: sbatch --ntasks=N strong_scaling.sbatch PARAMS.yaml STUDY [OPTIONS OF sphs-driver]
#SBATCH --job-name=sphs-strong
#SBATCH --time=00:30:00
#SBATCH --exclusive

# Load the modules that the program was built with here.

parameters=${1:?give a parameter file and a directory for the study}
export SRUN_CPUS_PER_TASK=${SLURM_CPUS_PER_TASK:-1}
directory=${2:?give a directory for the study}/${SLURM_NTASKS:?give sbatch --ntasks}x$SRUN_CPUS_PER_TASK
shift 2

quote="'"
read -ra launcher <<<"${SPHS_LAUNCHER:-srun --mpi=pmix}"
exec "${launcher[@]}" "${SPHS_DRIVER:-sphs-driver}" "$parameters" --threads "$SRUN_CPUS_PER_TASK" \
    --set "output.directory='${directory//$quote/$quote$quote}'" --set output.report=false "$@"
