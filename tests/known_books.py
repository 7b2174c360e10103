"""Simulated books whose unpaid amount is known, in shapes unlike the papers'.

Accidents fall evenly through each origin. Claims are reported and paid after Weibull delays, and have all but run off
by the last age. Each increment is a gamma draw about its mean.
"""

import functools
from dataclasses import dataclass

import numpy as np

from support import upper

LOSS_RATIO = 0.7
DISPERSION = 5.0
SHAPES = {
    "small": {"size": 5},
    "large": {"size": 20},
    "quarterly": {"size": 16, "months": 3},
    "growing": {"size": 10, "growth": 0.15},
    "shrinking": {"size": 10, "growth": -0.1},
    "mid-year": {"size": 10, "first_age": 6},
}


@dataclass(frozen=True)
class Book:
    """Triangles as labelled cells. ``unpaid`` is what is expected still to be paid."""

    paid: list
    incurred: list
    closed: list
    reported: list
    premium: list
    ultimates: list
    factors: list
    unpaid: float


@functools.cache
def known_book(shape, seed=0):
    return _simulated(np.random.default_rng(seed), **SHAPES[shape])


def _simulated(rng, size, months=12, growth=0.0, first_age=None):
    ages = (first_age or months) + months * np.arange(size)
    delays = np.maximum(ages[:, None] - months * (np.arange(200) + 0.5) / 200, 0)
    scale = size * months / 4
    paid_share, reported_share = ((1 - np.exp(-((delays / each) ** 1.3))).mean(axis=1) for each in (scale, scale / 2))
    expected = 1e5 * (1 + growth) ** np.arange(size)

    def drawn(shares):
        means = np.outer(expected, np.diff(shares, prepend=0)) + 1e-6
        return rng.gamma(means / DISPERSION, DISPERSION).cumsum(axis=1)

    def cells(square):
        labels = [2000 + at if months == 12 else f"{2020 + at // 4}Q{at % 4 + 1}" for at in range(size)]
        rows = [[None if np.isnan(cell) else cell for cell in row] for row in upper(square).tolist()]
        return [["Origin", *ages.tolist()], *([label, *row] for label, row in zip(labels, rows))]

    paid = drawn(paid_share)
    case = np.outer(expected, reported_share - paid_share) * rng.normal(1, 0.02, paid.shape)
    unpaid = expected * (1 - paid_share[::-1])
    return Book(
        cells(paid),
        cells(paid + case),
        cells(np.outer(expected, paid_share) / 10),
        cells(np.outer(expected, reported_share) / 10),
        [[each] for each in (expected / LOSS_RATIO).tolist()],
        [[each] for each in (np.fliplr(paid).diagonal() + unpaid).tolist()],
        [(paid_share[1:] / paid_share[:-1]).tolist()],
        float(unpaid.sum()),
    )
