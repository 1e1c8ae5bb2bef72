"""Renewing the validation page."""

from pathlib import Path

from page import NOT_RUN, Page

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
