"""Grids whose columns are valuation dates, as in Schedule P, turned into grids by age."""

from collections.abc import Sequence

import numpy as np

from xl_reserve.arrays import Floats, Ints, nonzero_cells
from xl_reserve.errors import InputError
from xl_reserve.tables import Label
from xl_reserve.text import spell
from xl_reserve.triangles.calendar import origin_periods
from xl_reserve.triangles.labels import Periods, read_ages, read_periods, readable


def dated_axes(
    origins: Sequence[Label] | None, headings: Sequence[Label] | None, origin_months: int | None, dev_months: int | None
) -> tuple[Periods | None, Periods | None]:
    """The periods of the origins and of the headings. Where both are like 202303, each helps to read the other."""
    periods = origin_periods(origins, origin_months)
    valuations = read_periods(headings, dev_months) if headings is not None else None
    if not (periods and valuations and headings):
        return periods, valuations
    if not (periods.number_months and valuations.number_months):
        return periods, valuations
    if periods.doubtful and not valuations.doubtful:
        return origin_periods(origins, valuations.number_months), valuations
    if not periods.doubtful and not dev_months:
        return periods, read_periods(headings, periods.number_months)
    return periods, valuations


def columns_by_age(
    values: Floats,
    origins: Sequence[Label] | None,
    periods: Periods | None,
    headings: Sequence[Label],
    valuations: Periods,
) -> tuple[Ints, list[Label]]:
    """The age column of each cell (-1 before its origin) and the ages, for headings that are dates in order."""
    amounts = nonzero_cells(values).sum(axis=0)
    origins_across = amounts[0] > amounts[-1]  # By valuation, the last column is the fullest.
    if periods is None or origins is None:
        if origins is not None and read_ages(origins) and origins_across:
            raise _turn_round("ages")
        raise InputError("The columns are headed by dates, so the rows need origin labels such as 2021 or 2021Q3.")

    starts = np.array(periods.starts(periods.months or 12))
    marks = np.array(valuations.marks)
    step = int(np.diff(marks)[0]) if len(marks) > 1 else valuations.months or 12
    names_periods = not valuations.at_end and (not _are_dates(headings) or marks[0] == starts.min())
    ends = marks + ((valuations.months or step) if names_periods else 0)
    gaps = np.diff(ends)
    if step <= 0 or (gaps[:-1] != step).any() or not 0 < (gaps[-1] if gaps.size else step) <= step:
        raise InputError("The valuation dates that head the columns must rise in equal steps, with none missing.")
    whole_ages = ends[0] + step * np.arange(len(ends)) - starts[:, None]
    if len(set((whole_ages[:, 0] % step).tolist())) > 1:
        raise InputError(
            "The valuation dates are further apart than the origins, so the ages do not line up. Group the origins "
            "into periods as long as the step between the dates."
        )

    columns = np.where(whole_ages > 0, (whole_ages - 1) // step, -1)
    early = (columns < 0) & nonzero_cells(values)
    if early.any() and origins_across and not (nonzero_cells(values) & (columns > 0)).any():
        raise _turn_round("valuation dates")
    if early.any():
        row, column = np.argwhere(early)[0]
        raise InputError(
            f"Origin {spell(readable(origins)[row])} has an amount at {spell(readable(headings)[column])}, before it "
            "began. Check the labels."
        )
    if not 0 <= columns.max() < 600:
        raise InputError(
            "The valuation dates that head the columns do not fit the origin labels. Check the years of both."
        )
    ages = int(whole_ages.max()) - step * np.arange(columns.max(), -1, -1)
    ages[-1] -= step - gaps[-1] if gaps.size else 0
    return columns, [f"{age}m" for age in ages] if step == 1 else ages.tolist()


def _turn_round(down: str) -> InputError:
    return InputError(f"The triangle has origins across and {down} down. Turn it round, for example with TRANSPOSE.")


def _are_dates(headings: Sequence[Label]) -> bool:
    one = read_periods(headings[:1])
    return one is not None and one.months is None


def refuse_right_aligned(values: Floats) -> None:
    present = nonzero_cells(values)
    if len(values) > 2 and present[:, -1].all() and values.shape[1] >= len(values):
        steps = np.diff(present.argmax(axis=1))
        if abs(steps[0]) > 0 and (steps == steps[0]).all() and np.isnan(values).any():
            raise InputError(
                "Each row starts later than the one before and all end in the last column, so the columns look "
                "like valuation dates, or ages that run backwards. Label the origins, and head each column with its "
                "date or its age."
            )
