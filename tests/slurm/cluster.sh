# shellcheck shell=bash
# A SLURM of one node on this machine, with its own key, ports and state, apart from any other SLURM.
# Sourced by run.sh.

daemons=()

# Starts the daemons with their files in the directory $1, and points SLURM's commands at them.
start_cluster() {
    local home=$1 host user port=${SPHS_SLURM_PORT:-16817}
    host=$(hostname --short) user=$(id --user --name)
    mkdir "$home"/{state,spool}
    # Inherited settings could send the commands to a real cluster.
    unset "${!SLURM_@}" "${!SBATCH_@}" "${!SQUEUE_@}" "${!SCANCEL_@}" "${!SRUN_@}"
    export SLURM_CONF=$home/slurm.conf
    cat >"$SLURM_CONF" <<END
ClusterName=sphs
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
SlurmUser=$user
SlurmdUser=$user
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
# A requeued job waits for its credential to expire, which by default takes two minutes.
AuthInfo=socket=$home/munge.socket,cred_expire=10
# No control groups, which a container may not have.
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
# The node may then claim more CPUs than the machine has.
SlurmdParameters=config_overrides
NodeName=$host NodeAddr=127.0.0.1 CPUs=8
PartitionName=test Nodes=ALL Default=YES State=UP
END
    mungekey --create --keyfile "$home/munge.key"
    munged --foreground --force --key-file="$home/munge.key" --socket="$home/munge.socket" \
        --pid-file="$home/munged.pid" --seed-file="$home/munged.seed" &>"$home/munged.log" &
    daemons+=($!)
    await "munged" test -S "$home/munge.socket"
    slurmctld -D &>"$home/slurmctld.log" &
    daemons+=($!)
    slurmd -D &>"$home/slurmd.log" &
    daemons+=($!)
    await "the node" node_is_idle
}

node_is_idle() { [[ $(sinfo --noheader --format=%T 2>/dev/null) == idle ]]; }

queue_is_empty() { [[ -z $(squeue --noheader) ]]; }

stop_cluster() {
    ((${#daemons[@]} > 0)) || return 0
    if ((${#daemons[@]} == 3)) && scancel --partition=test; then
        (await "the jobs to end" queue_is_empty) || true
    fi
    kill "${daemons[@]}" 2>/dev/null || true
    wait "${daemons[@]}" || true
}
