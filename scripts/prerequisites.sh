# shellcheck shell=bash
# Finds out what a build and the tests lack, and installs it. Sourced from the top of the checkout.
# Programs and libraries are looked for rather than packages, so that a cluster's modules count too.

fail() {
    echo "error: $*" >&2
    exit 1
}

has() { command -v "$1" >/dev/null; }

# Whether version $1 is $2 or later.
is_at_least() { printf '%s\n' "$2" "$1" | sort --version-sort --check=quiet; }

# Prints nothing if pkg-config knows no HDF5.
hdf5_version() { pkg-config --modversion hdf5 2>/dev/null || true; }

has_libclang() {
    local pattern
    [[ -n ${LIBCLANG_PATH:-} ]] && return
    for pattern in /usr/lib/llvm*/lib /usr/lib/llvm*/lib64 /usr/lib64 /usr/lib /usr/local/lib; do
        compgen -G "$pattern/libclang.so*" >/dev/null && return
    done
    has llvm-config || has xcode-select
}

# The next two print the Debian names of what is missing.
missing_for_build() {
    has cc || echo build-essential
    has pkg-config || echo pkg-config
    has "${MPICC:-mpicc}" && "${MPICC:-mpicc}" -E -x c - <<<'#include <mpi.h>' &>/dev/null || echo libopenmpi-dev
    has mpirun || echo openmpi-bin
    [[ -n ${HDF5_DIR:-} || -n $(hdf5_version) ]] || echo libhdf5-dev
    has_libclang || echo libclang-dev
}

missing_for_tests() {
    missing_for_build
    has shellcheck || echo shellcheck
    python3 -c 'import ensurepip, venv' 2>/dev/null || echo python3-venv
}

# Installs the packages that the function $1 prints.
install_missing() {
    local packages as_root=()
    packages=$("$1" | xargs)
    [[ -n $packages ]] || return 0
    has apt-get || fail "install your system's equivalents of these Debian packages: $packages
docs/installing.md has their names on other systems."
    if ((EUID != 0)); then
        has sudo || fail "there is no sudo here; as root, run: apt-get install $packages"
        as_root=(sudo)
    fi
    echo "Installing with ${as_root[*]:+sudo }apt-get: $packages"
    # One unreachable source fails the update, yet may have nothing that is needed here.
    "${as_root[@]}" apt-get update -qq || true
    # shellcheck disable=SC2086 # a list of words
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends $packages
}

check_rust() {
    local needed found
    needed=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
    has cargo || fail "there is no cargo on the PATH; install Rust $needed or later with rustup"
    found=$(rustc --version | cut -d ' ' -f 2)
    is_at_least "$found" "$needed" || fail "Rust $found is older than $needed; run: rustup update"
}

check_hdf5() {
    local found
    [[ -z ${HDF5_DIR:-} ]] || return 0
    found=$(hdf5_version)
    if ! is_at_least "$found" 1.10.7 || [[ $found == 1.12.0 ]]; then
        fail "HDF5 $found will not do; set HDF5_DIR to a version from 1.10.7 on, other than 1.12.0"
    fi
}

# Puts the Python of requirements.txt first on the PATH, making it if need be.
use_python_environment() {
    local environment=$PWD/target/venv
    if ! cmp --silent requirements.txt "$environment/requirements.txt" || ! "$environment/bin/pip" --version &>/dev/null; then
        echo "Installing requirements.txt into $environment"
        python3 -m venv --clear "$environment"
        "$environment/bin/pip" install --quiet --disable-pip-version-check --no-compile --requirement requirements.txt
        cp requirements.txt "$environment"
    fi
    PATH=$environment/bin:$PATH
}
