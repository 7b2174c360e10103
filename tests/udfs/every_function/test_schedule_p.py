"""Every function on raw Schedule P triangles: a sample, or with XL_RESERVE_SWEEP=all every one."""

import os

import pytest

from schedule_p import books, sweep
from support import said, triangle_functions
from xl_reserve_udfs import XLR_BOOTSTRAP, XLR_CHAIN_LADDER, XLR_MACK


@pytest.mark.parametrize("function", triangle_functions())
@pytest.mark.slow
def test_a_result_or_a_named_cause(function):
    slow = function.simulates or "Residuals" in function.tables or function.name in ("XLR_GLM_SEARCH", "XLR_IMPACT")
    counts = sweep(function, books()[:: 1 if os.environ.get("XL_RESERVE_SWEEP") == "all" else 97 if slow else 23])
    assert counts["answered"] > 0


@pytest.mark.parametrize(("function", "least"), [(XLR_CHAIN_LADDER, 0.99), (XLR_MACK, 0.99), (XLR_BOOTSTRAP, 0.95)])
@pytest.mark.slow
def test_the_core_methods_answer_on_nearly_all_and_say_when_they_should_not_be_trusted(function, least):
    triangles = [triangle for book in books() for triangle in book[:2]]
    tables = [function(triangle, None, "sims=1000" * (function is XLR_BOOTSTRAP)) for triangle in triangles]
    answered = [(triangle, table) for triangle, table in zip(triangles, tables) if table[0][0] == "Origin"]
    assert len(answered) >= least * 1390 == least * len(triangles)
    for triangle, table in answered:
        total = dict(zip(table[0], table[-1]))
        if any(row[1] == 0 != row[2] and row[2] for row in triangle[1:]):
            assert "zero" in said(table) or "Notes" in said(table)
        if "SE" in total and not 0 < total["SE"] <= 2 * abs(total.get("Chain ladder", total["Reserve"])):
            assert "Warning" in total["Notes"]
