"""How often each 90% range holds the outcome, on 10 by 10 books that are drawn from the method's own model.

``python benchmarks/own_models.py [WORD ...]`` runs only the rows whose names hold one of the words.
"""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import xl_reserve as xr
from common import print_row, upper
from xl_reserve.arrays import Floats
from xl_reserve.models.paid_incurred import pattern
from xl_reserve.results import Result

Trial = Callable[[np.random.Generator], tuple[Result, float]]  # A fit to one book, and what that book went on to pay.

ORIGIN, AGE = np.indices((10, 10))
SHARES = np.array([0.2, 0.25, 0.2, 0.12, 0.08, 0.06, 0.04, 0.025, 0.015, 0.01])
FACTORS = np.cumsum(SHARES)[1:] / np.cumsum(SHARES)[:-1]
PREMIUM = np.full(10, 1e4 / 0.7)
JUDGEMENTS: dict[str, dict[str, Any]] = {
    "": {},
    ", simple average": {"average": "simple"},
    ", last 5": {"last": 5},
    ", last 5 without the highest and lowest": {"last": 5, "drop_high": 1, "drop_low": 1},
    ", last 3 without the highest and lowest": {"last": 3, "drop_high": 1, "drop_low": 1},
    ", without the highest": {"drop_high": 1},
    ", true factors selected": {"factors": FACTORS},
}


def fitted(method: Callable[..., Result], square: Floats, **options: Any) -> tuple[Result, float]:
    return method(upper(square), **options), float(square[:, -1].sum() - np.fliplr(square).trace())


def poisson_square(rng: np.random.Generator, shares: Floats = SHARES) -> Floats:
    return rng.gamma(1e4 * shares[AGE] / 10, 10).cumsum(axis=1)


def mack_square(rng: np.random.Generator) -> Floats:
    square = np.full((10, 10), 2000.0)
    for age, factor in enumerate(FACTORS):
        square[:, age + 1] = rng.normal(factor * square[:, age], np.sqrt(10 * (factor - 1) * square[:, age]))
    return square


def normal_square(rng: np.random.Generator) -> Floats:
    return rng.normal(1e4 * SHARES[AGE], np.sqrt(1e5 * SHARES[AGE])).cumsum(axis=1)


def lognormal_square(rng: np.random.Generator) -> Floats:
    return np.exp(rng.normal(7 - 0.3 * AGE + 0.04 * (ORIGIN + AGE), 0.1)).cumsum(axis=1)


def on(square: Callable[[np.random.Generator], Floats], method: Callable[..., Result], **options: Any) -> Trial:
    return lambda rng: fitted(method, square(rng), **options)


def with_outlier(method: Callable[..., Result], draw: Callable[[np.random.Generator], Floats]) -> Trial:
    def trial(rng: np.random.Generator) -> tuple[Result, float]:
        square, weights = draw(rng), np.ones((10, 9))
        square[3, 4:] *= 1.5
        weights[3, 3] = 0
        return fitted(method, square, weights=weights)

    return trial


def one_year(rng: np.random.Generator) -> tuple[Result, float]:
    """The outcome is next year's estimate of the ultimate, less what is paid today."""
    square = mack_square(rng)
    later = xr.chain_ladder(np.where(ORIGIN + AGE <= 10, square, np.nan))
    return xr.one_year(upper(square)), later.total_ultimate - float(np.fliplr(square).trace())


def bf_error(rng: np.random.Generator) -> tuple[Result, float]:
    """The priors miss by 5%, with the correlation that the method assumes."""
    misses = rng.multivariate_normal(np.zeros(10), 1 / (1 + np.abs(ORIGIN - AGE)))
    return fitted(xr.bf_error, normal_square(rng), exposure=PREMIUM, elr=0.7 * (1 + 0.05 * misses), prior_cv=0.05)


def growth(rng: np.random.Generator) -> tuple[Result, float]:
    shares = np.diff(1 - np.exp(-(((np.arange(10) + 0.5) / 2.5) ** 1.3)), prepend=0)
    return fitted(xr.growth, poisson_square(rng, shares), curve="weibull", cutoff=120)


def joint_trends(rng: np.random.Generator) -> tuple[Result, float]:
    first, second = lognormal_square(rng), lognormal_square(rng)
    return fitted(lambda _: xr.ptf_joint([upper(first), upper(second)]), first + second)


