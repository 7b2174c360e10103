"""Whether amounts move with age as running totals do, or as increments do."""

from typing import Literal

import numpy as np

from xl_reserve.arrays import Floats, last_true

Behaviour = Literal["cumulative", "incremental"]


def behaves_as(values: Floats) -> Behaviour | None:
    """For a grid by age with NaN in the cells that were not observed. None where it cannot tell."""
    rows = values[(~np.isnan(values)).sum(axis=1) > 1]
    if len(rows) < 2:
        return None
    rows = rows * np.sign(np.nansum(rows))
    latest = rows[np.arange(len(rows)), last_true(~np.isnan(rows))]
    peaks = np.nanmax(rows, axis=1)
    if peaks.sum() <= 0:
        return None
    kept = latest.sum() / peaks.sum()
    if kept < 0.7:
        return "incremental"
    return "cumulative" if kept > 0.9 else None
