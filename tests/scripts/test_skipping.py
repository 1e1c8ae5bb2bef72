"""scripts/test.sh says which tests it leaves out, and in CI accepts only the processor as a cause."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from studies.common import TOP

WIDE, DISK = "avx512_agrees_with_avx2", "a_disk_that_fills_up_leaves_a_run_that_resumes"


def run_tests(work: Path, ci: str, *, wide: bool, mounts: bool) -> subprocess.CompletedProcess[str]:
    stand_ins = {
        "cargo": "true",
        "unshare": "true" if mounts else "false",
        "release/sphs-driver": "true" if wide else "echo 'error: this machine has no avx512' >&2; exit 2",
    }
    (work / "release").mkdir()
    for command, text in stand_ins.items():
        (work / command).write_text(f"#!/bin/sh\n{text}\n")
        (work / command).chmod(0o755)
    shutil.copytree(TOP / "scripts", work / "scripts")
    with (work / "scripts/prerequisites.sh").open("a") as script:
        script.writelines(f"{name}() {{ :; }}\n" for name in ("install_missing", "check_rust", "check_hdf5"))
    environment = {"PATH": f"{work}:{os.environ['PATH']}", "CARGO_TARGET_DIR": str(work), "CI": ci}
    command_line = ["bash", str(work / "scripts/test.sh"), "rust"]
    return subprocess.run(command_line, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("ci", "wide", "mounts", "skipped"),
    [("true", True, True, []), ("true", False, True, [WIDE]), ("", False, False, [WIDE, DISK])],
)
def test_what_is_left_out_is_named(
    tmp_path: Path, ci: str, wide: bool, mounts: bool, skipped: list[str]
) -> None:
    done = run_tests(tmp_path, ci, wide=wide, mounts=mounts)
    assert done.returncode == 0
    assert " ".join(["--include-ignored", *(f"--skip={name}" for name in skipped)]) + "\n" in done.stdout
    assert [name for name in (WIDE, DISK) if f"skipped {name}: " in done.stdout] == skipped


def test_ci_fails_without_the_right_to_mount(tmp_path: Path) -> None:
    done = run_tests(tmp_path, "true", wide=True, mounts=False)
    assert done.returncode == 1 and "right to mount" in done.stderr