def paid_incurred(rng: np.random.Generator, **options: Any) -> tuple[Result, float]:
    curves = np.array([[3, 2, 0.3, 3], [3, 1.5, 2, 1.5], [2, 1.5, 0, 3], [2, 1.5, 0, 1.2]])
    shares = pattern(curves, np.arange(1.0, 11))[:, None]
    cells = rng.normal(7000 * shares[:2], np.sqrt(35000 * shares[2:]), (2, 10, 11))
    gap = np.subtract(*cells.sum(axis=2))[:, None]
    paid, incurred = np.cumsum([cells[0] - gap * shares[2] / 2, cells[1] + gap * shares[3] / 2], axis=2)
    result = xr.paid_incurred(upper(paid[:, :10]), upper(incurred[:, :10]), **options)
    return result, float(paid[:, -1].sum() - np.fliplr(paid[:, :10]).trace())


def settlement_square(rng: np.random.Generator) -> Floats:
    curve = np.outer(0.98 ** np.arange(10), np.log(np.cumsum(SHARES)))
    return 1e4 * np.exp(rng.normal(0, 0.1, (10, 1)) + rng.normal(curve, 0.15 * 0.75**AGE))


def beta_square(rng: np.random.Generator) -> Floats:
    from scipy.special import betainc

    return poisson_square(rng, np.diff(betainc(1.5, 4, np.arange(11) / 10))) * rng.gamma(16, 1 / 16, (10, 1))


def run_off_square(rng: np.random.Generator) -> Floats:
    steps = rng.normal(-0.15 - 0.4 * 0.6**AGE, 0.02) * (AGE > 0)
    return np.exp(rng.normal(7 + 0.03 * ORIGIN + steps.cumsum(axis=1), 0.05)).cumsum(axis=1)


BOOTSTRAP = partial(xr.bootstrap, sims=1000)
ROWS: dict[str, tuple[Trial, int]] = {
    **{f"Mack{name}": (on(mack_square, xr.mack, **chosen), 1000) for name, chosen in JUDGEMENTS.items()},
    "Mack, an outlier left out": (with_outlier(xr.mack, mack_square), 1000),
    **{f"Bootstrap{name}": (on(poisson_square, BOOTSTRAP, **chosen), 1000) for name, chosen in JUDGEMENTS.items()},
    "Bootstrap, an outlier left out": (with_outlier(BOOTSTRAP, poisson_square), 1000),
    "One year": (one_year, 1000),
    "Unified": (on(poisson_square, xr.unified, exposure=PREMIUM), 1000),
    "BF error": (bf_error, 1000),
    "GLM": (on(poisson_square, xr.glm), 1000),
    "Growth": (growth, 400),
    "Hayne": (on(normal_square, xr.hayne, exposure=PREMIUM), 400),
    "Reduced": (on(normal_square, xr.reduced), 400),
    "PTF": (on(lognormal_square, xr.ptf), 400),
    "PTF joint": (joint_trends, 400),
    "Regression": (on(mack_square, xr.regression, sims=1000), 300),
    "Paid and incurred": (paid_incurred, 100),
    "Paid and incurred, with exposure": (partial(paid_incurred, exposure=PREMIUM), 100),
    "Paid and incurred, bootstrap": (partial(paid_incurred, distribution="bootstrap", refits=200), 100),
    "Paid and incurred, with exposure, bootstrap": (
        partial(paid_incurred, exposure=PREMIUM, distribution="bootstrap", refits=200),
        100,
    ),
    "CSR": (on(settlement_square, xr.csr, exposure=PREMIUM, sims=2000), 100),
    "Collective": (on(beta_square, xr.collective, exposure=PREMIUM, elr=0.7, sims=2000), 100),
    "Reform": (on(run_off_square, xr.reform, first_year=None, max_age=10, sims=1000), 100),
}


def coverage(trial: Trial, runs: int) -> float:
    rng, inside = np.random.default_rng(0), 0
    for _ in range(runs):
        result, outcome = trial(rng)
        low, high = np.array(result.table("Percentiles", percentiles=[0.05, 0.95]).rows()[-1][1:], dtype=float)
        inside += bool(low < outcome < high)
    return inside / runs


if __name__ == "__main__":
    print_row("Range", "Books", "Covers")
    print_row(*["---"] * 3)
    for title, (each, count) in ROWS.items():
        if any(word in title for word in sys.argv[1:] or [""]):
            print_row(title, f"{count:,}", f"{coverage(each, count):.0%}")
