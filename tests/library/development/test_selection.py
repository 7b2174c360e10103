"""The menu, the update tests, tails and interpolation. Figures are Sahasrabuddhe's (2008) and Charpentier's (2013)."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import xl_reserve as xr
from support import notes

AT_12 = [
    49997,
    70104,
    79614,
    56265,
    68133,
    68530,
    69055,
    102320,
    115360,
    138160,
    151311,
    178943,
    187203,
    183601,
    149925,
]
AT_24 = [
    139166,
    201662,
    208748,
    190867,
    199866,
    241658,
    253640,
    295607,
    330745,
    468526,
    565163,
    562916,
    671424,
    692642,
    494121,
]


def pairs(*new):
    return [*zip(AT_12, AT_24), *new, (150000, None)]


def test_the_menu_has_sahasrabuddhes_averages():
    menu = xr.averages(pairs())
    found = menu.to_frame().iloc[:, 0]
    published = {"Volume": 3.3064, "Volume, last 5": 3.5092, "Without high and low": 3.2381, "Regression": 3.3743}
    published |= {"Lognormal median": 3.2014, "Lognormal mean": 3.23314}
    assert_allclose(found[list(published)], list(published.values()), atol=5e-5)
    assert_allclose(menu.to_frame("Statistics").iloc[0, -3:], [0.0896, 0.7891, 0.169237], atol=5e-5)


def test_the_menus_reserves_are_a_second_implementations():
    found = xr.averages(xr.sample("charpentier-paid")).to_frame("Reserves").Reserve
    expected = {"Simple": 2417.613, "Volume": 2426.985, "Regression": 2435.805, "Recency": 2448.292}
    expected |= {"Geometric": 2417.288, "Trended": 2612.702}
    assert_allclose(found[list(expected)], list(expected.values()), atol=1e-3)


@pytest.mark.parametrize(
    ("test", "ratio", "new", "statistic", "critical", "decision"),
    [
        ("likelihood", 3.7, 3.2297, 0.095045, 5.991465, "Keep"),
        ("likelihood", 5.6, 3.3052, 6.48835, 5.991465, "Update"),
        ("regression", 3.7, 3.4141, -0.850878, 2.13145, "Keep"),
        ("regression", 5.6, 3.6462, -2.344881, 2.13145, "Update"),
    ],
)
def test_exhibits_b_and_c(test, ratio, new, statistic, critical, decision):
    row = xr.factor_test(pairs((175000, 175000 * ratio)), test=test).to_frame().iloc[0]
    assert_allclose(row[["New factor", "Statistic", "Critical"]].astype(float), [new, statistic, critical], atol=5e-5)
    assert (row.Decision, row.Factor) == (decision, row["New factor" if decision == "Update" else "Old factor"])


def test_the_predictive_test_on_a_level_book_is_students_for_one_more_ratio():
    ratios = np.array([1.9, 2.1, 2.0, 2.2, 1.85, 2.05])
    book = [*([100, 100 * ratio] for ratio in ratios), [100, 245], [100, None]]
    row = xr.factor_test(book).to_frame().iloc[0]
    assert row.Statistic == pytest.approx((2.45 - ratios.mean()) / (ratios.std(ddof=1) * np.sqrt(1 + 1 / 6)))
    assert row.Decision == "Update"


@pytest.mark.parametrize("power", [0, 1, 2])
@pytest.mark.parametrize("growth", [0.85, 1, 1.15])
@pytest.mark.slow
def test_the_predictive_test_raises_no_more_false_alarms_than_its_level(growth, power):
    rng, x = np.random.default_rng(1), growth ** np.arange(10)
    books = ([*zip(x, rng.normal(2 * x, 0.03 * x ** (power / 2))), (1, None)] for _ in range(400))
    alarms = np.mean([xr.factor_test(book, level=0.1).decisions == ("Update",) for book in books])
    assert 0.06 * (growth == 1) <= alarms < 0.14


CURVES = {
    "exponential": lambda t: 1 + 2 * np.exp(-0.6 * t),
    "inverse power": lambda t: 1 + 1.5 * t**-2.5,
    "weibull": lambda t: 1 / (1 - np.exp(-0.7 * t**0.9)),
    "generalised bondy": lambda t: 2.0 ** (0.6 ** (t - 1)),
}


@pytest.mark.parametrize("curve", CURVES)
def test_each_curve_recovers_its_own_tail_from_the_chosen_ages(curve):
    factors = CURVES[curve](np.arange(1.0, 20))
    seen = np.cumprod([100, 9, *factors[1:7]])  # The first factor is off the curve.
    result = xr.tail_curves([seen], tail_curve=curve, fit_from=24, cutoff=240)
    assert result.tail == pytest.approx(factors[7:].prod(), rel=1e-9)
    assert result.to_frame().loc[curve.capitalize(), "R squared"] == pytest.approx(1)
    assert xr.tail_curves([seen], tail_curve=curve, cutoff=240).tail != pytest.approx(result.tail, rel=1e-5)


def test_bondy_repeats_the_last_factor_and_a_rising_curve_is_refused():
    assert xr.tail_curves([[100, 110, 132]], tail_curve="bondy").tail == pytest.approx(1.2)
    with pytest.raises(xr.MethodError, match="fall with age"):
        xr.tail_curves([[100, 110, 132]]).table("Tail")


def test_the_default_tail_is_r_chainladders_on_raa():
    assert xr.tail_curves(xr.sample("raa")).tail == pytest.approx(1.009436, abs=1e-6)


def test_interpolation_is_exact_for_exponential_run_off_and_keeps_known_ages():
    share = lambda months: 1 - 0.8 * np.exp(-0.05 * np.asarray(months))  # noqa: E731
    ages = [12, 18, 27, 48, 53]
    result = xr.interpolate([100 * share([12, 24, 36, 48, 60])], ages, tail=1 / share(60))
    assert_allclose(result.developed, share(ages))
    assert_allclose(xr.interpolate([[40, 80, 100]], [18, 33], interpolation="linear").developed, [0.6, 0.95])
    assert "Before the first age" in notes(xr.interpolate([[40, 80, 100]], [3]), "Assumed")
