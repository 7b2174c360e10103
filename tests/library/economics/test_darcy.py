import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import xl_reserve as xr
from support import notes, paper
from xl_reserve.economics.economy import Economy
from xl_reserve.economics.severity import total_claims

PAPER = paper("darcy")
CALM = {"inflation_vol": 0, "short_vol": 0, "long_vol": 0, "severity_sd": 0}


@pytest.mark.parametrize("case", "ABCDE")
@pytest.mark.slow
def test_cases_within_the_papers_sampling_error(case):
    printed, frame = PAPER["cases"][case], xr.darcy({"case": case}, sims=200_000).to_frame()
    for basis in ("Nominal", "Economic"):
        gaps = frame.loc[["Mean", "SD", "5%", "95%"], basis] - printed[basis.lower()]
        assert (gaps.abs() <= printed["tolerance"]).all(), gaps
    assert frame.loc["90% width", "Ratio"] == pytest.approx(printed["ratio"], abs=0.025)


@pytest.mark.parametrize("name", PAPER["table_2a"])
@pytest.mark.slow
def test_sensitivities_within_the_papers_sampling_error(name):
    printed = PAPER["table_2a"][name]
    parameter = {"k": "fixed_k", "m": "fixed_m", "n": "fixed_n", "rho": "correlation"}.get(name, name)
    values = np.array(printed["values"]) ** (2 if name == "rho" else 1)
    ratios = xr.sensitivity(parameter, values, sims=50_000).ratios
    assert_allclose(100 * ratios, printed["ratios"], rtol=0, atol=printed["tolerance"])


@pytest.mark.parametrize(
    ("model", "expected"), [("taylor", [1095651.97, 1052554.73]), ("fixed", [1062984.76, 1022384.06])]
)
def test_zero_volatility_matches_a_second_implementation(model, expected):
    result = xr.darcy({**CALM, "inflation_model": model}, sims=2)
    assert_allclose([result.nominal[0], result.economic[0]], expected, rtol=0, atol=0.01)


@pytest.mark.parametrize(
    ("rate", "expected"), [(0.05, [1129.73, 885.17]), (0.07, [1184.3, 844.39]), (0.03, [1076.7, 928.77])]
)
def test_the_single_claim_of_section_8(rate, expected):
    inflation = (1 + rate) ** 0.5 - 1
    economy = {"claims": 1, "years": 5, "steps_per_year": 1, "settlement": "fixed", "case": "A", "slope": 1}
    economy |= {"inflation_start": inflation, "inflation_speed": 0, "short_start": rate, "short_speed": 0}
    result = xr.darcy({**CALM, **economy}, sims=2)
    assert_allclose([result.nominal[0], result.economic[0]], expected, rtol=0, atol=0.011)
    assert_allclose(result.cash_flows, [0, 0, 0, 0, result.nominal[0]])


@pytest.mark.parametrize("claims", [1, 10, 200])
@pytest.mark.parametrize("family", ["normal", "lognormal", "pareto"])
def test_the_total_has_the_distribution_of_a_sum_of_claims(family, claims):
    shape, log_sd = 1 + 5**0.5, np.sqrt(np.log(1.25))
    claim = {
        "normal": stats.norm(1000, 500),
        "lognormal": stats.lognorm(log_sd, scale=1000 / 1.25**0.5),
        "pareto": stats.pareto(shape, scale=1000 * (shape - 1) / shape),
    }[family]
    assert_allclose([claim.mean(), claim.std()], [1000, 500])
    rng = np.random.default_rng(2)
    one_by_one = claim.rvs((30_000, claims), random_state=rng).sum(axis=1)
    ours = total_claims(Economy(claims=claims, severity=family), rng, 30_000)
    assert stats.ks_2samp(ours, one_by_one).statistic < 0.016


def test_scenarios_have_the_moments_of_their_recursion():
    paths = xr.scenarios({"short_start": 0.2, "years": 5, "correlation": 0.6}, sims=50_000)
    keep = 1 - 0.23 / 12
    assert paths.inflation[5].mean() == pytest.approx(0.0412 + (0.0354 - 0.0412) * keep**60, abs=4e-4)
    assert paths.inflation[5].std() == pytest.approx(0.019 * np.sqrt((1 - keep**120) / (1 - keep**2) / 12), rel=0.015)
    assert np.corrcoef(paths.inflation[1], paths.short_rate[1])[0, 1] == pytest.approx(0.6, abs=0.015)


def test_interest_is_floored_and_inflation_is_not():
    paths = xr.scenarios(sims=2000)
    assert paths.short_rate.min() == 0 > paths.inflation.min()


@pytest.mark.parametrize(
    ("economy", "message"),
    [
        ({"rho": 0.45}, "square of the paper's rho"),
        ({"inflaton_vol": 0.01}, "Did you mean inflation_vol"),
        ({"short_start": 3.5}, "For 3.5% enter 0.035".lower()),
        ({"fixed_k": 0.6}, "add to 1 or less"),
        ({"severity": "gamma"}, "lognormal, normal, pareto"),
        ({"inflation_model": "taylor", "fixed_k": 0.2}, "Remove it"),
    ],
)
def test_a_bad_economy_names_its_cause(economy, message):
    with pytest.raises(xr.InputError, match=message):
        xr.darcy(economy)


def test_notes_say_where_the_defaults_come_from():
    text = notes(xr.darcy(sims=1000), "Assumed")
    assert "US in 2008" in text
    assert "inferred" in text
