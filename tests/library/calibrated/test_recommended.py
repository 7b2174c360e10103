import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import xl_reserve as xr
from support import ROOT, notes, shared_file
from xl_reserve.calibrated.recommended import FITTED

PAID = xr.sample("taylor-ashe")


def test_the_variance_is_macks_and_the_two_terms_and_the_shape_is_johnsons():
    errors, result = xr.mack(PAID, tail=1.05), xr.recommended_range(PAID, tail=1.05, systemic=0.2, late_risk=0.01)
    sd = np.sqrt(errors.total_se**2 + (0.2 * errors.total_reserve) ** 2 + ((0.01 * errors.ultimate) ** 2).sum())
    unit = stats.johnsonsu(-FITTED.skew / FITTED.heaviness, 1 / FITTED.heaviness)
    scaled = (
        errors.total_reserve
        + sd * (np.array([unit.ppf(0.9), unit.expect(lb=unit.ppf(0.9)) / 0.1]) - unit.mean()) / unit.std()
    )
    assert_allclose(result.to_frame("Risk", percentiles=[0.9]).Value, [errors.total_reserve, sd, *scaled])
    assert "not been tested on triangles with a tail" in notes(result, "Assumed")


def test_the_draws_have_each_origins_moments_and_the_totals_percentiles():
    result = xr.recommended_range(PAID, sims=200_000)
    assert_allclose([result.draws.mean(axis=0), result.draws.std(axis=0)], [result.reserve, result.se], rtol=0.02)
    assert_allclose(
        np.quantile(result.total_draws, [0.05, 0.95]),
        result.to_frame().loc["Total", ["5%", "95%"]].astype(float),
        rtol=0.01,
    )


def test_the_constants_are_the_fitted_ones_and_hold_on_companies_left_out(monkeypatch):
    shared_file("data/clrd.csv.gz")
    monkeypatch.setattr(sys, "path", [str(ROOT / "benchmarks"), *sys.path])
    from ranges import Books, fit, held_out, scores

    books = Books.read()
    assert fit(books, books.fold >= 0) == FITTED
    laws, plain = held_out(books), [each.distributions() for each in books.fits]
    for edition in (1997, 2007):
        ours = scores(books, laws, edition)
        assert 85 <= ours["90%"] <= 95
        assert ours["Interval score"] < scores(books, plain, edition)["Interval score"]
        assert ours["Oldest origins, 90%"] >= 80


def test_a_back_test_places_the_actual_payments():
    table = xr.backtest(PAID, diagonals=2, sims=4000).to_frame()
    first = table.loc[1]
    held = xr.holdout(PAID).to_frame().loc["Total"]
    assert_allclose(first.Actual, 986608 + 1443370 + 1063269 + 705960 + 470639 + 206286 + 280405 + 425046)
    assert_allclose(first.Expected[:3], held.Predicted, rtol=0.02)
    assert (first["95%"] - first["5%"])["Bootstrap"] == pytest.approx(3.29 * held.SE, rel=0.06)
    assert table.loc[2].Actual.iloc[0] == sum(
        PAID.values[at, min(9 - at, 7)] - PAID.values[at, 7 - at] for at in range(8)
    )
    assert xr.backtest(xr.sample("abc"), diagonals=1, sims=2000).to_frame().Result[1, "Mack"] == "Outside"
