#!/usr/bin/env bash
# Runs Open MPI over TCP between three hosts, which it makes on this machine. Needs root, and a minute or two.
# usage: [SPHS_DRIVER=PATH] tests/network/run.sh [TEST]...     (default: all)
# shellcheck disable=SC2317 # the tests are called by name
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
source scripts/prerequisites.sh
source tests/common.sh
source tests/network/hosts.sh

top=$PWD
quietly=(--threads 1 --set output.report=false)
collapse=("$top/params/evrard.yaml" --set initial_conditions.evrard.resolution=16 --set time.end=0.8)

# After this many seconds a job counts as hanging.
patience=600

missing_for_network() {
    missing_for_build
    has ip || echo iproute2
    has h5diff || echo hdf5-tools
}

# Runs the program on the hosts $1, given as NUMBER:RANKS, with its output in the directory $2.
on_hosts() {
    local host hosts=()
    for host in $1; do
        hosts+=("$(address_of "${host%:*}"):${host#*:}")
    done
    on_login_node timeout --kill-after=10 "$patience" mpirun --host "$(IFS=, && echo "${hosts[*]}")" --bind-to none \
        "$SPHS_DRIVER" "${@:3}" "${quietly[@]}" --set "output.directory=$2" </dev/null &>"$2.log"
}

alone() { "$SPHS_DRIVER" "${@:2}" "${quietly[@]}" --set "output.directory=$1" &>"$1.log" || fail "$(cat "$1.log")"; }

# Takes a name for the run, and the program's arguments.
expect_bits_of_one_process() {
    local before
    before=$(bytes_sent_by 3)
    alone "$1_alone" "${@:2}"
    on_hosts "1:2 2:1 3:1" "$@" || fail "$(cat "$1.log")"
    grep --quiet "on 4 ranks" "$1.log" || fail "$1 did not run on 4 ranks: $(cat "$1.log")"
    # Starting a job takes a small part of this.
    (($(bytes_sent_by 3) - before > 1000000)) || fail "the particles of $1 did not cross the network"
    expect_same_bits "$1_alone" "$1"
}

test_gas() {
    expect_bits_of_one_process blast "$top/params/sedov.yaml" --set initial_conditions.sedov.resolution=16
    expect_bits_of_one_process bar "$top/params/uniform.yaml" --set hydro.scheme=sphs-matrix --set time.end=0.003 \
        --set 'initial_conditions.uniform={resolution: 16, repeat: [16, 1, 1]}'
    grep -A1 interior_updates bar/summary.json | grep --quiet '"mean": [1-9]' ||
        fail "no gas was worked on while ghosts travelled"
}

test_gravity() { expect_bits_of_one_process collapse "${collapse[@]}"; }

test_mesh() {
    expect_bits_of_one_process universe "$top/params/cosmology.yaml" --set time.end=0.05 \
        --set initial_conditions.cosmological_box.resolution=12
}

test_sinks() {
    expect_bits_of_one_process cloud "$top/params/fragmentation.yaml" --set sinks.density=1e-15 --set sinks.radius=3e15 \
        --set initial_conditions.boss_bodenheimer.resolution=14 --set time.end=7e11
    (($(wc --lines <cloud/sinks.csv) > 2)) || fail "no sink has formed"
    cmp cloud_alone/sinks.csv cloud/sinks.csv
}

has_checkpoint() { compgen -G "$1/checkpoint/*/manifest" >/dev/null; }

# Takes a name for the run, and a command that does away with host 2.
expect_to_outlive_a_host() {
    local job host status=0
    alone "$1_alone" "${collapse[@]}"
    # A checkpoint in every step, so that one is likely to be cut short.
    on_hosts "1:1 2:2 3:1" "$1" "${collapse[@]}" --set checkpoint.interval=0.001s &
    job=$!
    await "a checkpoint" has_checkpoint "$1"
    "${@:2}"
    wait "$job" || status=$?
    ((status != 0)) || fail "the job ended well without a host: $(cat "$1.log")"
    ((status != 124 && status != 137)) || fail "the job hung: $(cat "$1.log")"
    grep --quiet "$(address_of 2)\|host2" "$1.log" || fail "no message names the host: $(cat "$1.log")"
    for host in 1 3; do
        await "the ranks on host $host to end" is_idle "$host"
    done
    on_hosts "1:1 3:2" "$1" "${collapse[@]}" --resume || fail "$(cat "$1.log")"
    grep --quiet "resum" "$1.log" || fail "the run did not resume: $(cat "$1.log")"
    expect_same_bits "$1_alone" "$1"
}

test_killed_host() { expect_to_outlive_a_host killed kill_host 2; }

# Without its cable the host cannot even close its connections.
cut_power() {
    unplug 2
    kill_host 2
}

test_silent_host() {
    # Open MPI's own values take eight minutes to notice.
    OMPI_MCA_oob_tcp_keepalive_time=2 OMPI_MCA_oob_tcp_keepalive_intvl=1 OMPI_MCA_oob_tcp_keepalive_probes=3 \
        expect_to_outlive_a_host silent cut_power
    plug_in 2
}

mapfile -t tests < <(compgen -A function test_ | sed 's/^test_//')
(($# > 0)) || set -- "${tests[@]}"
for name; do
    [[ " ${tests[*]} " == *" $name "* ]] || fail "$name: choose from ${tests[*]}"
done
((EUID == 0)) || fail "network namespaces need root; run this in a container or a virtual machine"
install_missing missing_for_network
[[ $(mpirun --version) == *"(Open MPI) 4."* ]] || fail "these tests set the parameters of Open MPI 4; put its mpirun first"
if [[ -z ${SPHS_DRIVER:-} ]]; then
    cargo build --release --locked
    SPHS_DRIVER=$top/target/release/sphs-driver
fi
SPHS_DRIVER=$(realpath "$(command -v "$SPHS_DRIVER")")

work=$(mktemp --directory)
echo "The logs are in $work, which stays if a test fails."
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader,tcp
export OMPI_MCA_plm_rsh_agent=$top/tests/network/remote_shell.sh OMPI_MCA_plm_rsh_no_tree_spawn=1
# The hosts share the machine's cores, so a waiting rank must give way. A killed one leaves its files behind.
export OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_btl_vader_backing_directory=$work TMPDIR=$work
trap stop_hosts EXIT
start_hosts 1 2 3
cd "$work"
for name; do
    echo "== $name"
    "test_$name"
done
stop_hosts
rm -r "$work"
echo "$# passed, 0 failed"
