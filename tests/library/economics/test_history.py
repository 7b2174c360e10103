"""An economy recovered from simulated paths, and rates fitted to a curve."""

import numpy as np
import pytest

import xl_reserve as xr
import xl_reserve_udfs as udfs
from support import column, labelled, notes, poisson_square, upper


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
