"""New review and Roll forward on the ribbon: the shipped VBA in an interpreter, and the real worker."""

import io

import pytest

import xl_reserve as xr
from support import cells, row_of, sheet_values


def test_a_new_review_and_then_its_roll_forward(excel, tmp_path):
    raa, reserve = cells("raa"), xr.chain_ladder(xr.sample("raa")).total_reserve
    a_year_ago = [raa[0][:-1], *(row[: 10 - at] for at, row in enumerate(raa[1:-1]))]
    excel.fill(a_year_ago)
    excel.click("XlrOnReport", "review")
    excel.wait()
    (tmp_path / "last.xlsx").write_bytes(excel.host.opened[-1])

    excel.fill(raa)
    excel.host.answers = [str(tmp_path / "last.xlsx")]
    excel.click("XlrOnReport", "roll")
    excel.wait()
    sheets = sheet_values(io.BytesIO(excel.host.opened[-1]))
    assert pytest.approx(reserve) in row_of(sheets["Summary"], "Total")
    assert any(["Since the last review"] in rows for rows in sheets.values())
    assert excel.sheet_names() == ["Sheet1"]
