# shellcheck shell=bash
# What the tests of SLURM and of the network share.

# Snapshots record their run's parameters, among them its directory, and may differ in that alone.
expect_same_bits() {
    local snapshot
    cmp "$1/statistics.csv" "$2/statistics.csv"
    for snapshot in "$1"/snapshot_*.hdf5; do
        h5diff --exclude-path /Provenance "$snapshot" "$2/${snapshot##*/}"
    done
}

# Repeats a command until it succeeds, for at most ten minutes. $1 says what that means.
await() {
    local deadline=$((SECONDS + 600))
    until "${@:2}"; do
        ((SECONDS < deadline)) || fail "gave up waiting for $1"
        sleep 0.5
    done
}
