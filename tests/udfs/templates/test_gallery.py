import pytest

import xl_reserve as xr
from hosts.spreadsheets import Saved
from support import raa
from xl_reserve_udfs.catalogue.registry import functions
from xl_reserve_udfs.formulas.without_excel import evaluate_formula


@pytest.mark.slow
def test_every_example_is_live_and_gives_what_the_function_gives(template, recalculate):
    live = recalculate(template("gallery"), {})
    assert {place: error for place, error in live.errors().items() if place[0] != "Start"} == {}
    for name, function in functions().items():
        expected = evaluate_formula(function.example, None)
        for i, row in enumerate(expected if isinstance(expected, list) else [[expected]]):
            found = [live.value((name.removeprefix("XLR_"), 8 + i, j)) for j in range(len(row))]
            within = 1e-5 if "Statistics" in function.tables else 1e-6  # A numerical search magnifies rounding.
            assert found == [pytest.approx(cell, rel=within) if isinstance(cell, float) else cell for cell in row], name


@pytest.mark.slow
def test_a_changed_sample_and_show_flow_through(template, recalculate):
    path, values = template("gallery"), raa()
    values[0, 0] = 6000
    _, row, column = next(
        place for place, value in Saved(path).values.items() if place[0] == "Samples" and value == 5012
    )
    live = recalculate(path, {f"Samples!{'AB'[column]}{row + 1}": 6000, "MACK!B5": "Total SE"})
    assert live["MACK!A9"] == pytest.approx(xr.mack(values).total_se)
