"""The price index and the exposures of the trend family, as they stand on a sheet."""

import numpy as np
import pytest

import xl_reserve as xr
import xl_reserve_udfs as udfs
from support import cells, refused

AUTO, MEDICAL = cells("berquist-auto-paid"), cells("berquist-medical-paid")
YEARS = range(1969, 1977)
PRICES = {year: 100 * 1.05 ** (year - 1960) + year % 3 for year in range(1960, 1990)}


@pytest.mark.parametrize("step", [1, -1])
def test_a_labelled_index_is_lined_up_with_the_diagonals(step):
    rows = [["Year", "CPI"], *[[year, price] for year, price in PRICES.items()][::step]]
    expected = xr.ptf(xr.sample("berquist-auto-paid"), index=[PRICES[year] for year in range(1969, 1990)])
    assert udfs.XLR_PTF(AUTO, "Total Reserve", index=rows) == pytest.approx(expected.total_reserve)


def test_an_index_of_other_periods_is_refused():
    late = [[year, PRICES[year]] for year in range(1970, 1990)]
    assert "do not include the triangle's first period" in refused(udfs.XLR_PTF(AUTO, index=late))
    quarters = [[f"{year}Q{quarter}", PRICES[year]] for year in YEARS for quarter in range(1, 5)]
    assert "periods of 3 months" in refused(udfs.XLR_PTF(AUTO, index=quarters))


@pytest.mark.parametrize("layout", ["bare", "headed", "labelled newest first", "across", "one"])
def test_each_line_has_its_own_exposure(layout):
    volumes = np.column_stack([np.linspace(1000, 1700, 8), np.linspace(500, 3300, 8)])
    labelled = [[year, *row] for year, row in zip(YEARS, volumes.tolist())]
    given = {
        "bare": volumes.tolist(),
        "headed": [["Auto", "Medical"], *volumes.tolist()],
        "labelled newest first": [["Year", "Auto", "Medical"], *labelled[::-1]],
        "across": np.transpose(labelled).tolist(),
        "one": [row[:2] for row in labelled],
    }[layout]
    lines = [xr.sample("berquist-auto-paid"), xr.sample("berquist-medical-paid")]
    expected = xr.ptf_joint(lines, exposure=volumes[:, 0] if layout == "one" else volumes, inflation=0.02)
    found = udfs.XLR_PTF_JOINT(AUTO, MEDICAL, "Total Reserve", "inflation=0.02", exposure=given)
    assert found == pytest.approx(expected.total_reserve)
