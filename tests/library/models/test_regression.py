"""Figures are Venter's (2008) and Venter and Tampubolon's (2008)."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import xl_reserve as xr
from support import paper
from xl_reserve.frozen import replaced

PAID, INCURRED = xr.sample("quarg-mack-paid"), xr.sample("quarg-mack-incurred")
TERMS = (
    "paid ~ incurred 1; paid ~ unpaid 2; paid ~ unpaid 3+; paid ~ diagonals {}; paid ~ diagonals 2; paid ~ diagonals 1"
)
TERMS += (
    "; unpaid ~ paid 1; unpaid ~ payment 1; unpaid ~ constant 1; unpaid ~ paid 2; unpaid ~ unpaid 3+; unpaid ~ "
    "diagonals 3"
)
VENTER = xr.Triangle(paper("venter-robust")["increments"], incremental=True)
REDUCED_TERMS = "".join(f"paid ~ paid {lag};" for lag in range(1, 6))
REDUCED_TERMS += "paid ~ constant 1+; paid ~ diagonals 4; paid ~ diagonals 5 +8 +10 -11"


def test_venters_least_squares():
    result = xr.regression(
        PAID, incurred=INCURRED, terms=TERMS.format("+6 -5; paid ~ diagonals +4 -3"), variance_power=0
    )
    found = result.to_frame("Parameters")
    assert_allclose(
        found[["Value", "SE"]][:7].T,
        [
            [0.8286, 0.6619, 0.3342, 0.1378, 0.0326, -0.2384, 0.427],
            [0.0107, 0.0406, 0.0808, 0.0155, 0.0138, 0.0355, 0.0656],
        ],
        atol=1e-4,
    )
    assert_allclose(found.Value[8:14], [0.8215, -0.5436, 522.68, 0.0766, 0.6615, 0.08], rtol=1e-3)
    plain = xr.regression(PAID, incurred=INCURRED, variance_power=0)
    assert_allclose(
        plain.to_frame("Diagonals").loc["Paid"].Sum, [427.5, -470.2, -236.8, 200.9, -437.3, 532.8], atol=0.05
    )
    assert_allclose(plain.to_frame("Exploration").iloc[:2, :3], [[0.84, 0.88, 0.7], [0.57, 0.68, 0.92]], atol=0.005)


def test_venters_table_12():
    result = xr.regression(
        PAID, incurred=INCURRED, terms=TERMS.format("+6 -5; paid ~ diagonals +4 -3"), variance_power="estimate"
    )
    printed = [[1.61, -109.88], [1.57, -111.23], [1.5, -111.94], [1.6, -110.52], [7.437, -108.76]]
    assert_allclose(result.to_frame("Error models").loc["Paid"].iloc[:, :2], printed, atol=0.006)


@pytest.mark.parametrize(
    ("risks", "mean", "sd"), [({}, 6203, 801), ({"level_sd": 0.1, "trend_sd": 0.02, "shock_sd": 0.025}, 6258, 1076)]
)
def test_venters_weibull_run_off(risks, mean, sd):
    result = xr.regression(
        PAID,
        incurred=INCURRED,
        terms=TERMS.format("+6 -5 +4 -3"),
        error_model="weibull",
        as_published=True,
        sims=50000,
        **risks,
    )
    assert_allclose(
        result.to_frame("Parameters").Value[:7], [0.7811, 0.6854, 0.3306, 0.0339, -0.1873, 0.3971, 7.427], rtol=2e-3
    )
    assert result.total_reserve == pytest.approx(6255, abs=0.5)
    totals = result.draws[:, 1:].sum(axis=1)  # The paper leaves out the oldest origin.
    assert_allclose([totals.mean(), totals.std()], [mean, sd], rtol=0.02)


@pytest.mark.parametrize(
    ("options", "reserve"),
    [
        ({"diagonal_form": "additive", "variance_power": 0}, 213554.1),
        ({"diagonal_form": "additive", "variance_power": "estimate", "error_model": "gamma"}, 217592.6),
        ({"diagonal_form": "multiplicative", "variance_power": "estimate", "error_model": "gamma"}, 213226.1),
    ],
)
def test_the_reduced_regressions(options, reserve):
    assert xr.regression(VENTER, terms=REDUCED_TERMS, sims=100, **options).total_reserve == pytest.approx(
        reserve, rel=1e-4
    )


@pytest.mark.parametrize(("last", "likelihood"), [("rest", -722.36), ("l/2", -722.40)])
def test_the_six_and_five_parameter_models(last, likelihood):
    result = xr.reduced(
        xr.sample("taylor-ashe"),
        origin_levels=["low", *["mid"] * 5, "mid/2 + high/2", "high", "mid", "mid"],
        age_shares=["l", "h", "h", "h", "l/2 + h/2", "l", "l", "l", "l", last],
        calendar_effects=[None] * 4 + ["c", None, "c", "-c"],
        error_model="gamma",
        variance_power=0.5,
    )
    assert result.to_frame("Statistics").Value["Log-likelihood"] == pytest.approx(likelihood, abs=0.006)
    assert last != "rest" or result.total_reserve == pytest.approx(19927416.6, rel=1e-4)
    # The paper's 12.06 and 2.35 come from a table that is not a true derivative. These are a second implementation's.
    largest = result.to_frame("Impact statistics").Value["Largest impact"]
    assert largest == pytest.approx(12.591 if last == "rest" else 2.281, abs=0.01)


def test_drawn_coefficients_have_the_fitted_correlation_even_where_one_is_negative():
    result = xr.regression(PAID, incurred=INCURRED, terms=TERMS.format("+6 -5 +4 -3"), error_model="weibull", sims=10)
    drawn = result._solved[1].drawn(np.random.default_rng(0), 20000, as_published=False)
    assert np.corrcoef(drawn[:, :2].T)[0, 1] == pytest.approx(-0.86, abs=0.02)  # Table 19.


def grid(result, table):
    return result.to_frame(table).to_numpy(dtype=float)


@pytest.mark.parametrize(
    ("options", "impacts", "freedom", "total", "tolerance"),
    [
        ({"diagonal_form": "additive", "variance_power": 0}, "table5", "table6", 8.02, (0.0056, 0.0006)),
        (
            {"diagonal_form": "multiplicative", "variance_power": "estimate", "error_model": "gamma"},
            "table11",
            "table12",
            8.67,
            (0.09, 0.007),
        ),
    ],
)
def test_the_regressions_impacts_and_degrees_of_freedom(options, impacts, freedom, total, tolerance):
    result, printed = xr.regression(VENTER, terms=REDUCED_TERMS, sims=10, **options), paper("venter-robust")
    assert_allclose(grid(result, "Impact"), np.array(printed[impacts], dtype=float), atol=tolerance[0])
    assert_allclose(grid(result, "Degrees of freedom")[:2], printed[freedom], atol=tolerance[1])
    assert result.to_frame("Impact statistics").Value["Degrees of freedom"] == pytest.approx(total, abs=0.02)


def quarter_end(triangle):
    """As if it were valued three months into each year, and given newest first."""
    return xr.Triangle(triangle.values[::-1], range(2026, 2019, -1), range(3, 80, 12))


@pytest.mark.parametrize("options", [{}, {"error_model": "weibull"}, {"part_period": "earned", "earned": 0.8}])
def test_impacts_of_paid_and_case_add_up_to_the_reserve(options):
    """Euler's theorem, as doubling the data doubles the reserve."""
    paid, incurred = quarter_end(PAID), quarter_end(INCURRED)
    result = xr.regression(paid, incurred=incurred, sims=10, **options)
    cells = np.diff(paid.values, prepend=0)[::-1], (incurred.values - paid.values)[::-1]
    total = np.nansum(grid(result, "Impact") * cells[0] + grid(result, "Case impact") * cells[1])
    assert total == pytest.approx(result.total_reserve, rel=1e-4)


@pytest.mark.parametrize("method", [xr.reduced, xr.regression])
@pytest.mark.parametrize("error_model", ["normal", "gamma"])
def test_an_impact_is_what_a_whole_new_fit_shows(method, error_model):
    values, change = xr.sample("taylor-ashe").values, np.zeros((10, 10))
    change[2, 3:] = 10_000
    base, up, down = (method(values + by * change, error_model=error_model) for by in (0, 1, -1))
    assert grid(base, "Impact")[2, 3] == pytest.approx((up.total_reserve - down.total_reserve) / 20_000, abs=2e-3)
    pull = (grid(up, "Fitted") - grid(down, "Fitted"))[2, 3] / 20_000
    assert grid(base, "Degrees of freedom")[2, 3] == pytest.approx(pull, abs=2e-3)


def test_case_impacts_need_the_incurred_triangle():
    with pytest.raises(xr.InputError, match="needs the incurred"):
        xr.regression(PAID, sims=10).table("Case impact")


def test_impacts_that_do_not_add_up_are_refused():
    result = xr.reduced(xr.sample("taylor-ashe"))
    with pytest.raises(xr.MethodError, match="no steady impact"):
        replaced(result, reserve=1.05 * result.reserve).table("Degrees of freedom")
