"""The formula conventions: show, options, errors and the cache."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import xl_reserve as xr
from support import ECONOMY, bare, cells, column, refused, said
from xl_reserve.uncertainty.batches import watched
from xl_reserve_udfs import (
    XLR_BF,
    XLR_BOOTSTRAP,
    XLR_CHAIN_LADDER,
    XLR_CUMULATIVE,
    XLR_DARCY,
    XLR_DIAGONAL,
    XLR_ECONOMIC,
    XLR_EXPOSURE,
    XLR_FACTORS,
    XLR_HELP,
    XLR_INCREMENTAL,
    XLR_MACK,
    XLR_RATIOS,
    XLR_SAMPLE,
    XLR_SENSITIVITY,
    XLR_SEPARATION,
    XLR_UNIFIED,
)
from xl_reserve_udfs.formulas.cache import CACHE, Cache
from xl_reserve_udfs.formulas.calls import FAULT

RAA, CLARK, EXPOSURE = cells(), cells("clark"), cells("clark-exposure")
BLOCK = [[name, value] for name, value in ECONOMY.items()]
SMALL = [["Year", 12, 24], [2020, 100, 150], [2021, 200, None]]


def test_the_summary_has_the_promised_shape():
    table = XLR_MACK(RAA)
    assert table[0] == ["Origin", "Latest", "Ultimate", "Reserve", "Process SE", "Parameter SE", "SE", "CV", "Notes"]
    assert column(table, "Origin") == [*range(1981, 1991), "Total"]


def test_show_gives_a_column_or_one_number():
    assert XLR_MACK(RAA, " total  se") == pytest.approx(26909.0112)
    assert XLR_MACK(RAA, "reserve") == [[value] for value in column(XLR_MACK(RAA), "Reserve")[:-1]]


def test_reshaping():
    assert XLR_INCREMENTAL(SMALL) == [["Origin", 12, 24], [2020, 100, 50], [2021, 200, ""]]
    assert XLR_CUMULATIVE(SMALL) == [["Origin", 12, 24], [2020, 100, 250], [2021, 200, ""]]
    assert XLR_RATIOS(SMALL) == [["Origin", "12-24"], [2020, 1.5], [2021, ""]]
    assert XLR_DIAGONAL(SMALL) == [["Origin", "Age", "Latest"], [2020, 24, 150], [2021, 12, 200], ["Total", "", 350]]
    assert XLR_FACTORS(SMALL) == [[1.5]]


def test_bare_numbers_have_no_total_to_count_twice():
    assert XLR_CHAIN_LADDER(SMALL, "Cash flows") == [["Period", "Payment"], [1, 100], ["Total", 100]]
    assert XLR_CHAIN_LADDER(SMALL, "Cash flows", "headings=no") == [[100]]
    assert XLR_CHAIN_LADDER(SMALL, None, "headings=no") == [[150, 150, 0, 1], [200, 300, 100, 1.5]]


@pytest.mark.parametrize(
    "options",
    [
        "average=simple; last=5",
        " Average = SIMPLE, last=5;",
        [["average", "simple"], ["last", 5]],
        [
            ["Option", "Value", "Why"],
            [None] * 3,
            ["Average", "simple", "as last year"],
            ["drop high", None, "none"],
            ["last", "5", None],
        ],
        [["average=simple"], ["last=5"]],
        [["average", "last", "seed"], ["simple", 5, 3]],
    ],
)
def test_options_as_text_or_as_a_range(options):
    expected = xr.mack(xr.sample("raa"), average="simple", last=5).total_se
    assert XLR_MACK(RAA, "Total SE", options) == expected


@pytest.mark.parametrize(
    "levels",
    ["percentiles=0.75, 0.995", "percentiles=75% 99.5%", "percentiles=0,75; 0,995", [["percentiles", 0.75, 0.995]]],
)
def test_percentile_levels(levels):
    assert XLR_MACK(RAA, "Percentiles", levels)[0] == ["Origin", "75%", "99.5%"]


def test_another_functions_option_is_ignored_and_noted():
    table = XLR_MACK(RAA, None, "sims=500; slope=2")
    assert table[-1][:-1] == XLR_MACK(RAA)[-1][:-1]
    assert "sims, slope" in said(table)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((None, "avarage=simple"), "Did you mean average"),
        ((None, "last=3; last=4"), "set twice"),
        ((None, "last"), "name=value"),
        ((None, "last=3 average=simple"), "name=value"),
        ((None, "tail=1.05"), "argument, not an option"),
        ((None, 1.05), "order of the arguments"),
        (("average=simple",), "one argument later"),
        (("Percentiles", "percentiles=75, 95"), "decimals between 0 and 1"),
        ((None, None, None, True), "must be a number"),
        ((None, None, None, [1.05, 1.02]), "one value"),
        ((None, [["last", "#N/A"]]), "last is the error #N/A"),
    ],
)
def test_mistakes_are_named(arguments, message):
    assert message in refused(XLR_MACK(RAA, *arguments))


def test_a_refusal_takes_the_shape_of_what_was_asked():
    assert XLR_MACK(SMALL, "Total SE") == "#NUM!"
    assert XLR_MACK(None, "Total SE") == "#VALUE!"
    assert XLR_MACK(SMALL, "Notes") == [["Kind", "Note"], ["Error", refused(XLR_MACK(SMALL))]]


def test_a_nested_refusal_keeps_its_message():
    assert "Choose from: raa" in refused(XLR_MACK(XLR_SAMPLE("rra")))


def test_a_fault_of_our_own_is_still_a_real_error(monkeypatch):
    monkeypatch.setattr("xl_reserve_udfs.formulas.calls.shown", lambda *_: 1 / 0)
    [[token, message]] = XLR_MACK(RAA)
    assert token == "#VALUE!"
    assert FAULT in message


def test_selections_flow_from_one_formula_to_the_next():
    factors = XLR_FACTORS(RAA, None, "average=simple")
    assert XLR_CHAIN_LADDER(RAA, "Total reserve", None, factors) == pytest.approx(93643.0313)
    weights = [
        [1.0 if isinstance(cell, float) and at and row[0] != "Origin" else cell for at, cell in enumerate(row)]
        for row in XLR_RATIOS(RAA)
    ]
    weights[2][1] = 0
    assert XLR_FACTORS(RAA, weights=weights)[0][0] == pytest.approx((65473 - 4285) / (21829 - 106))


def test_clarks_totals_by_formula():
    recent = [None] * 4 + column(EXPOSURE, "Exposure")[4:]
    index = XLR_EXPOSURE(cells("clark-premium"), None, "exposure_trend=3%; loss_trend=6%", cells("clark-rate-factors"))
    assert round(XLR_CHAIN_LADDER(CLARK, "Total Ultimate")) == 37835
    assert round(XLR_UNIFIED(CLARK, EXPOSURE, "Total Ultimate")) == 41871
    assert round(XLR_BF(CLARK, EXPOSURE, 0.5, "Total Ultimate", "pattern=fitted")) == 48090
    assert round(XLR_UNIFIED(CLARK, recent, "Total Ultimate")) == 38296
    assert XLR_UNIFIED(CLARK, index, "Total Ultimate") == pytest.approx(41871, abs=3)


def test_a_formula_and_python_draw_the_same_numbers():
    draws = XLR_BOOTSTRAP(bare(), "Draws", "sims=50; seed=7")
    assert column(draws, "Total") == xr.bootstrap(xr.sample("raa"), sims=50, seed=7).total_draws.tolist()


def test_the_range_table():
    table = XLR_ECONOMIC(CLARK, BLOCK, "Range")
    assert table[0] == ["Statistic", "Nominal", "Economic", "Ratio"]
    assert {"Mean", "SD", "5%", "25%", "75%", "95%", "50% width", "90% width"} <= set(column(table, "Statistic"))
    assert table[-1][-1] == xr.economic(xr.sample("clark"), ECONOMY).ratio()


def test_a_setting_counts_in_either_block():
    assert (
        XLR_DARCY("slope=1.9; sims=1000")
        == XLR_DARCY(None, None, "sims=1000; slope=1.9")
        == XLR_DARCY("case=C", None, "sims=1000")
    )


@pytest.mark.parametrize("table", ["Projection", "Cash flows"])
def test_a_spilled_projection_feeds_the_economic_range(table):
    spilled = XLR_BF(CLARK, EXPOSURE, 0.5, table, "pattern=fitted")
    result = XLR_ECONOMIC(CLARK, BLOCK, "Total Projected", "sims=500", projection=spilled)
    assert result == pytest.approx(48090 - 26594, abs=0.5)


def test_sensitivity_takes_a_triangle():
    table = XLR_SENSITIVITY("slope", [[1.0], [2.0]], None, "sims=1000", BLOCK, CLARK)
    assert_allclose(
        column(table, "90% ratio"), xr.sensitivity("slope", [1, 2], ECONOMY, xr.sample("clark"), sims=1000).ratios
    )


def test_views_share_one_run():
    CACHE.clear()
    runs = []
    with watched(lambda *step: runs.append(step)):
        for show, view in (
            ("Summary", ""),
            ("Percentiles", "percentiles=0.9"),
            ("Total SE", ""),
            ("Draws", "headings=no"),
        ):
            XLR_BOOTSTRAP(RAA, show, f"sims=100; {view}")
        assert len(runs) == 1
        XLR_BOOTSTRAP(RAA, None, "sims=100; seed=2")
    assert len(runs) == 2


def test_the_cache_is_bounded_in_bytes():
    cache, made = Cache(max_bytes=3_000_000), []

    def result(key, size=125_000):
        return cache.get(key, lambda: made.append(key) or np.zeros(size)[:10])

    for key in (b"a", b"b", b"a", b"c", b"a", b"b"):
        result(key)
    result(b"huge", 10**6)
    result(b"huge", 10**6)
    assert made == [b"a", b"b", b"c", b"b", b"huge", b"huge"]
    assert cache.bytes <= 3_000_000


def test_help_finds_the_nearest_function():
    assert "XLR_BOOTSTRAP" in refused(XLR_HELP("boostrap"))
    assert "XLR_MACK" in column(XLR_HELP(), "Function")


def test_separations_inflation_feeds_an_economy():
    paid = cells("charpentier-paid")
    [[rate]] = XLR_SEPARATION(paid, "Inflation")
    economy = [["embedded_inflation", rate], ["inflation_start", 0.03], ["short_start", 0.04]]
    assert rate == pytest.approx(
        np.expm1(np.polyfit(range(6), np.log([4391, 4606, 5240, 5791, 6710, 7238]), 1)[0]), abs=1e-4
    )
    assert XLR_ECONOMIC(paid, economy, "Total reserve", "reserve_risk=none; sims=500") < 2427
