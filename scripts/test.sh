#!/usr/bin/env bash
# Installs what is missing, then runs the linters and tests.
# usage: scripts/test.sh [shell] [python] [rust]     (default: all three)
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
source scripts/prerequisites.sh

run() {
    echo "== $*"
    "$@"
}

test_shell() {
    local files
    mapfile -d '' files < <(find . \( -name target -o -name output -o -name dist -o -name .git \) -prune -o \
        \( -name '*.sh' -o -name '*.sbatch' -o -path ./.ci/run \) -print0)
    echo "== shellcheck, on ${#files[@]} files"
    shellcheck --external-sources "${files[@]}"
}

test_python() {
    use_python_environment
    run ruff check
    run ruff format --check
    run mypy
    run pytest
}

test_rust() {
    check_rust
    check_hdf5
    if ! cargo fmt --version &>/dev/null || ! cargo clippy --version &>/dev/null; then
        has rustup || fail "install rustfmt and clippy, from where your Rust came"
        run rustup component add rustfmt clippy
    fi
    run cargo fmt --all --check
    # Optimised, because the pair loops are too slow otherwise. Clippy then shares the build scripts' work.
    run cargo clippy --release --workspace --all-targets --locked -- --deny warnings
    run cargo test --release --workspace --locked
}

(($# > 0)) || set -- shell python rust
for part; do
    [[ $part =~ ^(shell|python|rust)$ ]] || fail "$part: choose from shell, python and rust"
done
install_missing missing_for_tests
# In containers and CI the tests run as root, which Open MPI otherwise refuses.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
for part; do
    "test_$part"
done
echo "All passed ($*) in $SECONDS s."
