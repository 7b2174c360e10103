import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import xl_reserve as xr
from support import notes, shared_file, upper
from xl_reserve.models.csr import Settlement
from xl_reserve.models.fitting.chains import Mixing


def test_the_integrated_likelihood_is_a_dense_normal_density():
    triangle, premium = xr.sample("clark"), xr.sample_vector("clark-premium")
    points, (w, d) = np.random.default_rng(0).normal(-1.5, 0.5, (4, 9)), np.nonzero(triangle.observed)
    dense = []
    for gamma, *steps in points:
        design = np.column_stack(
            [np.ones(len(w)), np.eye(8)[w, 1:], np.eye(8)[d, :-1] * (1 - 0.05 * gamma) ** w[:, None]]
        )
        variances = np.cumsum((1e-5 + (1 - 1e-5) * stats.norm.cdf(steps))[::-1])[::-1]
        law = stats.multivariate_normal(np.full(len(w), -0.4), 10 * design @ design.T + np.diag(variances[d]))
        dense.append(law.logpdf(np.log(triangle.values[w, d] / premium[w])) + stats.norm.logpdf([gamma, *steps]).sum())
    assert_allclose(np.diff(Settlement(triangle, premium).log_density(points)), np.diff(dense), atol=1e-8)


def test_a_book_that_two_other_samplers_agree_on():
    data = pd.read_csv(shared_file("data/clrd.csv.gz")).query(
        "edition == 1997 and line == 'comauto' and company == 353"
    )
    paid, premium = (
        data.pivot(index="accident_year", columns="lag", values=name).to_numpy() for name in ("paid", "premium")
    )
    result = xr.csr(upper(paid), exposure=premium[:, 0])
    assert_allclose([result.total_ultimate, result.total_se], [37520, 2380], atol=150)
    assert result.converged


def test_faster_settlement_is_recovered():
    curve = np.outer(0.95 ** np.arange(10), -1.5 * (1 - np.arange(10) / 9) ** 3)
    square = 1000 * np.exp(curve + np.random.default_rng(0).normal(0, 0.01, (10, 10)))
    result = xr.csr(upper(square), tail=1.1)
    assert result.gamma == pytest.approx(0.05, abs=0.01)
    assert abs(result.total_ultimate - 1.1 * square[:, -1].sum()) < 2 * result.total_se


def test_chains_that_disagree_are_reported():
    draws = np.random.default_rng(0).normal(size=(150, 64))
    assert Mixing.of(draws).r_hat < 1.01 < 1.05 < Mixing.of(draws + np.arange(64) / 30).r_hat
    assert "R-hat" in notes(xr.csr(xr.sample("raa"), sims=1000))
