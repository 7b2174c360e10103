"""The tables of Clark (2008), Reserving with Incomplete Exposure Information, to their printed precision."""

import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose

import xl_reserve as xr
from support import notes, r_case, r_cases, triangles

TRIANGLE, EXPOSURE = xr.sample("clark"), xr.sample_vector("clark-exposure")
RECENT = [None] * 4 + EXPOSURE[4:].tolist()


def printed(frame, heading, digits=0):
    return frame[heading].astype(float).round(digits).tolist()


def test_chain_ladder():
    result = xr.chain_ladder(TRIANGLE)
    assert result.factors.round(3).tolist() == [4.369, 2.028, 1.427, 1.217, 1.12, 1.036, 1.037]
    assert printed(result.to_frame(), "Ultimate") == [5481, 5668, 5829, 5315, 4464, 3582, 3514, 3982, 37835]
    assert printed(result.to_frame(), "LDF", 3)[:-1] == [1, 1.037, 1.074, 1.203, 1.465, 2.09, 4.239, 18.52]
    shares = [0.054, 0.1819, 0.2426, 0.2041, 0.1484, 0.1, 0.0331, 0.0359]
    assert printed(result.to_frame("Pattern"), "Increment", 4) == shares


def test_fitted_increments_of_chain_ladder():
    fitted = xr.unified(TRIANGLE, None).to_frame("Fitted")
    assert fitted.loc[1999].round().tolist() == [296, 997, 1330, 1119, 814, 548, 181, 197]


@pytest.mark.parametrize("result", [xr.unified(TRIANGLE, EXPOSURE), xr.cape_cod(TRIANGLE, EXPOSURE, pattern="fitted")])
def test_cape_cod(result):
    summary = result.to_frame()
    assert round(result.total_elr, 4) == 0.4353
    assert printed(summary, "Ultimate") == [5481, 5665, 5811, 5358, 4861, 4606, 4874, 5215, 41871]
    assert printed(summary, "LDF", 3)[:-1] == [1, 1.04, 1.079, 1.222, 1.516, 2.217, 4.609, 20.495]
    assert printed(summary, "Loss ratio", 4) == [0.4614, 0.4683, 0.4833, 0.4503, 0.3971, 0.3807, 0.4108, 0.4319, 0.4353]
    assert round(summary.loc["Total", "Exposure"] / summary.loc["Total", "LDF"]) == 61088
    shares = [0.0488, 0.1682, 0.234, 0.2086, 0.1587, 0.1083, 0.0354, 0.0381]
    assert printed(result.to_frame("Pattern"), "Increment", 4) == shares


def test_bornhuetter_ferguson_with_its_implied_tail():
    result = xr.bornhuetter_ferguson(TRIANGLE, EXPOSURE, 0.5, pattern="fitted")
    assert printed(result.to_frame(), "LDF", 3)[:-1] == [1.149, 1.194, 1.24, 1.404, 1.741, 2.547, 5.293, 23.539]
    assert printed(result.to_frame(), "Ultimate") == [6249, 6447, 6589, 6128, 5652, 5388, 5641, 5996, 48090]
    same = xr.unified(TRIANGLE, EXPOSURE, tail=result.to_frame().loc[1999, "LDF"])
    assert_allclose(same.ultimate, result.ultimate)


def test_an_elr_that_implies_a_tail_under_one_warns():
    assert "under 1" in notes(xr.bornhuetter_ferguson(TRIANGLE, EXPOSURE, 0.4, pattern="fitted"), "Warning")


def test_unified():
    summary = xr.unified(TRIANGLE, RECENT).to_frame()
    assert printed(summary, "Ultimate") == [5481, 5668, 5829, 5315, 4335, 3818, 3846, 4004, 38296]
    assert printed(summary, "LDF", 3) == [1, 1.037, 1.074, 1.203, 1.465, 2.104, 4.293, 18.745, 2.757]
    assert printed(summary, "Expected")[4:] == [4057, 4011, 3933, 4002, 16002]
    assert printed(summary, "ELR", 4)[4:] == [0.3314] * 5


def test_exposure_index():
    premium, rates = xr.sample_vector("clark-premium"), xr.sample_vector("clark-rate-factors")
    index = xr.exposure_index(premium, rates, exposure_trend=0.03, loss_trend=0.06)
    assert_allclose(index.exposure, EXPOSURE, atol=5)  # The rate factors are printed to three decimals.


def test_unified_extensions_match_a_second_implementation():
    result = xr.unified(TRIANGLE, RECENT)
    assert_allclose(
        [result.dispersion, result.total_parameter_se, result.total_se], [61.733, 1505.66, 1728.986], atol=5e-3
    )
    selected = xr.unified(TRIANGLE, RECENT, factors=xr.factors(TRIANGLE).factors)
    assert_allclose([selected.total_elr, selected.total_ultimate], [0.329917, 38221.782473], atol=1e-6)


@pytest.mark.parametrize("case", [case for case in r_cases("glm") if "gamma" not in case.id])
def test_unified_without_exposure_has_the_errors_of_rs_poisson_glm(case):
    result, expected = xr.unified(r_case(case)["triangle"], None), case["expected"]
    assert_allclose(result.se, expected["se"], rtol=1e-6)
    assert_allclose([result.total_se, result.dispersion], [expected["total_se"], expected["dispersion"]], rtol=1e-6)


def test_unified_errors_with_a_tail_match_numerical_derivatives():
    result = xr.unified(TRIANGLE, RECENT, tail=1.1)
    increments, fitted = TRIANGLE.increments, result.to_frame("Fitted").to_numpy()
    variance = 0
    for cell in zip(*np.nonzero(TRIANGLE.observed)):
        up, down = increments.copy(), increments.copy()
        up[cell] += 0.01
        down[cell] -= 0.01
        high, low = (xr.unified(xr.Triangle(x, incremental=True), RECENT, tail=1.1).total_reserve for x in (up, down))
        variance += ((high - low) / 0.02) ** 2 * result.dispersion * fitted[cell]
    assert result.total_parameter_se == pytest.approx(variance**0.5, rel=1e-6)


@given(triangles())
def test_unified_balances_columns_free_origins_and_the_group(values):
    exposure = np.where(np.arange(len(values)) >= 2, np.linspace(9000, 12000, len(values)), np.nan)
    result = xr.unified(values, exposure)
    gaps = np.nan_to_num(result.to_frame("Fitted").to_numpy() - result.triangle.increments)
    assert_allclose([*gaps.sum(axis=0), *gaps[:2].sum(axis=1), gaps[2:].sum()], 0, atol=1e-6)


@given(triangles())
def test_unified_with_one_exposure_is_chain_ladder_even_with_early_diagonals_missing(values):
    values[0, :2] = values[1, 0] = np.nan
    result = xr.unified(values, np.full(len(values), 1e4), exposure_last=1)
    assert_allclose(result.reserve, xr.chain_ladder(values).reserve, rtol=1e-9)


def test_unified_refuses_a_zero_exposure():
    with pytest.raises(xr.InputError, match="not positive for origin 2003"):
        xr.unified(TRIANGLE, [None] * 4 + [0, 1, 1, 1])


def test_a_fit_that_does_not_converge_says_so(monkeypatch):
    monkeypatch.setattr("xl_reserve.methods.joint_fit.MAX_PASSES", 3)
    with pytest.raises(xr.MethodError, match="did not converge"):
        xr.unified(TRIANGLE, RECENT)
