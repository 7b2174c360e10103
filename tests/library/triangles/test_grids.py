"""Grids as people lay them out. The reserve of RAA, 52,135, is Mack's (1994); the others come with the sample files."""

import datetime

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import xl_reserve as xr
from support import ROOT, notes, raa
from xl_reserve.triangles.by_origin import origin_vector

N = None
RAA_RESERVE = 52135.228
YEARS = list(range(1981, 1991))
AGES = list(range(12, 121, 12))


def sample(name, **options):
    return xr.Triangle(pd.read_csv(ROOT / "tests/data/files" / f"{name}.csv", index_col=0), **options)


def reserve(triangle):
    return xr.chain_ladder(triangle).total_reserve


def by_valuation(values):
    return np.array([np.roll(row, at) for at, row in enumerate(values)])


def raa_increments():
    return np.diff(raa(), axis=1, prepend=0.0)


@pytest.mark.parametrize(
    ("name", "options", "expected", "said"),
    [
        ("text-sorted", {}, 8921.98, "sorted by their headings"),
        ("dev-months-advice", {"dev_months": 12}, 14636.77, "sorted by their headings"),
        ("prior-row", {}, 14428.69, "reserve is not included"),
        ("prior-row-in-factors", {}, 20147.34, "reserve is not included"),
        ("newest-origin-dropped", {}, 20147.34, "6 origins of 12 months"),
        ("quarters-read-as-months", {}, 20147.34, "6 origins of 3 months"),
        ("pivot-blank", {"incremental": True}, 5347.37, "Taken as nothing paid: 3 blank increments"),
    ],
)
def test_sample_files(name, options, expected, said):
    triangle = sample(name, **options)
    assert reserve(triangle) == pytest.approx(expected, abs=0.005)
    assert said in notes(triangle)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("dev_months", [None, 12])
@pytest.mark.parametrize("headings", [AGES, [f"Dev{at}" for at in range(1, 11)], [*map(str, range(9)), "9 & +"]])
def test_ages_in_any_order_are_sorted(headings, dev_months, seed):
    order = np.random.default_rng(seed).permutation(10) if seed else np.arange(10)[::-1]
    triangle = xr.Triangle(raa()[:, order], YEARS, [headings[at] for at in order], dev_months=dev_months)
    assert reserve(triangle) == pytest.approx(RAA_RESERVE)
    assert order[triangle.as_given.columns].tolist() == list(range(10))


@pytest.mark.parametrize("order", [[3, 2, 1, 0], [1, 3, 0, 2]])
def test_valuation_dates_in_any_order_are_sorted(order):
    values = by_valuation(np.array([[10, 20, 30, 33], [10, 20, 30, N], [10, 20, N, N], [10, N, N, N]], float))
    headings = ["Jun-20", "Dec-20", "Jun-21", "Dec-21"]
    origins = ["2020H1", "2020H2", "2021H1", "2021H2"]
    triangle = xr.Triangle(values[:, order], origins, [headings[at] for at in order])
    assert_allclose(xr.chain_ladder(triangle).reserve, [0, 3, 13, 23])


@pytest.mark.parametrize("dev_months", [None, 12])
@pytest.mark.parametrize(
    "headings", [["1", "10", "2", "Ult"], ["Latest", 36, 24, 12], [12, 24, 12, 24], [12, 24, 36, "Premium ($000)"]]
)
def test_no_option_takes_headings_that_cannot_be_sorted(headings, dev_months):
    with pytest.raises(xr.InputError, match="sort them") as refusal:
        xr.Triangle(raa()[6:, :4], ages=headings, dev_months=dev_months)
    assert "dev_months" not in str(refusal.value)


def test_transposing_is_advised_only_where_origins_run_across():
    with pytest.raises(xr.InputError, match="TRANSPOSE"):
        xr.Triangle(raa().T, AGES, YEARS)
    with pytest.raises(xr.InputError, match="TRANSPOSE"):
        xr.Triangle(by_valuation(raa()).T, YEARS, YEARS)
    with pytest.raises(xr.InputError, match="need origin labels"):
        xr.Triangle(by_valuation(raa()), range(1, 11), YEARS)


@pytest.mark.parametrize("dated_columns", [False, True])
def test_a_year_and_a_number_up_to_four_are_months_until_the_option_says_otherwise(dated_columns):
    values, labels = raa()[6:, :4], [202301, 202302, 202303, 202304]
    given = (by_valuation(values), labels, labels) if dated_columns else (values, labels, [1, 2, 3, 4])
    assert "origin_months to 3" in notes(xr.Triangle(*given), "Warning")
    for months in (1, 3):
        triangle = xr.Triangle(*given, origin_months=months)
        assert (triangle.origin_months, triangle.dev_months, notes(triangle, "Warning")) == (months, months, "")


@pytest.mark.parametrize(("last", "months"), [(202401, 3), (202305, 1)])
def test_the_valuations_show_what_the_origins_count(last, months):
    triangle = xr.Triangle([[1, 2, 3], [N, 1, 2]], [202303, 202304], [202303, 202304, last])
    assert (triangle.origin_months, triangle.dev_months, notes(triangle, "Warning")) == (months, months, "")


def test_part_of_a_period_does_not_pass_for_a_whole_one():
    assert "part of a period" in notes(xr.Triangle(raa(), [*YEARS[:-1], "1990 YTD"], AGES), "Warning")
    with pytest.raises(xr.InputError, match="covers 6 of 12 months"):
        xr.Triangle(raa(), [*YEARS[:-1], "1990 (6 months)"], AGES)
    for label in ("1990 YTD", "1990 (6 months)"):
        assert not notes(xr.Triangle(raa(), [*YEARS[:-1], label], range(6, 120, 12)), "Warning")


