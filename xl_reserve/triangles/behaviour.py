"""Whether amounts move with age as running totals do, or as increments do.

Increments die away: an old origin's latest amount is a small share of its largest, and each fall is steep. Running
totals keep most of their largest amount, though incurred amounts may drift down. The limits were chosen on half of the
companies in the CAS Loss Reserve Database, and are scored on the other half in the tests.
"""

from typing import Literal

import numpy as np

from xl_reserve.arrays import Floats, changes, last_true

Behaviour = Literal["cumulative", "incremental"]

_FEWEST_STEPS = 3


def behaves_as(values: Floats) -> Behaviour | None:
    """For a grid by age, with NaN in the cells that were not observed. None where it cannot tell.

    >>> behaves_as(np.array([[100, 60, 10], [110, 50, np.nan], [120, np.nan, np.nan]]))
    'incremental'
    """
    observed = ~np.isnan(values)
    if values[observed].sum() < 0:  # Recoveries.
        values = -values
    peaks = np.fmax.reduce(np.abs(values), axis=1, initial=0.0)
    steps = np.where(peaks > 0, observed.sum(axis=1) - 1, 0)
    if steps.sum() < _FEWEST_STEPS:
        return None
    moves = changes(values)
    falls = moves < 0
    if not falls.any():
        return "cumulative" if (moves > 0).any() else None

    # Older origins have had longer to show which they are, so they count for more.
    latest = np.fmax(values[np.arange(len(values)), last_true(observed)], 0.0)
    kept = (latest @ steps**2) / (peaks @ steps**2)
    fell_from = np.abs(values[:, :-1][falls]).sum()
    steepness = -moves[falls].sum() / fell_from if fell_from else 1.0
    if kept < 0.4 or (kept < 0.7 and steepness > 0.35):
        return "incremental"
    if kept > 0.9 or (kept > 0.6 and steepness < 0.25):
        return "cumulative"
    return None
