#!/bin/bash
# One point of a weak scaling study: one cube of the `uniform` problem for each of this job's ranks,
# into STUDY/RANKSxTHREADS. scripts/scaling.py submits one for each rank count, and tabulates them.
# usage: sbatch --ntasks=N weak_scaling.sbatch params/uniform.yaml STUDY [OPTIONS OF sphs-driver]
#SBATCH --job-name=sphs-weak
#SBATCH --time=00:30:00
#SBATCH --exclusive

# Load the modules that the program was built with here.

parameters=${1:?give a parameter file and a directory for the study}
ranks=${SLURM_NTASKS:?give sbatch --ntasks}
export SRUN_CPUS_PER_TASK=${SLURM_CPUS_PER_TASK:-1}
directory=${2:?give a directory for the study}/${ranks}x$SRUN_CPUS_PER_TASK
shift 2

# Of all boxes of so many cubes, the one whose sides have the least sum.
cubes="[$ranks, 1, 1]" least=$((ranks + 2))
for ((z = 1; z * z * z <= ranks; z++)); do
    for ((y = z; z * y * y <= ranks; y++)); do
        x=$((ranks / (y * z)))
        if ((x * y * z == ranks && x + y + z < least)); then
            cubes="[$x, $y, $z]" least=$((x + y + z))
        fi
    done
done

quote="'"
read -ra launcher <<<"${SPHS_LAUNCHER:-srun --mpi=pmix}"
exec "${launcher[@]}" "${SPHS_DRIVER:-sphs-driver}" "$parameters" --threads "$SRUN_CPUS_PER_TASK" \
    --set "initial_conditions.uniform.repeat=$cubes" --set output.report=false \
    --set "output.directory='${directory//$quote/$quote$quote}'" "$@"
