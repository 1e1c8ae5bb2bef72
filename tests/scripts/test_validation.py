"""Renewing the validation page."""

from pathlib import Path

from page import NOT_RUN, Page, order, series
from results import Result

OLD = "<!-- errors -->\n| Scheme | Size | L1 |\n|---|---|---|\n| old | 1 | 0.5 |\n\nText.\n"


def renewed(tmp_path: Path, rows: list[list[object]]) -> str:
    page = Page({}, tmp_path)
    page.table("errors", ["Scheme", "Size", "L1"], rows)
    return page.filled_in(OLD)


def test_a_table_takes_the_rows_that_have_results(tmp_path: Path) -> None:
    rows: list[list[object]] = [["new", 2, "0.25"], ["absent", 3, NOT_RUN]]
    assert renewed(tmp_path, rows) == OLD.replace("old | 1 | 0.5", "new | 2 | 0.25")


def test_a_table_without_any_run_is_kept(tmp_path: Path) -> None:
    rows: list[list[object]] = [["a", 1, NOT_RUN], ["b", 2, f"{NOT_RUN} / {NOT_RUN}"], ["c", 3, ""]]
    assert renewed(tmp_path, rows) == OLD


def test_the_order_is_the_slope_of_the_errors(tmp_path: Path) -> None:
    runs = series("gresho/sphs", (32, 64, 128))
    results = {name: Result(tmp_path) for name in runs.values()}
    for size, name in runs.items():
        results[name].findings = [{"measures": [{"name": "l1", "value": 3 * size**-1.4}]}]
    assert order(Page(results, tmp_path), runs, "l1") == "−1.40"


def test_only_a_run_that_is_planned_counts_as_missing(tmp_path: Path) -> None:
    page = Page({}, tmp_path)
    assert [page.measure(run, "l1") for run in ("gresho/sphs-32", "gresho/sphs-33")] == [NOT_RUN, ""]