def test_numbers_in_brackets_that_tell_rows_apart_are_not_footnotes():
    assert reserve(xr.Triangle([[10, 20], [10, 20], [10, N]], ["2020 (1)", "2020 (2)", "2021 (1)"])) == 10


PRIOR_ROWS = {
    "empty": [np.nan] * 10,
    "one cell": [np.nan] * 9 + [12],
    "from zero": [0, 5200, 8100, 9700, 10600, 11100, 11380, 11530, 11610, 11650],
    "running on": [90_000, 95_200, 98_100, 99_700, 100_600, 101_100, 101_380, 101_530, 101_610, 101_650],
}


@pytest.mark.parametrize("label", ["Prior", "1980 & prior", "<1981"])
@pytest.mark.parametrize("step", [1, -1], ids=["oldest on top", "newest on top"])
@pytest.mark.parametrize("dated_columns", [False, True])
@pytest.mark.parametrize("kind", PRIOR_ROWS)
def test_a_prior_row_is_left_out_and_inputs_by_origin_still_line_up(kind, dated_columns, step, label):
    values = np.vstack([PRIOR_ROWS[kind], by_valuation(raa()) if dated_columns else raa()])
    triangle = xr.Triangle(values[::step], [label, *YEARS][::step], YEARS if dated_columns else AGES)
    assert reserve(triangle) == pytest.approx(RAA_RESERVE)
    assert "reserve is not included" in notes(triangle, "Warning")
    assert origin_vector(triangle, "exposure", [1, *YEARS][::step]).tolist() == YEARS
    assert origin_vector(triangle, "exposure", YEARS[::step]).tolist() == YEARS


def test_the_prior_row_of_a_solvency_template_takes_its_column_with_it():
    values = np.full((11, 11), np.nan)
    values[0, 10], values[1:, :10] = 12, raa_increments()
    origins = ["Prior", *(f"N-{back}" for back in range(9, 0, -1)), "N"]
    triangle = xr.Triangle(values, origins, [*range(10), "10 & +"], incremental=True)
    assert (triangle.shape, reserve(triangle)) == ((10, 10), pytest.approx(RAA_RESERVE))
    assert "blank" not in notes(triangle)


@pytest.mark.parametrize("label", ["Prior", "1981 & prior", "Before 1982"])
@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("incremental", [False, True])
def test_a_prior_row_by_age_that_develops_like_the_others_is_kept(incremental, step, label):
    values = raa_increments() if incremental else raa()
    triangle = xr.Triangle(values[::step], [label, *YEARS[1:]][::step], AGES, incremental=incremental)
    assert reserve(triangle) == pytest.approx(RAA_RESERVE)
    assert triangle.calendar.starts[0] == 12 * 1981
    assert "enters the link ratios" in notes(triangle, "Warning")


def test_blank_increments_in_the_past_are_nothing_paid():
    triangle = xr.Triangle(
        [[10, N, 5, N], [N, 10, N, N], [10, 10, N, N], [10, N, N, N]], ages=[1, 2, 3, 4], incremental=True
    )
    assert_allclose(triangle.values, np.array([[10, 10, 15, 15], [0, 10, 10, N], [10, 20, N, N], [10, N, N, N]], float))
    assert "4 blank increments" in notes(triangle, "Warning")


def test_one_stray_increment_does_not_move_the_latest_diagonal():
    values = raa_increments()
    values[5, 5] = 100
    assert xr.Triangle(values, YEARS, AGES, incremental=True).observed.sum() == 56


def test_increments_without_their_early_diagonals_are_refused():
    values = raa_increments()
    values[0, :2] = values[1, 0] = np.nan
    with pytest.raises(xr.InputError, match="origin 1981, age 12 is blank.*cumulative amounts"):
        xr.Triangle(values, YEARS, AGES, incremental=True)


@pytest.mark.parametrize("dated_columns", [False, True])
def test_a_blank_last_age_that_is_past_is_a_warning(dated_columns):
    values = raa()
    values[0, 9] = np.nan
    year_ends = [datetime.date(year, 12, 31) for year in YEARS]
    given = (by_valuation(values), YEARS, year_ends) if dated_columns else (values, YEARS, AGES)
    assert "Age 120 has no amounts" in notes(xr.Triangle(*given), "Warning")


@pytest.mark.parametrize("incremental", [False, True])
def test_spare_headed_columns_are_quiet(incremental):
    values = np.pad(raa_increments() if incremental else raa(), ((0, 0), (0, 3)), constant_values=np.nan)
    triangle = xr.Triangle(values, YEARS, range(1, 14), incremental=incremental)
    assert (triangle.shape, notes(triangle, "Warning", "Assumed")) == ((10, 10), "")


def test_unheaded_columns_out_of_order_are_a_warning():
    assert "order of the columns" in notes(xr.Triangle(raa()[:, [0, 9, *range(1, 9)]]), "Warning")


@pytest.mark.parametrize(
    ("origins", "ages"), [(YEARS, range(3, 31, 3)), (pd.period_range("2020Q1", periods=10, freq="Q"), AGES)]
)
def test_labels_that_do_not_fit_the_shape_are_a_warning(origins, ages):
    assert "do not fit the shape" in notes(xr.Triangle(raa(), origins, ages), "Warning")


def test_the_year_before_the_current_one_is_no_prior_row():
    triangle = xr.Triangle([[10, 20, 30], [10, 20, N], [10, N, N]], ["Two years ago", "Prior year", "Current year"])
    assert (reserve(triangle), notes(triangle, "Warning")) == (pytest.approx(30), "")
