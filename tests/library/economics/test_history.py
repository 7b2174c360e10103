"""An economy recovered from simulated paths, and rates fitted to a curve."""

import numpy as np
import pytest

import xl_reserve as xr
import xl_reserve_udfs as udfs
from support import cells, column, labelled, notes, poisson_square, upper


def reverting(rng, count, step, mean, speed, vol):
    levels = [mean]
    for shock in rng.standard_normal(count):
        levels.append(levels[-1] + speed * (mean - levels[-1]) * step + vol * np.sqrt(step) * shock)
    return np.array(levels)


@pytest.mark.parametrize("months", [12, 3, 1])
def test_known_parameters_are_recovered_within_their_errors(months):
    rng, step, count = np.random.default_rng(months), months / 12, 400 * 12 // months
    inflation, long = reverting(rng, count, step, 0.03, 0.4, 0.01), reverting(rng, count, step, 0.05, 0.2, 0.006)
    claims = 1.3 * inflation + 0.005 * rng.standard_normal(count + 1)
    index, claim_index = (np.exp(np.cumsum(each * step)) for each in (inflation, claims))
    fit = xr.economy(index, long_rates=long, claim_index=claim_index, origin_months=months)
    truth = {"inflation_mean": 0.03, "inflation_speed": 0.4, "inflation_vol": 0.01, "slope": 1.3}
    for name, value in (truth | {"long_mean": 0.05, "long_speed": 0.2, "long_vol": 0.006}).items():
        assert abs(fit.parameters[name] - value) < 3.5 * fit.errors[name] < 0.7 * value, name


def test_a_short_history_without_reversion_is_warned_of():
    index = np.exp(np.cumsum(np.linspace(0.01, 0.06, 12) ** 1.1))
    warned = notes(xr.economy(index, origin_months=12), "Warning")
    assert "short history" in warned
    assert "no clear reversion" in warned


@pytest.mark.parametrize("curve", [[[1, 0.02], [10, 0.04]], [[1, -0.006], [10, -0.001]]])
def test_with_no_change_in_inflation_the_economic_value_is_the_present_value_on_the_curve(curve):
    paid, steady = (
        labelled(upper(poisson_square(np.random.default_rng(0), 12, 12))),
        "embedded_inflation=0; inflation_start=0; inflation_mean=0; inflation_vol=0",
    )
    value = udfs.XLR_ECONOMIC(paid, steady, "Total economic", "sims=20000", rates=curve)
    assert value == pytest.approx(column(udfs.XLR_DISCOUNT(paid, curve), "Present value")[-1], rel=0.003)


@pytest.mark.parametrize(
    ("regime", "rate"),
    [("Solvency II", 0.06), ("Solvency UK", 0.04), ("Solvency II 2027", 0.0475)],
)
def test_a_regime_sets_the_cost_of_capital(regime, rate):
    paid = labelled(upper(poisson_square(np.random.default_rng(0), 12, 12)))
    run_off = udfs.XLR_COST_OF_CAPITAL(paid, 0, "Run-off", f"regime={regime}")
    capital = np.array([each for each in column(run_off, "Capital") if each != ""])
    taper = np.maximum(0.96 ** np.arange(len(capital)), 0.5) if "2027" in regime else 1
    margin = udfs.XLR_COST_OF_CAPITAL(paid, 0, "Total margin", f"regime={regime}")
    assert margin == pytest.approx(rate * (capital * taper).sum())


def test_labels_give_the_period_and_the_order_and_the_block_serves_as_an_economy():
    index = 100 * np.exp(np.cumsum(reverting(np.random.default_rng(0), 159, 0.25, 0.03, 0.5, 0.01)) / 4)
    rows = [[f"{1985 + at // 4}Q{at % 4 + 1}", each] for at, each in enumerate(index.tolist())]
    block, expected = udfs.XLR_ECONOMY([["Quarter", "CPI"], *rows[::-1]]), xr.economy(index, origin_months=3).parameters
    assert dict(block) == pytest.approx(expected)
    value = udfs.XLR_ECONOMIC(cells("raa"), block, "Total economic", rates=0.03)
    assert value == pytest.approx(xr.economic(xr.sample("raa"), expected, rates=0.03).economic.mean())


def test_the_walk_is_inflation_and_then_discounting():
    """One payment of 50, half a year on, with no randomness: prices rise 1% a month and money earns 5% a year."""
    steady = {"embedded_inflation": 0, "inflation_start": 0.12, "inflation_mean": 0.12, "inflation_vol": 0}
    steady |= {"slope": 1, "fixed_k": 0, "fixed_m": 1}
    result = xr.economic(xr.Triangle([[100, 150], [100, None]], [2020, 2021]), steady, reserve_risk="none", rates=0.05)
    nominal = 50 * 1.01**6
    value = nominal / 1.05**0.5
    assert list(result.to_frame("Walk").Amount) == pytest.approx(
        [50, 0, nominal - 50, value - nominal, value], abs=1e-6
    )


def test_the_papers_defaults_are_named_until_the_user_gives_their_own():
    flat = {"embedded_inflation": 0.02, "inflation_start": 0.02, "short_start": 0.02}
    own = flat | {"slope": 1, "inflation_mean": 0.02, "long_start": 0.02, "long_mean": 0.02, "fixed_m": 0.5}
    warned = notes(xr.economic(xr.sample("taylor-ashe"), flat), "Warning")
    assert all(f"your own {name}." in warned for name in ("slope", "inflation_mean", "long_start"))
    assert "US of 2008" not in notes(xr.economic(xr.sample("taylor-ashe"), own), "Warning")
