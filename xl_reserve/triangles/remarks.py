"""What any result should say about the data that it rests on."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from xl_reserve.arrays import Floats, Mask, changes, last_true
from xl_reserve.notes import Note, assumed, method, on_origins, warning
from xl_reserve.text import counted
from xl_reserve.triangles.behaviour import behaves_as

if TYPE_CHECKING:
    from xl_reserve.triangles.triangle import Triangle

_ADDED_UP = method("The amounts were given as increments, and are added up.")


def remarks(triangle: Triangle, incremental: bool) -> list[Note]:
    origins, ages = triangle.shape
    observed, calendar = triangle.observed, triangle._calendar
    notes = [_size(triangle)]
    if incremental:
        notes += _on_increments(triangle)
    else:
        notes += _on_cumulative_amounts(triangle)

    counts = observed.sum(axis=1)
    if (counts <= triangle._latest_age).any():
        notes += on_origins(counts == 0, assumed("No data: taken as nothing paid so far."))
        gaps = (counts > 0) & (counts <= triangle._latest_age)
        notes += on_origins(gaps, assumed("Some earlier cells are blank; only observed pairs give link ratios."))
        notes += _on_column_order(observed)

    dates = triangle._latest_dates()
    if (dates != triangle._valuation).any():
        open_ = triangle._latest_age < ages - 1
        next_dates = calendar.starts + calendar.ages[np.minimum(triangle._latest_age + 1, ages - 1)]
        behind = "Its latest value is older than the valuation date. It develops from its own age."
        ahead = "Its latest value lies past the others' last diagonal. It develops from its own age."
        notes += on_origins(open_ & (next_dates <= triangle._valuation), assumed(behind))
        if open_.any():
            notes += on_origins(dates > triangle._valuation, assumed(ahead))
        notes += _on_slope(triangle, dates[open_ & (counts > 0)])
    if calendar.ages[triangle._latest_age[-1]] < triangle.origin_months:
        text = "Only part of this period has passed. Its ultimate is for the whole period, unearned part included."
        notes.append(Note("Assumed", text, origins - 1))
    return notes


def general_notes(triangle: Triangle) -> list[Note]:
    """Those that still hold for a triangle made from this one."""
    return [note for note in triangle.notes if note.origin is None and note != _size(triangle)]


def were_increments(triangle: Triangle) -> bool:
    return _ADDED_UP in triangle.notes


def _size(triangle: Triangle) -> Note:
    origins, ages = triangle.shape
    return method(
        f"The triangle has {counted(origins, 'origin')} of {counted(triangle.origin_months, 'month')} and "
        f"{counted(ages, 'age')}, {counted(triangle.dev_months, 'month')} apart."
    )


def _on_cumulative_amounts(triangle: Triangle) -> list[Note]:
    moves = changes(triangle.values)
    falls, rises = int((moves < 0).sum()), int((moves > 0).sum())
    if not falls:
        return []
    behaviour = behaves_as(triangle.values)
    advice = "If these are increments, set incremental=yes."
    if falls > rises:
        text = f"Most values fall with age ({falls} of {falls + rises}). {advice}"
        # Incurred amounts often drift down a little. Increments fall a long way.
        drifts = triangle.latest.sum() > 0.7 * np.nan_to_num(triangle.values).max(axis=1).sum()
        harmless = behaviour == "cumulative" or (behaviour is None and drifts)
        return [assumed(text) if harmless else warning(text)]
    if behaviour == "incremental":
        return [warning(f"The older origins' values fall far below their peaks. {advice}")]
    if behaviour is None and min(triangle.shape) > 2:
        return [assumed(f"Some values fall steeply with age, and are taken as cumulative. {advice}")]
    return []


def _on_increments(triangle: Triangle) -> list[Note]:
    notes = [_ADDED_UP]
    if min(triangle.shape) > 3 and behaves_as(triangle.increments) == "cumulative":
        notes.append(
            warning("The increments do not die away with age. If they are cumulative, remove incremental=yes.")
        )
    return notes


def _on_column_order(observed: Mask) -> list[Note]:
    """No age is reached by a newer origin than the age before it is, but for the odd missing cell."""
    newest = last_true(observed.T)
    steps = changes(newest[newest >= 0])
    if steps[steps > 0].sum() < 3:
        return []
    return [
        warning("Newer origins have amounts at later ages but not at earlier ones. Check the order of the columns.")
    ]


def _on_slope(triangle: Triangle, open_dates: Floats) -> list[Note]:
    """Where the labels fit the shape, the origins that are still developing end on one date."""
    steps = set(changes(open_dates).tolist())
    if len(open_dates) < 3 or len(steps) > 1 or 0 in steps:
        return []
    text = (
        f"Origins of {counted(triangle.origin_months, 'month')} and ages {counted(triangle.dev_months, 'month')} apart "
        "do not fit the shape: each origin ends on another date. Check the labels, origin_months and dev_months."
    )
    return [warning(text)]
