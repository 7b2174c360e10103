"""Premium at today's rates, by the parallelogram method."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xl_reserve import checks
from xl_reserve.arrays import Floats, divide
from xl_reserve.errors import InputError
from xl_reserve.methods.part_period import written_and_earned
from xl_reserve.notes import assumed, method, notes_column, warning
from xl_reserve.results import Result, table
from xl_reserve.tables import Label, Table
from xl_reserve.text import counted, some
from xl_reserve.triangles.calendar import DOUBTFUL_MONTHS, origin_periods
from xl_reserve.triangles.labels import plain_labels, readable
from xl_reserve.triangles.times import Distinct, first_days, is_day_first, month_numbers, read_times


class OnLevel(Result):
    """By origin, in the order given."""

    origins: Sequence[Label]
    factors: Floats
    average_levels: Floats
    _premium: Floats

    default_table = "Factors"

    @table("Factors", "A bare column of factors, ready to pass as `rate_factors`.")
    def _factors(self) -> Table:
        return Table(["Factor"], [self.factors], labels=0, bare=True)

    @table(
        "Summary", "By origin: the average rate level, the factor and, with `premium`, the premium at today's rates."
    )
    def _summary(self) -> Table:
        restated = self._premium * self.factors
        columns = {
            "Origin": [*self.origins, "Total"],
            "Average level": np.append(self.average_levels, np.nan),
            "Factor": np.append(self.factors, divide(restated.sum(), self._premium.sum())),
            "Premium": np.append(self._premium, self._premium.sum()),
            "On-level premium": np.append(restated, restated.sum()),
            "Notes": notes_column(self.notes, len(self.factors)),
        }
        return Table.of(columns, total=True)


def on_level(
    origins: Iterable[Any],
    dates: Iterable[Any],
    changes: ArrayLike,
    *,
    premium: ArrayLike | None = None,
    policy_months: float = 12,
    origin_months: int | None = None,
    date_order: str = "auto",
) -> OnLevel:
    """Factor = the last rate level over the average level that an origin earned. Writing is even through the year.

    ``policy_months=0`` applies each change at once to all cover in force.

    >>> on_level([2020, 2021], ["2021-01-01"], [0.1]).factors.round(4).tolist()
    [1.1, 1.0476]
    """
    labels = plain_labels(origins) or ()
    periods = origin_periods(labels, None) if labels else None
    if periods is None:
        raise InputError(f"origins must be periods, such as 2021 or 2021Q3, not {some(labels) or 'blank'}.")
    length = periods.months or 12 if origin_months is None else checks.whole("origin_months", origin_months, 1, 120)
    starts, term = np.array(periods.starts(length), dtype=float), checks.number("policy_months", policy_months, 0, 120)
    moments, rises = _months(list(dates), date_order), checks.series("changes", changes)
    if len(moments) != len(rises) or np.isnan(rises).any():
        raise InputError(f"dates has {counted(len(moments), 'value')}. Give a change for each, with no blanks.")
    if (rises <= -1).any():
        raise InputError("A change is -100% or less. Enter a cut of 5% as -0.05.")

    order = np.argsort(moments, kind="stable")
    with np.errstate(over="ignore"):
        levels = np.cumprod(np.append(1.0, 1 + rises[order]))
    checks.finite("The rate level", levels * checks.LARGEST)
    since = starts[:, None] - moments[order]
    earned_after = (written_and_earned(since + length, term) - written_and_earned(since, term)) / length
    average = 1 + earned_after @ np.diff(levels)
    notes = [method(f"Policies run for {term:g} months, and are written evenly. Origins are {length} months long.")]
    if periods.doubtful and origin_months is None:
        notes.append(DOUBTFUL_MONTHS)
    if (rises >= 0.8).any():
        notes.append(warning(f"A change is {rises.max():.0%}. A rise of 5% is entered as 0.05, not 1.05."))
    if (earned_after[starts.argmax()] < 1 - 1e-12).any():
        notes.append(assumed("The newest origin has not earned every change in full, so its factor is not 1."))
    amounts = np.full(len(starts), np.nan) if premium is None else checks.series("premium", premium)
    if len(amounts) != len(starts):
        raise InputError(f"premium has {counted(len(amounts), 'value')}, but there are {len(starts)} origins.")
    return OnLevel(
        notes=tuple(notes),
        origins=readable(labels),
        factors=divide(levels[-1], average),
        average_levels=average,
        _premium=amounts,
    )


def _months(dates: list[Any], date_order: str) -> Floats:
    """The first of a month is a whole number, and other days are in proportion."""
    if not dates or None in dates:
        raise InputError("dates is empty, or has a blank. Give the date of each change.")
    column = Distinct.of(dates)
    day_first = is_day_first([column], checks.choice("date_order", date_order, ("auto", "dmy", "mdy")))
    days = read_times(column, day_first, lambda row: f"Value {row + 1} of dates").first[column.codes]
    months = month_numbers(days)
    return months + (days - first_days(months)) / (first_days(months + 1) - first_days(months))
