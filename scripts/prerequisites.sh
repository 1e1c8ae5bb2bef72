# shellcheck shell=bash
# Finds out what a build and the tests lack, and installs it. Sourced from the top of the checkout.
# Each probe tries the thing as the build will use it, so a cluster's modules count and half an installation does not.

fail() {
    echo "error: $*" >&2
    exit 1
}

has() { command -v "$1" >/dev/null; }

# Whether version $1 is $2 or later.
is_at_least() { printf '%s\n' "$2" "$1" | sort --version-sort --check=quiet; }

works() { "$@" &>/dev/null; }

# Builds the C program on standard input with the compiler $1 and the flags that follow, and runs it.
run_c() (
    # Here, because a cluster's /tmp may forbid running programs.
    directory=$(mktemp --directory "$PWD/.probe.XXXXXX") || exit
    trap 'rm -rf "$directory"' EXIT
    cat >"$directory/probe.c"
    "$1" "$directory/probe.c" -o "$directory/probe" "${@:2}" && "$directory/probe"
)

# Prints the compiler's flags for the package $1, with the run path that the build gives the program.
package_flags() { pkg-config --cflags --libs "$1" 2>/dev/null | sed -E 's/(^| )-L([^ ]+)/& -Wl,-rpath,\2/g' | grep .; }

has_c_compiler() { works run_c cc <<<$'#include <stdio.h>\nint main(void) { return puts("") < 0; }'; }

# In the order in which the crate mpi-sys looks.
has_mpi() {
    local package=${MPI_PKG_CONFIG:-${CRAY_MPICH_DIR:+$CRAY_MPICH_DIR/lib/pkgconfig/mpich.pc}} compiler=(cc) flags
    if [[ -z $package ]] && works "${MPICC:-mpicc}" -show; then
        compiler=("${MPICC:-mpicc}")
    else
        [[ -n $package || -z ${MPICC:-} ]] && flags=$(package_flags "$package") || return
        read -ra compiler <<<"cc $flags"
    fi
    works run_c "${compiler[@]}" <<<$'#include <mpi.h>\nint main(void) { int a, b; return MPI_Get_version(&a, &b); }'
}

