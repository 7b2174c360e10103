"""One function's table as another's input gives what the same calculation gives directly."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import xl_reserve as xr
import xl_reserve_udfs as udfs
from known_books import known_book
from support import cells, column, refused, said

PAID = cells("taylor-ashe")
BOOKS = {
    "yearly": PAID,
    "newest first": [PAID[0], *PAID[:0:-1]],
    "quarterly": known_book("quarterly").paid,
    "mid-year": known_book("mid-year").paid,
}
every_book = pytest.mark.parametrize("book", BOOKS.values(), ids=list(BOOKS))
ECONOMY = "embedded_inflation=0.05; inflation_start=0.03; short_start=0.04"
CAPITAL = [udfs.XLR_COST_OF_CAPITAL, udfs.XLR_FAIR_VALUE, udfs.XLR_RISK_ADJUSTED]


def scaled(flows, by):
    return [flows[0], *([period, by * payment] for period, payment in flows[1:])]


@every_book
def test_factors_and_tails(book):
    def reserve(**selection):
        return udfs.XLR_CHAIN_LADDER(book, "Total reserve", **selection)

    assert reserve(factors=udfs.XLR_FACTORS(book, None, "last=3")) == pytest.approx(reserve(options="last=3"))
    assert reserve(factors=udfs.XLR_TAIL(book, "Factors")) == pytest.approx(reserve(tail="fitted"))
    assert reserve(tail=udfs.XLR_TAIL(book, "Tail")) == pytest.approx(reserve(tail="fitted"))
    assert reserve(factors=udfs.XLR_INTERPOLATE(book, [book[0][1:]], "Factors")) == pytest.approx(reserve())
    carried = udfs.XLR_FACTOR_TEST(book, "Factors")
    assert reserve(factors=carried) == pytest.approx(reserve(factors=udfs.XLR_FACTOR_TEST(book, "Factor")))


@every_book
def test_cash_flows_keep_their_periods_and_their_tail(book):
    direct = udfs.XLR_DISCOUNT(book, 0.04, "Total present value", tail=1.05)
    flows = udfs.XLR_CHAIN_LADDER(book, "Cash flows", tail=1.05)
    assert udfs.XLR_DISCOUNT(flows, 0.04, "Total present value") == pytest.approx(direct)
    assert "dev_months is 6" in refused(udfs.XLR_DISCOUNT(flows, 0.04, None, "dev_months=6"))


@every_book
@pytest.mark.parametrize("table", ["Projection", "Cash flows"])
def test_a_projection_in_place_of_chain_ladder(book, table):
    def value(**given):
        return udfs.XLR_ECONOMIC(book, ECONOMY, "Total reserve", "sims=200; reserve_risk=none", tail=1.05, **given)

    assert value(projection=udfs.XLR_CHAIN_LADDER(book, table, tail=1.05)) == pytest.approx(value())


@every_book
def test_columns_of_ultimates_blend_by_origin(book):
    ultimates = udfs.XLR_MACK(book, "Ultimate", tail=1.1)
    assert_allclose(udfs.XLR_BLEND(book, ultimates, 1, "Ultimate"), ultimates)


@pytest.mark.parametrize("risk", ["Summary", "Draws"])
def test_a_margin_is_centred_on_the_liability_and_not_on_its_companion(risk):
    flows, companion = udfs.XLR_CHAIN_LADDER(PAID, "Cash flows"), udfs.XLR_BOOTSTRAP(PAID, risk, "sims=2000")
    plain, raised = (udfs.XLR_MARGIN(scaled(flows, by), rates=0.03, companion=companion) for by in (1, 1.05))
    assert raised[1][2] == pytest.approx(udfs.XLR_DISCOUNT(scaled(flows, 1.05), 0.03, "Total present value"), rel=1e-5)
    assert raised[1][3] == pytest.approx(1.05 * plain[1][3])


@pytest.mark.parametrize("function", CAPITAL)
def test_cash_flows_as_companion_give_only_the_timing(function):
    flows, summary = udfs.XLR_CHAIN_LADDER(PAID, "Cash flows"), udfs.XLR_MACK(PAID)
    expected = function(flows, 0.03, "Total margin", companion=summary)
    assert function(summary, 0.03, "Total margin", companion=scaled(flows, 2)) == pytest.approx(expected)


def test_a_one_year_error_sets_todays_capital_and_is_not_the_error_to_ultimate():
    flows, one_year = udfs.XLR_CHAIN_LADDER(PAID, "Cash flows"), udfs.XLR_ONE_YEAR(PAID)
    spread = np.sqrt(np.log1p((1_778_968 / 18_680_856) ** 2))  # Merz and Wuthrich's error for Taylor-Ashe.
    capital = np.expm1(2.5758293 * spread - spread**2 / 2) * udfs.XLR_DISCOUNT(flows, 0.03, "Total present value")
    assert udfs.XLR_COST_OF_CAPITAL(flows, 0.03, "Total capital", companion=one_year) == pytest.approx(capital)
    in_python = xr.cost_of_capital(xr.one_year(xr.sample("taylor-ashe")), 0.03)
    assert in_python.run_off["Capital"][0] == pytest.approx(capital)
    assert udfs.XLR_MARGIN(one_year, "Margin") == udfs.XLR_MARGIN(udfs.XLR_MACK(PAID), "Margin")
    assert "for one year" in said(udfs.XLR_AGGREGATE(one_year, 0.3, line2=udfs.XLR_MACK(PAID)))


def test_a_companions_risk_outranks_that_of_by_period():
    draws, by_period = udfs.XLR_RANGE(PAID, "Draws"), udfs.XLR_GLM(PAID, "By period")
    quantile = column(udfs.XLR_RISK_ADJUSTED(by_period, 0.03, "Run-off", companion=draws), "Quantile")[0]
    assert quantile == pytest.approx(np.quantile(column(draws, "Total"), 0.995), rel=0.01)


def test_an_option_that_replaces_a_companion_says_so():
    flows = udfs.XLR_CHAIN_LADDER(PAID, "Cash flows")
    assert "reserve_cv replaces" in said(udfs.XLR_MARGIN(flows, "Notes", "reserve_cv=0.1", None, udfs.XLR_MACK(PAID)))


@every_book
def test_draws_and_summaries_keep_their_mean_and_error_when_aggregated(book):
    summary, draws = udfs.XLR_MACK(book), udfs.XLR_BOOTSTRAP(book, "Draws", "sims=2000")
    together = udfs.XLR_AGGREGATE(summary, 0, line2=draws)
    assert_allclose(column(together, "Reserve")[:2], [summary[-1][3], np.mean(column(draws, "Total"))])
    assert together[-1][2] == pytest.approx(np.hypot(summary[-1][6], np.std(column(draws, "Total"))), rel=0.02)


@every_book
def test_a_margins_allocation_follows_the_rows_of_its_triangle(book):
    bare = udfs.XLR_MARGIN(book, "Allocation", "headings=no; sims=500")
    assert_allclose([row[:1] for row in bare], udfs.XLR_CHAIN_LADDER(book, "Reserve"), atol=1e-3)


@pytest.mark.parametrize("step", [1, -1])
def test_exposure_is_trended_by_the_quarters_that_label_it(step):
    premium = [[f"{2024 + at // 4}Q{at % 4 + 1}", 100.0] for at in range(8)][::step]
    assert udfs.XLR_EXPOSURE(premium, options="loss_trend=0.06")[::step][0][0] == pytest.approx(100 / 1.06**1.75)


def test_a_trend_models_design_gives_the_same_fit():
    design = udfs.XLR_PTF(cells("abc"), "Design")
    numbers = [[[row[3] for row in design[1:] if row[1] == way]] for way in ("Level", "Age", "Calendar")]
    again = udfs.XLR_PTF(cells("abc"), "Design", None, None, *numbers)
    assert column(again, "Number") == column(design, "Number")


def test_a_mixtures_threshold_is_not_forgotten():
    claims = np.random.default_rng(0).exponential(20_000, 500)
    fit = xr.mixed_exponential(claims, threshold=10_000, components=1)
    assert any("threshold of 10,000" in note.text for note in xr.excess(fit, [25_000]).notes if note.kind == "Warning")
    table = udfs.XLR_MIXED_EXPONENTIAL(claims.tolist(), "Components", "threshold=10000; components=1")
    assert "threshold" in said(udfs.XLR_EXCESS(table, 25_000, "Notes"))


def test_a_warrantys_rates_price_wider_cover():
    rates = [[0.012, 0.008, 0.006]]
    table = udfs.XLR_WARRANTY(rates, [[1e4] * 5], "Rates")
    assert udfs.XLR_WARRANTY_COST(table, None, "new_term=5") == udfs.XLR_WARRANTY_COST(rates, None, "new_term=5")
