"""Fits the recommended range's constants, and scores each range on Schedule P outcomes that it was not fitted to.

The companies are dealt into five folds, and each is scored with constants from the other four. Add --csr for that
model too, which takes a few minutes. The data are the CAS Loss Reserve Database (Meyers and Shi).
"""

import itertools
import sys
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

import xl_reserve
from common import FOLDS, folds_of, positive_books, print_row, schedule_p, upper
from xl_reserve.arrays import Floats, Mask
from xl_reserve.calibrated.recommended import Calibration
from xl_reserve.uncertainty.approximations import level_of
from xl_reserve.uncertainty.distributions import Distribution, JohnsonSU, Sample
from xl_reserve.uncertainty.mack import Mack

OLDEST = slice(1, 4)


@dataclass(frozen=True)
class Books:
    """The squares whose known paid cells and premiums are all positive. Columns are origins, then the total."""

    edition: Floats
    fold: Floats
    premium: Floats
    fits: list[Mack]
    reserve: Floats
    se: Floats
    actual: Floats

    @classmethod
    def read(cls) -> "Books":
        data = schedule_p()
        kept = positive_books(data)
        fits = [xl_reserve.mack(upper(square)) for square in data["paid"][kept]]
        actual = data["paid"][kept, :, -1] - [each.latest for each in fits]
        return cls(
            data["edition"][kept, 0, 0],
            folds_of(data["company"][kept, 0, 0]),
            data["premium"][kept, :, 0],
            fits,
            np.array([[*each.reserve, each.total_reserve] for each in fits]),
            np.array([[*each.se, each.total_se] for each in fits]),
            np.column_stack([actual, actual.sum(axis=1)]),
        )

    def errors(self, constants: Calibration) -> Floats:
        return constants.errors(
            self.reserve, self.se, np.array([each.ultimate for each in self.fits]) * (np.arange(10) > 0)
        )


def fit(books: Books, chosen: Mask) -> Calibration:
    """The total's likelihood sets three constants. late_risk is the least that covers 90% of the oldest origins."""
    chosen = chosen & (books.se[:, -1] > 0)  # A book with no scatter has no likelihood.
    gaps = (books.actual - books.reserve)[chosen]

    def loss(constants: Calibration) -> float:
        unit = JohnsonSU(0, 1, constants.skew, constants.heaviness)
        sd = np.hypot(books.se, constants.systemic * books.reserve)[chosen, -1]
        z = unit.scores(gaps[:, -1] / sd)
        return float((np.log(sd * (unit.at_scores(z + 1e-6) - unit.at_scores(z))) + z**2 / 2).sum())

    grid = itertools.product(np.arange(10, 41, 5) / 100, [0.0], np.arange(9) / 10, np.arange(3, 13) / 10)
    best = min(itertools.starmap(Calibration, grid), key=loss)
    for late_risk in np.arange(1, 100) / 1000:
        best = best._replace(late_risk=late_risk)
        z = JohnsonSU(0, 1, best.skew, best.heaviness).scores(gaps[:, OLDEST] / books.errors(best)[chosen, OLDEST])
        if (np.abs(z) < stats.norm.ppf(0.95)).mean() >= 0.9:
            break
    return Calibration(*map(float, best))


def held_out(books: Books) -> list[list[Distribution]]:
    constants = [fit(books, books.fold != fold) for fold in range(FOLDS)]
    errors = [books.errors(each) for each in constants]
    return [
        [constants[fold].distribution(*pair) for pair in zip(books.reserve[at], errors[fold][at])]
        for at, fold in enumerate(books.fold.astype(int))
    ]


def scores(books: Books, laws: Sequence[Sequence[Distribution]], edition: int) -> dict[str, float]:
    """The interval score is of the 90% range, over the larger of the reserve and 1% of premium. Lower is better."""
    rows = np.flatnonzero(books.edition == edition).tolist()
    actual, levels = books.actual[rows], np.array([0.005, 0.05, 0.25, 0.75, 0.95, 0.995])
    points = np.array([[law.quantiles(levels) for law in laws[at]] for at in rows])
    inside = [(points[..., k] <= actual) & (actual <= points[..., 5 - k]) for k in (2, 1, 0)]
    low, high, total = points[:, -1, 1], points[:, -1, 4], actual[:, -1]
    misses = np.maximum(low - total, 0) + np.maximum(total - high, 0)
    scale = np.maximum(books.reserve[rows, -1], 0.01 * books.premium[rows].sum(axis=1))
    return {
        **{name: 100 * each[:, -1].mean() for name, each in zip(("50%", "90%", "99%"), inside)},
        "Oldest origins, 90%": 100 * inside[1][:, OLDEST].mean(axis=0).min(),
        "KS p": stats.kstest([level_of(laws[at][-1], books.actual[at, -1]) for at in rows], "uniform").pvalue,
        "Interval score": ((high - low + 20 * misses) / scale).mean(),
    }


if __name__ == "__main__":
    known = Books.read()
    print(f"{len(known.fits)} books. Fitted to all of them: {fit(known, known.fold >= 0)}\n")
    methods: dict[str, Sequence[Sequence[Distribution]]] = {
        "Recommended": held_out(known),
        "Mack": [each.distributions() for each in known.fits],
        "Bootstrap": [xl_reserve.bootstrap(each.triangle).distributions() for each in known.fits],
    }
    if "--csr" in sys.argv:
        fitted = (xl_reserve.csr(each.triangle, exposure=premium) for each, premium in zip(known.fits, known.premium))
        methods["CSR"] = [[Sample(row.astype(np.float32)) for row in each.drawn] for each in fitted]
    for row, (name, found) in enumerate(methods.items()):
        early, late = (scores(known, found, edition) for edition in (1997, 2007))
        if row == 0:
            print_row("1997 / 2007", *early)
            print_row(*["---"] * (len(early) + 1))
        print_row(name, *(f"{early[k]:.{1 if '%' in k else 3}f} / {late[k]:.{1 if '%' in k else 3}f}" for k in early))
