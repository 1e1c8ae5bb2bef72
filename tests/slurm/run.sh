#!/usr/bin/env bash
# Runs the job scripts on a real SLURM, which it starts on this machine. Needs root, and some minutes.
# usage: [SPHS_DRIVER=PATH] [SPHS_LAUNCHER=COMMAND] tests/slurm/run.sh [TEST]...     (default: all)
# shellcheck disable=SC2317 # the tests are called by name
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
source scripts/prerequisites.sh
source tests/common.sh
source tests/slurm/cluster.sh

top=$PWD
small=(--set initial_conditions.sedov.resolution=16 --set output.report=false)
endless=("${small[@]}" --set time.end=1e3 --set output.interval=1e3)
two_ranks=(--ntasks-per-node=2 --cpus-per-task=1)
parameters="my blast.yaml"

missing_for_slurm() {
    missing_for_tests
    has munged || echo munge
    has slurmctld || echo slurmctld
    has slurmd || echo slurmd
    has sbatch || echo slurm-client
    has h5diff || echo hdf5-tools
}

# Takes sbatch's arguments, and sets `job` and `log`.
submit() {
    job=$(sbatch --parsable "$@")
    log=slurm-$job.out
}

job_field() { scontrol show job "$job" | grep -oP "\b$1=\K\S+"; }

job_has_ended() { [[ $(job_field JobState) =~ ^(COMPLETED|FAILED|CANCELLED|TIMEOUT)$ ]]; }

log_has() { grep -qs -- "$1" "$log"; }

expect_in_log() { log_has "$1" || fail "$log lacks '$1': $(cat "$log")"; }

# Waits for the job, which must end in the state $1 after a number of requeues that matches $2.
expect_end() {
    await "job $job to end" job_has_ended
    [[ $(job_field JobState) == "$1" && $(job_field Restarts) =~ ^$2$ ]] ||
        fail "job $job is $(job_field JobState) after $(job_field Restarts) requeues: $(cat "$log")"
}

test_ranks_and_threads() {
    "$SPHS_DRIVER" "$parameters" "${small[@]}" --set output.directory=alone --threads 1 --quiet
    submit --ntasks-per-node=3 "$top/jobscripts/mpi.sbatch" "$parameters" "${small[@]}" --set "output.directory=pure mpi"
    expect_end COMPLETED 0
    expect_in_log "on 3 ranks of 1 thread"
    expect_same_bits alone "pure mpi"
    submit --ntasks-per-node=2 --cpus-per-task=2 "$top/jobscripts/hybrid.sbatch" "$parameters" "${small[@]}"
    expect_end COMPLETED 0
    expect_in_log "on 2 ranks of 2 threads"
    expect_same_bits alone "output/my blast"
}

test_unconnected_tasks_are_refused() {
    local status=0
    log=unconnected.log
    srun --ntasks=2 --mpi=none "$SPHS_DRIVER" "$parameters" "${small[@]}" --set output.directory=never &>$log || status=$?
    [[ $status == 2 && $(grep -c "MPI does not connect them" $log) == 1 && ! -e never ]] || fail "status $status: $(cat $log)"
    srun --ntasks=1 --mpi=none "$SPHS_DRIVER" "$parameters" "${small[@]}" --set output.directory=never --dry-run >/dev/null
}

test_an_interactive_shell_is_no_launcher() {
    # Only the first task has a user at its prompt.
    cat >typed.sh <<END
((SLURM_PROCID > 0)) || "\$SPHS_DRIVER" "$parameters" ${small[*]} --set output.directory=typed
exit
END
    # srun --pty needs a terminal, which `script` provides.
    log=typed.log
    script --quiet --command "srun --ntasks=2 --pty bash typed.sh" $log >/dev/null
    expect_in_log "finished at time"
}

test_an_interactive_shell_with_pmix_waits_for_no_task() {
    cat >prompt.sh <<END
((SLURM_PROCID > 0)) && exit
timeout --kill-after=1 30 "\$SPHS_DRIVER" --version
timeout --kill-after=1 30 "\$SPHS_DRIVER" "$parameters" ${small[*]} --set output.directory=prompted
exit
END
    log=prompt.log
    script --quiet --command "srun --ntasks=2 --mpi=pmix --pty bash --norc -i prompt.sh" $log >/dev/null
    expect_in_log "sphs-driver [0-9]"
    expect_in_log "finished at time"
}

