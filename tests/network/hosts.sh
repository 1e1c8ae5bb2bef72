# shellcheck shell=bash
# Hosts on this machine: network namespaces, joined by a bridge in that of a login node. They have no route to
# anything else, and the machine's own network is not touched. Sourced by run.sh.

namespaces=()
export SPHS_NAMESPACE=sphs-$$

address_of() { echo "10.0.0.$1"; }

add_namespace() {
    ip netns add "$SPHS_NAMESPACE-$1"
    namespaces+=("$SPHS_NAMESPACE-$1")
    ip -netns "$SPHS_NAMESPACE-$1" link set lo up
}

on_login_node() { ip netns exec "$SPHS_NAMESPACE-login" "$@"; }

# Makes the login node, and hosts with the numbers given.
start_hosts() {
    local host
    add_namespace login
    on_login_node ip link add switch type bridge
    on_login_node ip address add "$(address_of 254)/24" dev switch
    on_login_node ip link set switch up
    for host; do
        add_namespace "$host"
        on_login_node ip link add "port$host" type veth peer name wire netns "$SPHS_NAMESPACE-$host"
        on_login_node ip link set "port$host" master switch up
        ip -netns "$SPHS_NAMESPACE-$host" address add "$(address_of "$host")/24" dev wire
        ip -netns "$SPHS_NAMESPACE-$host" link set wire up
    done
}

processes_on() { ip netns pids "$SPHS_NAMESPACE-$1"; }

is_idle() { [[ -z $(processes_on "$1") ]]; }

kill_host() { processes_on "$1" | xargs --no-run-if-empty kill -KILL 2>/dev/null || true; }

unplug() { on_login_node ip link set "port$1" down; }

is_connected() {
    ip -netns "$SPHS_NAMESPACE-$1" link show wire | grep --quiet "state UP" &&
        on_login_node bridge link show dev "port$1" | grep --quiet "state forwarding"
}

# Open MPI's daemon gives up at once on a link that is not ready.
plug_in() {
    local namespace
    on_login_node ip link set "port$1" up
    await "the link of host $1" is_connected "$1"
    for namespace in "${namespaces[@]}"; do
        ip -netns "$namespace" neighbour flush all
    done
}

bytes_sent_by() { ip netns exec "$SPHS_NAMESPACE-$1" cat /sys/class/net/wire/statistics/tx_bytes; }

stop_hosts() {
    local namespace
    for namespace in "${namespaces[@]}"; do
        kill_host "${namespace##*-}"
        ip netns delete "$namespace"
    done
    namespaces=()
}
