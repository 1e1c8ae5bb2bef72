"""The probes of scripts/prerequisites.sh accept this machine, and see through half an installation."""

import os
import subprocess
from pathlib import Path

import pytest

from studies.common import TOP


def shell(work: Path, line: str, **variables: str) -> subprocess.CompletedProcess[str]:
    """Runs a line after the script, with the programs in `work` first on the PATH."""
    script = f'set -euo pipefail; source "$0"; {line}'
    environment = {**os.environ, "PATH": f"{work}:{os.environ['PATH']}", **variables}
    command = ["bash", "-c", script, str(TOP / "scripts/prerequisites.sh")]
    return subprocess.run(command, cwd=work, env=environment, capture_output=True, text=True)


def stand_in(work: Path, name: str, text: str) -> None:
    (work / name).write_text(f"#!/bin/sh\n{text}\n")
    (work / name).chmod(0o755)


def library(path: Path, source: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    subprocess.run(["cc", "-shared", "-fPIC", "-xc", "-", "-o", path], input=source, text=True, check=True)


def test_a_machine_that_builds_lacks_nothing_and_no_probe_is_left(tmp_path: Path) -> None:
    done = shell(tmp_path, "missing_for_build; check_hdf5")
    assert (done.returncode, done.stdout, list(tmp_path.iterdir())) == (0, "", [])


@pytest.mark.parametrize(
    ("program", "text", "package"),
    [
        ("cc", 'test "$1" = --version', "build-essential"),
        ("mpicc", 'case "$1" in -show | -E) ;; *) exit 1 ;; esac', "libopenmpi-dev"),
        ("mpirun", "exit 127", "openmpi-bin"),
        ("pkg-config", "echo -lhdf5_that_was_removed", "libhdf5-dev"),
        ("python3", 'test "$1" = -c', "python3-venv"),
    ],
)
def test_a_program_that_does_not_do_its_job(tmp_path: Path, program: str, text: str, package: str) -> None:
    stand_in(tmp_path, "python3", "true")
    stand_in(tmp_path, program, text)
    unset = "unset MPICC MPI_PKG_CONFIG CRAY_MPICH_DIR HDF5_DIR"
    assert package in shell(tmp_path, f"{unset}; missing_for_tests").stdout.split()


def test_llvm_is_not_libclang(tmp_path: Path) -> None:
    stand_in(tmp_path, "llvm-config", f"echo '{tmp_path}'")
    library(tmp_path / "lib/libclang-cpp.so.14", "")
    only_llvm = "unset LIBCLANG_PATH; places=$(libclang_directories | sed -n 1,3p); "
    only_llvm += 'libclang_directories() { echo "$places"; }'
    assert shell(tmp_path, f"{only_llvm}; missing_for_build").stdout == "libclang-dev\n"


def test_the_newest_libclang_is_the_one_that_counts(tmp_path: Path) -> None:
    for name in ("libclang.so", "libclang-9.so", "libclang-99.so.1", "libclang-cpp.so.100"):
        (tmp_path / name).touch()
    done = shell(tmp_path, "unset LIBCLANG_PATH; libclang_file; has_libclang", LIBRARY_PATH=str(tmp_path))
    assert (done.returncode, done.stdout) == (1, f"{tmp_path}/libclang-99.so.1\n")


@pytest.mark.parametrize("complaints", [0, 1])
def test_libclang_must_find_its_headers(tmp_path: Path, complaints: int) -> None:
    results = {"createIndex": 1, "parseTranslationUnit": 1, "getNumDiagnostics": complaints}
    source = "".join(f"long clang_{name}() {{ return {value}; }}" for name, value in results.items())
    library(tmp_path / "libclang.so", source)
    for path in (tmp_path, tmp_path / "libclang.so"):
        assert shell(tmp_path, "has_libclang", LIBCLANG_PATH=str(path)).returncode == complaints


@pytest.mark.parametrize("variable", ["LIBCLANG_PATH", "HDF5_DIR", "MPI_PKG_CONFIG"])
def test_a_variable_that_leads_nowhere_is_named_and_nothing_is_installed(
    tmp_path: Path, variable: str
) -> None:
    stand_in(tmp_path, "apt-get", "touch installed")
    stand_in(tmp_path, "sudo", 'exec "$@"')
    done = shell(tmp_path, "install_missing missing_for_build", **{variable: str(tmp_path)})
    assert done.returncode == 1 and f"{variable}={tmp_path}" in done.stderr
    assert not (tmp_path / "installed").exists()


@pytest.mark.parametrize(("version", "status"), [("1.10.6", 1), ("1.10.7", 0), ("1.12.0", 1), ("2.0.0", 0)])
def test_the_version_of_hdf5_is_the_library_s_own(tmp_path: Path, version: str, status: int) -> None:
    body = "*a = {}; *b = {}; *c = {}; return 0;".format(*version.split("."))
    library(tmp_path / "lib/libhdf5.so", f"int H5get_libversion(int *a, int *b, int *c) {{ {body} }}")
    (tmp_path / "include").mkdir()
    (tmp_path / "include/H5pubconf.h").touch()
    done = shell(tmp_path, "hdf5_version; check_hdf5", HDF5_DIR=str(tmp_path), LD_LIBRARY_PATH="")
    assert (done.returncode, done.stdout) == (status, f"{version}\n")


def test_what_still_fails_after_installing_is_named(tmp_path: Path) -> None:
    stand_in(tmp_path, "apt-get", "true")
    stand_in(tmp_path, "sudo", 'exec "$@"')
    done = shell(tmp_path, "missing() { echo one; echo two; }; install_missing missing")
    assert done.returncode == 1 and "still not working: one two" in done.stderr