test_a_signal_stops_a_plain_job() {
    submit --ntasks-per-node=2 "$top/jobscripts/mpi.sbatch" "$parameters" "${endless[@]}" --set output.directory=signalled
    await "the run to start" log_has snapshot_0000
    scancel --batch --signal=USR1 "$job"
    expect_end COMPLETED 0
    expect_in_log "stopped by SIGUSR1"
}

test_requeueing_gives_the_same_bits() {
    local directory="it's a \$long run #1" end=1 begun options
    # SLURM's shortest limit is a minute. Slow modules use up most of it here, to keep the run small.
    sed -e '/^#SBATCH --signal/d' -e 's/^# Load the modules.*/sleep 50/' "$top/jobscripts/long_run.sbatch" >slow.sbatch
    # Long enough, on this machine, that two cores cannot finish in one job.
    while true; do
        options=("${small[@]}" --set "time.end=$end" --set output.interval=0.5) begun=$SECONDS
        "$SPHS_DRIVER" "$parameters" "${options[@]}" --set output.directory=unbroken --threads 1 --overwrite --quiet
        ((SECONDS - begun < 16)) || break
        end=$((end * 2))
    done
    submit --time=1 "${two_ranks[@]}" slow.sbatch "$parameters" "$directory" "${options[@]}"
    expect_end COMPLETED '[1-9][0-9]*'
    expect_in_log "requeueing after wall_limit"
    expect_in_log "the run is finished"
    expect_same_bits unbroken "$directory"
    echo "finished after $(job_field Restarts) requeues"
}

test_the_warning_requeues_and_stop_does_not() {
    submit --time=10 --signal=B:USR1@560 "${two_ranks[@]}" "$top/jobscripts/long_run.sbatch" "$parameters" warned "${endless[@]}"
    await "the second job" log_has "resuming at"
    expect_in_log "requeueing after SIGUSR1"
    touch warned/STOP
    expect_end COMPLETED 1
    expect_in_log "not requeued: stopped by STOP"
}

test_a_failure_does_not_requeue() {
    submit "${two_ranks[@]}" "$top/jobscripts/long_run.sbatch" "$parameters" failed --set time.edn=1
    expect_end FAILED 0
    expect_in_log "failed with status 2"
}

test_scancel_does_not_requeue() {
    submit "${two_ranks[@]}" "$top/jobscripts/long_run.sbatch" "$parameters" cancelled "${endless[@]}"
    await "the run to start" log_has snapshot_0000
    scancel "$job"
    expect_end CANCELLED 0
}

test_scaling_studies() {
    local kind
    for kind in strong weak; do
        "$top/scripts/scaling.py" $kind "$kind 100%" --ranks 1 2 --sbatch -- \
            --set initial_conditions.uniform.resolution=16 --max-steps 2 >/dev/null
    done
    grep -qE '^\| +2 \| +1 \| +4,096 ' "strong 100%/scaling.md" || fail "$(cat "strong 100%/scaling.md")"
    grep -qE '^\| +2 \| +1 \| +8,192 ' "weak 100%/scaling.md" || fail "$(cat "weak 100%/scaling.md")"
}

mapfile -t tests < <(compgen -A function test_ | sed 's/^test_//')
(($# > 0)) || set -- "${tests[@]}"
for name; do
    [[ " ${tests[*]} " == *" $name "* ]] || fail "$name: choose from ${tests[*]}"
done
((EUID == 0)) || fail "slurmd needs root; run this in a container or a virtual machine"
install_missing missing_for_slurm
use_python_environment
if [[ -z ${SPHS_DRIVER:-} ]]; then
    cargo build --release --locked
    SPHS_DRIVER=$top/target/release/sphs-driver
fi
# The node has fewer cores than it claims, so a waiting rank must give way.
export SPHS_DRIVER OMPI_MCA_mpi_yield_when_idle=1 OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1

work=$(mktemp --directory)
echo "The logs are in $work, which stays if a test fails."
trap stop_cluster EXIT
start_cluster "$work"
mkdir "$work/my runs"
cd "$work/my runs"
cp "$top/params/sedov.yaml" "$parameters"
for name; do
    echo "== $name"
    "test_$name"
done
stop_cluster
trap - EXIT
rm -r "$work"
echo "$# passed, 0 failed"
