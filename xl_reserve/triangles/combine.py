"""Arithmetic on triangles that keeps their labels and their blanks."""

from collections.abc import Callable

import numpy as np

from xl_reserve import checks
from xl_reserve.arrays import Floats, divide
from xl_reserve.errors import InputError, MethodError
from xl_reserve.frozen import replaced
from xl_reserve.notes import assumed, method
from xl_reserve.text import counted, spell
from xl_reserve.triangles.by_origin import origin_vector
from xl_reserve.triangles.calendar import GUESSED_YEARS
from xl_reserve.triangles.diagonal import check_same_date
from xl_reserve.triangles.triangle import Triangle, TriangleLike, as_triangle

OPERATIONS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": divide,
}


def combine(first: TriangleLike, operation: str, second: TriangleLike) -> Triangle:
    """``second`` is a triangle, one number an origin, or one number. A divisor of 0 gives a blank.

    >>> combine([[150, 160], [170, None]], "-", [[100, 150], [110, None]]).latest.tolist()
    [10.0, 60.0]
    """
    first = as_triangle(first)
    if operation not in OPERATIONS:
        raise InputError(f'operation cannot be "{spell(operation)}". Choose from: {", ".join(OPERATIONS)}.')
    notes = [note for note in first.notes if note.kind == "Warning" or note == GUESSED_YEARS]
    if isinstance(second, Triangle) or min(checks.array("second", second).shape, default=0) > 1 < np.ndim(second):
        second = as_triangle(second)
        notes += [note for note in second.notes if note.kind == "Warning" and note.origin is None]
        other = _matched(first, second)
    else:
        other = origin_vector(first, "second", second, one_for_all=True)[:, None]
    with np.errstate(over="ignore"):
        values = checks.array("The result", OPERATIONS[operation](first.values, other))
    if np.isnan(values).all():
        raise MethodError("No cell has a result: the two have no cell in common, or every divisor is 0.")
    if lost := int((first.observed & np.isnan(values)).sum()):
        notes.append(assumed(f"Left blank, for a blank in second or a divisor of 0: {counted(lost, 'cell')}."))
    notes.append(method(f"Each cell is first {operation} second, matched by origin and age."))
    return replaced(first.with_values(values), notes=tuple(notes))


def _matched(first: Triangle, second: Triangle) -> Floats:
    """The second's values in the first's cells."""
    ours, theirs = first.calendar, second.calendar
    dated = ours.dated and theirs.dated
    if ours.origin_months != theirs.origin_months or (not dated and first.shape != second.shape):
        raise InputError("second has other origins than first. Give the same periods, and label both.")
    check_same_date(first, "second", second)
    same_origin = ours.starts[:, None] == theirs.starts if dated else np.eye(len(ours.starts), dtype=bool)
    same_age = ours.ages[:, None] == theirs.ages
    values = second.values[np.ix_(same_origin.argmax(axis=1), same_age.argmax(axis=1))]
    return np.where(np.outer(same_origin.any(axis=1), same_age.any(axis=1)), values, np.nan)
