#!/bin/bash
# A run that checkpoints before each time limit and goes back into the queue, until it is finished.
# To end it sooner, make a file STOP in the output directory. To go on, submit it again.
# usage: sbatch [--nodes=N ...] long_run.sbatch PARAMS.yaml OUTPUT_DIRECTORY [OPTIONS OF sphs-driver]
#SBATCH --job-name=sphs
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=8
#SBATCH --cpus-per-task=8
#SBATCH --time=24:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

# The signal is a second line of defence, behind the wall limit. It reaches only this shell.
running=
trap '[[ -z $running ]] || kill -USR1 "$running"' USR1

# Load the modules that the program was built with here.

parameters=${1:?give a parameter file and an output directory}
directory=${2:?give an output directory after the parameter file}
shift 2
[[ $directory == /* ]] || directory=$PWD/$directory

# The value of the key $1 in summary.json, or nothing.
from_summary() {
    sed -n "s/^  \"$1\": \"\{0,1\}\([^\",]*\).*/\1/p" "$directory/summary.json" 2>/dev/null
}

# Prints nothing if the job has no limit. SLURM_JOB_END_TIME would do, but only from SLURM 23.02 on.
seconds_left() {
    local clock='^(([0-9]+)-)?(([0-9]+):)?([0-9]+):([0-9]+)$' part
    [[ $(squeue --noheader --jobs="$SLURM_JOB_ID" --format=%L) =~ $clock ]] || return
    part=("${BASH_REMATCH[@]}")
    echo $(((10#0${part[2]} * 24 + 10#0${part[4]}) * 3600 + 10#${part[5]} * 60 + 10#${part[6]}))
}

# The quotes are YAML's, in which only a quote needs escaping.
quote="'"
options=(--resume --set "output.directory='${directory//$quote/$quote$quote}'")
left=$(seconds_left)
if ((left > 0)); then
    # The program allows for its last step and checkpoint. The margin is for the launcher and the requeue.
    margin=$((left / 4 < 300 ? left / 4 : 300))
    options+=(--set "checkpoint.wall_limit=$((left - margin))s")
fi

export SRUN_CPUS_PER_TASK=${SLURM_CPUS_PER_TASK:-1}
read -ra launcher <<<"${SPHS_LAUNCHER:-srun --mpi=pmix}"
# Intel MPI's mpirun is a shell script, which the signal would kill. The program behind it passes the signal on.
if [[ ${launcher[0]##*/} == mpirun ]] && "${launcher[0]}" --version 2>&1 | grep -q 'Intel(R) MPI'; then
    launcher[0]=${launcher[0]%mpirun}mpiexec.hydra
    export I_MPI_HYDRA_BOOTSTRAP=${I_MPI_HYDRA_BOOTSTRAP:-slurm}
fi
steps_before=$(from_summary steps)
"${launcher[@]}" "${SPHS_DRIVER:-sphs-driver}" "$parameters" --threads "$SRUN_CPUS_PER_TASK" "${options[@]}" "$@" &
running=$!
# A signal ends a wait early.
while kill -0 "$running" 2>/dev/null; do wait "$running"; done
wait "$running"
status=$?
running=
if ((status != 0)); then
    echo "not requeued: the run failed with status $status" >&2
    exit "$status"
fi

# SIGTERM is left out: scancel sends it, and after preemption SLURM itself requeues.
reason=$(from_summary stopped_by)
if [[ $(from_summary status) == finished ]]; then
    echo "the run is finished"
elif [[ $reason != wall_limit && $reason != SIGUSR1 ]]; then
    echo "not requeued: stopped by $reason"
elif [[ $(from_summary steps) == "${steps_before:-0}" ]]; then
    echo "not requeued: this job took no step; ask for a longer --time" >&2
    exit 1
else
    echo "requeueing after $reason"
    scontrol requeue "$SLURM_JOB_ID"
fi
