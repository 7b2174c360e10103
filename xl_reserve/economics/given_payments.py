"""Another method's payments, laid on a triangle's origins and steps."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from xl_reserve import checks
from xl_reserve.arrays import Floats, divide
from xl_reserve.development.pattern import Pattern, Selection
from xl_reserve.development.tail import tail_timing
from xl_reserve.errors import InputError
from xl_reserve.methods.chain_ladder import chain_payments
from xl_reserve.methods.reserves import Reserves
from xl_reserve.methods.schedule import CashFlows, Schedule
from xl_reserve.notes import Note, assumed, method
from xl_reserve.text import counted, spell
from xl_reserve.triangles.naming import cell_name


@dataclass(frozen=True, eq=False)
class Square:
    """A Projection table. With ``ends_in_ultimate`` its last column is a tail that has no dates yet."""

    values: Floats
    ends_in_ultimate: bool = False


ProjectionLike: TypeAlias = Reserves | Square | CashFlows | ArrayLike


def given_payments(pattern: Pattern, projection: ProjectionLike, selection: Selection) -> tuple[Floats, list[Note]]:
    """Payments by origin and step, with at least the pattern's number of steps."""
    if not isinstance(projection, Reserves | Square | CashFlows):
        values = checks.array("projection", projection)
        projection = Square(values) if values.ndim == 2 and min(values.shape) > 1 else CashFlows(values.ravel())
    notes = [method("The expected payments are those of the projection given.")]
    if isinstance(projection, Reserves):
        if projection.triangle.shape != pattern.triangle.shape:
            raise InputError("projection comes from a triangle of another size. Use the same paid triangle.")
        _check_latest(pattern, projection.latest)
        payments = projection.step_payments()
    elif isinstance(projection, Square):
        payments = _from_completed(pattern, projection, selection, notes)
    else:
        payments = _from_cash_flows(pattern, projection)
        notes.append(assumed("Each period's payment is shared among the origins as chain ladder shares it."))
    return np.pad(payments, ((0, 0), (0, max(0, len(pattern.steps) - payments.shape[1])))), notes


def _from_completed(pattern: Pattern, projection: Square, selection: Selection, notes: list[Note]) -> Floats:
    triangle = pattern.triangle
    values = triangle.as_given.oldest_first("Each column of projection", projection.values)
    ages = values.shape[1] - projection.ends_in_ultimate
    if ages < len(triangle.ages):
        raise InputError(
            f"projection has {counted(ages, 'age')}, but the triangle has {len(triangle.ages)}. "
            "Give a projection of the same paid triangle."
        )
    _check_latest(pattern, values[np.arange(len(values)), triangle.latest_column])
    payments = np.where(triangle.future_steps(values.shape[1] - 1), np.diff(values, axis=1), 0.0)
    if np.isnan(payments).any():
        origin = triangle.origins[np.isnan(payments).any(axis=1).argmax()]
        raise InputError(f"projection has a blank future cell for origin {spell(origin)}. Give a completed triangle.")
    if not projection.ends_in_ultimate:
        return payments
    shares, timing = tail_timing(np.inf, selection, triangle.dev_months)
    notes += timing
    return np.hstack([payments[:, :-1], payments[:, -1:] * shares])


def _from_cash_flows(pattern: Pattern, projection: CashFlows) -> Floats:
    flows, months = np.nan_to_num(projection.payments), pattern.triangle.dev_months
    if projection.months is not None and abs(projection.months - months) > 0.1:
        raise InputError(
            f"projection has periods of {projection.months:.3g} months, but the triangle's are {months}. "
            "Give the cash flows of the same paid triangle."
        )
    if not 0 < len(flows) <= 2400:
        raise InputError(f"projection has {counted(len(flows), 'period')}; give from 1 to 2,400.")
    steps = max(len(pattern.steps), int(pattern.triangle.latest_column.min()) + len(flows))
    schedule = Schedule.of(pattern, steps)
    flows = np.pad(flows, (0, max(0, schedule.periods - len(flows))))
    weights = np.pad(np.abs(chain_payments(pattern)), ((0, 0), (0, steps - len(pattern.steps))))
    weights = np.where(schedule.by_period(weights)[schedule.period] > 0, weights, schedule.future)
    totals = np.pad(schedule.by_period(weights), (0, len(flows) - schedule.periods))
    if (lost := (totals == 0) & (flows != 0)).any():
        raise InputError(
            f"projection has a payment in period {lost.argmax() + 1}, but no origin of the triangle develops then. "
            "Give the same method's Projection table instead."
        )
    return weights * divide(flows, totals, 0.0)[schedule.period]


def _check_latest(pattern: Pattern, latest: Floats) -> None:
    triangle = pattern.triangle
    wrong = ~np.isclose(latest, triangle.latest, rtol=1e-3, atol=1e-6 * np.abs(triangle.latest).max())
    if wrong.any():
        origin = int(wrong.argmax())
        place = cell_name(triangle, origin, triangle.latest_column[origin])
        raise InputError(
            f"projection has {latest[origin]:,.6g} at {place}, but the "
            f"triangle has {triangle.latest[origin]:,.6g}. Give a projection of the same paid triangle."
        )
