"""The tables and the model, on made-up runs whose answers are known."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import scaling
from studies import tables
from studies.common import StudyError
from studies.model import Hardware, Model
from studies.summary import read_study

FREE_NETWORK = Hardware(rate=1e5, ghost_seconds=0, latency=0, node_bandwidth=1e30, ranks_per_node=8)


def write_run(study: Path, ranks: int, side: int, seconds: float = 1.0, threads: int = 1) -> None:
    """Ten full steps on ranks that each hold a cube, with ghosts 5 spacings deep and 100 bytes each."""
    ghosts = (side + 10) ** 3 - side**3
    counts = {"ghosts": ghosts, "bytes": 100 * ghosts, "messages": 20, "collectives": 6}
    # Twice the mean, like all these: the interior begins 4 spacings deep.
    counts["interior_updates"] = 2 * max(0, side - 8) ** 3
    counts["collective_bytes"] = 50 + 3 * ranks
    summary = {
        "ranks": ranks,
        "threads": threads,
        "particles": ranks * side**3,
        "steps": 10,
        "particle_updates": 10 * ranks * side**3,
        "step_seconds": seconds,
        "phase_seconds": {"density": 0.75 * seconds, "forces": 0.25 * seconds, "gravity": 0},
        "imbalance": 0.25,
        "full_step_imbalance": 0.25,
        "peak_memory_bytes": {"mean": 5e7, "most": 6e7, "root": 4e7},
        "per_rank_and_step": {name: {"mean": count / 2, "most": count} for name, count in counts.items()},
    }
    directory = study / f"{ranks}x{threads}"
    directory.mkdir()
    (directory / "summary.json").write_text(json.dumps(summary))


def column(table: str, heading: str) -> list[str]:
    headings, _, *rows = ([cell.strip() for cell in line.split("|")] for line in table.splitlines())
    return [row[headings.index(heading)] for row in rows]


@pytest.fixture
def strong_study(tmp_path: Path) -> Path:
    for ranks, side, seconds in ((8, 60, 8), (27, 40, 4), (64, 30, 2)):
        write_run(tmp_path, ranks, side, seconds)
    return tmp_path


def test_strong_efficiency_is_speed_up_over_cores(strong_study: Path) -> None:
    table = tables.timings(read_study(strong_study))
    assert column(table, "Ranks") == ["8", "27", "64"]
    assert column(table, "Efficiency") == ["100%", "59%", "50%"]
    assert column(table, "forces") == ["25.0%"] * 3
    assert "gravity" not in table


def test_weak_efficiency_counts_threads_as_cores(tmp_path: Path) -> None:
    write_run(tmp_path, 1, 20, seconds=4)
    write_run(tmp_path, 2, 20, seconds=5)
    write_run(tmp_path, 2, 20, seconds=4, threads=2)
    assert column(tables.timings(read_study(tmp_path)), "Efficiency") == ["100%", "80%", "50%"]


def test_the_report_has_the_counts_and_a_picture(strong_study: Path) -> None:
    scaling.report(strong_study)
    assert "18,500 (37,000)" in (strong_study / "scaling.md").read_text()
    assert (strong_study / "scaling.png").read_bytes().startswith(b"\x89PNG")


def test_the_model_recovers_the_laws_of_the_counts(strong_study: Path) -> None:
    model = Model(read_study(strong_study), FREE_NETWORK)
    assert model.ghosts(4096, 10**3) == pytest.approx(20**3 - 10**3)
    assert model.collective_bytes(4096) == pytest.approx(50 + 3 * 4096)
    assert model.efficiency(1, 1e6) == 1
    assert model.efficiency(4096, 1e3) == pytest.approx(1 / 1.25)


def test_the_worst_case_adds_up_a_step(strong_study: Path) -> None:
    hardware = replace(FREE_NETWORK, ghost_seconds=1e-7, latency=1e-6, node_bandwidth=8e9, worst_case=True)
    assert Model(read_study(strong_study), hardware).seconds(1024, 30**3) == pytest.approx(
        {
            "updates": 0.27,
            "imbalance": 0.0675,
            "ghosts": 3.7e-3,
            "messages": 20e-6 + 3.7e-3,
            "collectives": 10 * (6e-6 + 3122e-9),
        }
    )


def test_only_bytes_that_leave_a_node_and_outlast_the_interior_count(strong_study: Path) -> None:
    def seconds(ranks: int, node_bandwidth: float) -> dict[str, float]:
        hardware = replace(FREE_NETWORK, node_bandwidth=node_bandwidth)
        return Model(read_study(strong_study), hardware).seconds(ranks, 30**3)

    # In a node of 2 x 2 x 2 cubes, each has three faces inside.
    leaving, interior = 100 * (40**3 - 35**3), 22**3 / 1e5
    assert seconds(1024, 8e6)["messages"] == pytest.approx(leaving / 1e6 - interior / 2)
    assert seconds(1024, 8e6)["collectives"] == pytest.approx(2 * 3122 / 1e6)
    assert seconds(1024, 8e9)["messages"] == seconds(8, 8e6)["messages"] == 0


def test_unusable_studies_are_refused(tmp_path: Path) -> None:
    with pytest.raises(StudyError, match="run the study first"):
        read_study(tmp_path)
    write_run(tmp_path, 8, 20)
    with pytest.raises(StudyError, match="two rank counts"):
        Model(read_study(tmp_path), FREE_NETWORK)
    (tmp_path / "8x1/summary.json").write_text("{")
    with pytest.raises(StudyError, match="8x1"):
        read_study(tmp_path)