# Prints the version of the HDF5 that the build would link, and fails if there is none.
hdf5_version() {
    local flags
    if [[ -n ${HDF5_DIR:-} ]]; then
        [[ $HDF5_DIR == /* && -e $HDF5_DIR/lib/libhdf5.so ]] || return
        flags=("-I$HDF5_DIR/include" "-L$HDF5_DIR/lib" "-Wl,-rpath,$HDF5_DIR/lib" -lhdf5)
    else
        read -ra flags <<<"$(package_flags hdf5 || echo -lhdf5)"
    fi
    # Without hdf5.h, which in a parallel build needs mpi.h. The build reads only this header too.
    run_c cc "${flags[@]}" 2>/dev/null <<'END'
#include <H5pubconf.h>
#include <stdio.h>
int H5get_libversion(unsigned *, unsigned *, unsigned *);
int main(void) {
    unsigned major, minor, release;
    return H5get_libversion(&major, &minor, &release) < 0 || printf("%u.%u.%u\n", major, minor, release) < 0;
}
END
}

has_hdf5() { works hdf5_version; }

# Prints the directories in which the crate clang-sys looks for libclang, in its order.
libclang_directories() {
    local prefix
    if [[ -n ${LIBCLANG_PATH:-} ]]; then
        printf '%s\n' "$LIBCLANG_PATH"
        return
    fi
    prefix=$("${LLVM_CONFIG_PATH:-llvm-config}" --prefix 2>/dev/null) && printf '%s\n' "$prefix"/{bin,lib,lib64}
    tr : '\n' <<<"${LD_LIBRARY_PATH:-}:${LIBRARY_PATH:-}"
    printf '%s\n' /usr/local/llvm*/lib*/ /usr/local/lib*/{*/*/,*/,} /usr/lib*/{*/*/,*/,}
}

# Prints the libclang that clang-sys would load: the first of those with the highest version in their names.
libclang_file() {
    local place file name
    while IFS= read -r place; do
        for file in "$place" "$place"/libclang{,-*}.so{,.*}; do
            name=${file##*/}
            [[ -f $file && $name == libclang* && $name != *-cpp.* ]] || continue
            [[ $name =~ [0-9]+(\.[0-9]+)* ]] || true
            printf '%s\t%s\n' "${BASH_REMATCH[0]:-0}" "$file"
        done
    done < <(libclang_directories) | sort --stable --key=1,1Vr | sed -n '1s/^[^\t]*\t//p'
}

# It must load, and find the compiler's own headers, which Debian packages apart from the library.
has_libclang() {
    local resources
    # bindgen also takes those of a clang on the PATH.
    resources=$("${CLANG_PATH:-clang}" -print-resource-dir 2>/dev/null) || true
    LIBRARY=$(libclang_file) HEADERS=-I$resources/include works run_c cc -ldl <<'END'
#include <dlfcn.h>
#include <stdlib.h>
int main(void) {
    void *library = dlopen(getenv("LIBRARY"), RTLD_LAZY);
    if (!library) return 1;
    void *(*create)(int, int) = dlsym(library, "clang_createIndex");
    void *(*parse)(void *, const char *, const char **, int, void *, unsigned, unsigned) =
        dlsym(library, "clang_parseTranslationUnit");
    unsigned (*complaints)(void *) = dlsym(library, "clang_getNumDiagnostics");
    if (!create || !parse || !complaints) return 1;
    const char *flags[] = {"-xc", "-include", "stddef.h", getenv("HEADERS")};
    void *unit = parse(create(0, 0), "/dev/null", flags, 4, NULL, 0, 0);
    return !unit || complaints(unit) > 0;
}
END
}

has_python_environment() {
    cmp --silent requirements.txt target/venv/requirements.txt && works target/venv/bin/pip --version
}

# Debian's Python has the module venv even where it cannot make an environment.
has_venv() (
    directory=$(mktemp --directory "$PWD/.probe.XXXXXX") || exit
    trap 'rm -rf "$directory"' EXIT
    works python3 -m venv "$directory"
)

# Prints the package $2 unless the probe $1 succeeds. No package helps if one of the variables after them is set.
need() {
    local variable
    "$1" && return
    for variable in "${@:3}"; do
        [[ -z ${!variable:-} ]] || ! has_c_compiler ||
            fail "$variable=${!variable} leads to nothing that works; correct it, or unset it to use the system's $2"
    done
    echo "$2"
}

# The next two print the Debian names of what is missing.
missing_for_build() {
    has_c_compiler || echo build-essential
    works pkg-config --version || echo pkg-config
    need has_mpi libopenmpi-dev MPI_PKG_CONFIG CRAY_MPICH_DIR MPICC
    # No rank is started, which a login node may forbid.
    works mpirun --version || echo openmpi-bin
    need has_hdf5 libhdf5-dev HDF5_DIR
    need has_libclang libclang-dev LIBCLANG_PATH
}

missing_for_tests() {
    missing_for_build
    works shellcheck --version || echo shellcheck
    has_python_environment || has_venv || echo python3-venv
}

# Installs the packages that the function $1 prints.
install_missing() {
    local packages as_root=()
    packages=$("$1") || exit
    packages=${packages//$'\n'/ }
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
    packages=$("$1") || exit
    [[ -z $packages ]] || fail "installed, but still not working: ${packages//$'\n'/ }
Another copy may be found first. docs/installing.md has the variables that choose one."
}

check_rust() {
    local needed found
    needed=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
    works cargo --version || fail "there is no working cargo on the PATH; install Rust $needed or later with rustup"
    found=$(rustc --version | cut -d ' ' -f 2)
    is_at_least "$found" "$needed" || fail "Rust $found is older than $needed; run: rustup update"
}

check_hdf5() {
    local found
    found=$(hdf5_version) || fail "no HDF5 can be linked; set HDF5_DIR to the directory above its include and lib"
    if ! is_at_least "$found" 1.10.7 || [[ $found == 1.12.0 ]]; then
        fail "HDF5 $found will not do; set HDF5_DIR to a version from 1.10.7 on, other than 1.12.0"
    fi
}

# Puts the Python of requirements.txt first on the PATH, making it if need be.
use_python_environment() {
    local environment=$PWD/target/venv
    if ! has_python_environment; then
        python3 -c 'import sys; sys.exit(sys.version_info < (3, 10))' || fail "$(python3 --version) is older than 3.10"
        echo "Installing requirements.txt into $environment"
        python3 -m venv --clear "$environment"
        "$environment/bin/pip" install --quiet --disable-pip-version-check --no-compile --requirement requirements.txt
        cp requirements.txt "$environment"
    fi
    PATH=$environment/bin:$PATH
}
