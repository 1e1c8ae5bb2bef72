#!/usr/bin/env bash
# Installs what is missing, then runs the linters and tests.
# usage: scripts/test.sh [shell] [python] [rust] [package]     (default: all four)
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
source scripts/prerequisites.sh

run() {
    echo "== $*"
    "$@"
}

skipped=() skip_options=()

# Leaves out the Rust test $1, for the reason $2.
skip() {
    skipped+=("skipped $1: $2")
    skip_options+=("--skip=$1")
}

# The tests that are marked #[ignore] run wherever they can. In CI only the processor may keep one from running.
skip_what_cannot_run() {
    local answer
    answer=$("${CARGO_TARGET_DIR:-target}/release/sphs-driver" params/sod.yaml --dry-run --instruction-set avx512 2>&1) || true
    [[ $answer != *"has no avx512"* ]] || skip avx512_agrees_with_avx2 "it needs the AVX-512 of Ice Lake, Zen 4 or later"
    if ! works unshare --mount mount -t tmpfs tmpfs scripts; then
        [[ -z ${CI:-} ]] || fail "the test of a full disk needs the right to mount; run CI as root, with CAP_SYS_ADMIN"
        skip a_disk_that_fills_up_leaves_a_run_that_resumes "mounting a file system needs root"
    fi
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

# The program, the tests and the package's module in one go, so that all share the same compiled crates.
build() {
    run cargo build --release --workspace --locked --lib --bins --tests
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
    run cargo clippy --release --package sphs-domain --no-default-features --locked -- --deny warnings
    build
    skip_what_cannot_run
    run cargo test --release --workspace --locked -- --include-ignored "${skip_options[@]}"
}

# pip would compile all crates again, without MPI. So the package is put together here as its wheel would be.
test_package() {
    local target
    check_rust
    check_hdf5
    use_python_environment
    build
    target=$(realpath "${CARGO_TARGET_DIR:-target}")
    rm -rf "$target/package"
    install -D "$target/release/libsphs_python.so" "$target/package/sphs/_native.abi3.so"
    cp --recursive crates/python/python/sphs "$target/package"
    PYTHONPATH=$target/package SPHS_DRIVER=$target/release/sphs-driver run pytest tests/python
}

(($# > 0)) || set -- shell python rust package
for part; do
    [[ $part =~ ^(shell|python|rust|package)$ ]] || fail "$part: choose from shell, python, rust and package"
done
install_missing missing_for_tests
# In containers and CI the tests run as root, which Open MPI otherwise refuses.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
for part; do
    "test_$part"
done
((${#skipped[@]} == 0)) || printf '%s\n' "${skipped[@]}"
echo "All passed ($*) in $SECONDS s, with ${#skipped[@]} skipped."
