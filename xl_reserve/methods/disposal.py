"""Future closures times the cost of a closure at each age (Friedland, 2010, chapter 11)."""

from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from xl_reserve import checks
from xl_reserve.arrays import Floats, divide
from xl_reserve.development.figures import FigureAveraging, averages_by_age, averaging_note
from xl_reserve.development.tail import TAIL_DECAY, TAIL_YEARS
from xl_reserve.errors import InputError, MethodError
from xl_reserve.keywords import refuse_unknown
from xl_reserve.methods.expected import refuse_origins
from xl_reserve.methods.levels import level_factors, trend_factors
from xl_reserve.methods.part_period import on_earned_share
from xl_reserve.methods.reserves import Columns, Reserves
from xl_reserve.methods.selected import Timed, given_ultimates
from xl_reserve.notes import Note, assumed, method, warning
from xl_reserve.results import table
from xl_reserve.tables import Table
from xl_reserve.text import counted, percent, some, spell
from xl_reserve.triangles.by_origin import grid_table
from xl_reserve.triangles.provenance import guessed_years
from xl_reserve.triangles.triangle import Triangle, TriangleLike, alongside, as_triangle


class Disposal(Timed):
    """``disposal_rates`` are by age. ``severities`` and the columns of ``closures`` have one step more."""

    disposal_rates: Floats
    severities: Floats
    closures: Floats
    _observed_rates: Floats
    _observed_severities: Floats

    def _own_columns(self) -> Columns:
        open_ = self.closures.sum(axis=1)
        return {
            "Open claims": (open_, open_.sum()),
            "Severity": (divide(self.reserve, open_), divide(self.total_reserve, open_.sum())),
        }

    @table("Disposal rates", "Closed claims over ultimate claims, and in the last row the selected rates.")
    def _rates(self) -> Table:
        return with_selected(grid_table(self.triangle, self._observed_rates), self.disposal_rates)

    @table("Closures", "The claims that are to close at each age, and `Later`.")
    def _closures(self) -> Table:
        future = self.triangle.future_cells(self.closures.shape[1])
        return grid_table(self.triangle, np.where(future, self.closures, np.nan), [*self.triangle.ages, "Later"])

    @table("Severities", "Payments over closures at the newest level, and in the last row the selected severities.")
    def _severities(self) -> Table:
        observed = np.pad(self._observed_severities, ((0, 0), (0, 1)), constant_values=np.nan)
        return with_selected(grid_table(self.triangle, observed, [*self.triangle.ages, "Later"]), self.severities)


def with_selected(grid: Table, selected: Floats) -> Table:
    return Table.of_rows(grid.headings, [*grid.rows(), ["Selected", *selected]], total=True)


def overridden(name: str, found: Floats, given: ArrayLike | None) -> Floats:
    """The user's figures by age, where they are not blank."""
    if given is None:
        return found
    own = checks.series(name, given)
    if len(own) > len(found):
        raise InputError(
            f"{name} has {counted(len(own), 'value')}, but there is room for {len(found)}. Give one an age."
        )
    own = np.pad(own, (0, len(found) - len(own)), constant_values=np.nan)
    return np.where(np.isnan(own), found, own)


@on_earned_share
def disposal(
    paid: TriangleLike,
    closed: TriangleLike,
    ultimate_counts: ArrayLike | Reserves,
    *,
    disposal_rates: ArrayLike | None = None,
    severities: ArrayLike | None = None,
    loss_factors: ArrayLike | None = None,
    severity_trend: float = 0.0,
    pool_from: float | None = None,
    tail_decay: float = TAIL_DECAY,
    tail_years: float = TAIL_YEARS,
    **averaging: Unpack[FigureAveraging],
) -> Disposal:
    """Each origin's open claims close in step with the disposal rates, and cost each age's severity.

    From the age ``pool_from``, in months, and after the last age, one severity serves: by default that of the last two.

    >>> disposal([[50, 130], [60, None]], [[5, 9], [5, None]], [10, 10], pool_from=24).reserve.tolist()
    [20.0, 100.0]
    """
    refuse_unknown(averaging, FigureAveraging)
    paid = as_triangle(paid)
    closed, claims = alongside(paid, "closed", closed), given_ultimates(paid, ultimate_counts, "ultimate_counts")
    too_few = claims < closed.latest * (1 - 1e-9)
    refuse_origins(paid, too_few, "ultimate_counts is below the closed count", "Raise it.")
    observed = divide(closed.values, claims[:, None])
    volumes = np.broadcast_to(claims[:, None], paid.shape)
    rates = _checked(paid, overridden("disposal_rates", averages_by_age(observed, volumes, averaging), disposal_rates))

    steps, now = np.diff(np.concatenate([[0.0], rates, [1.0]])), rates[paid.latest_column]
    shares = divide(paid.future_cells(len(steps)) * steps, 1 - now[:, None], 0.0)
    shares[now == 1, -1] = 1
    closures = np.maximum(claims - closed.latest, 0)[:, None] * shares

    level = level_factors(paid, "loss_factors", loss_factors) * trend_factors(paid, "severity_trend", severity_trend)
    payments, settled = paid.increments * level[:, None], closed.increments
    costs = np.where(settled > 0, divide(payments, settled), np.nan)
    notes = [averaging_note("Disposal rates and severities", averaging)]
    selected = np.append(averages_by_age(costs, settled, averaging), np.nan)
    first = _first_pooled(paid, pool_from, notes)
    known = ~np.isnan(payments + settled)[:, first:]
    pooled_claims = settled[:, first:][known].sum()
    selected[first:] = payments[:, first:][known].sum() / pooled_claims if pooled_claims > 0 else np.nan
    selected = overridden("severities", selected, severities)
    if (lacking := np.isnan(selected) & (closures > 0).any(axis=0)).any():
        age = spell([*paid.ages, "after the last"][lacking.argmax()])
        raise MethodError(
            f"No claim has closed at age {age}, so it has no severity. Lower pool_from, or give severities."
        )
    if (selected < 0).any():
        notes.append(warning("A selected severity is negative. Lower pool_from, or give severities."))

    future = closures * np.nan_to_num(selected) / level[:, None]
    notes.append(method(f"Severities rise by {percent(severity_trend)} a year from one origin to the next."))
    notes.append(assumed("All payments are taken as those of closed claims. Part payments distort the severities."))
    if severity_trend:
        notes += guessed_years(paid)
    return Disposal.by_step(
        paid,
        future[:, 1:-1],
        future[:, -1],
        notes,
        {"tail_decay": tail_decay, "tail_years": tail_years},
        disposal_rates=rates,
        severities=selected,
        closures=closures,
        _observed_rates=observed,
        _observed_severities=costs,
    )


def _checked(paid: Triangle, rates: Floats) -> Floats:
    rates = np.where(np.abs(rates - 1) < 1e-9, 1.0, rates)
    wrong = ~((rates >= 0) & (rates <= 1)) | (np.diff(rates, prepend=0) < -1e-12)
    if wrong.any():
        ages = some(paid.ages[at] for at in np.flatnonzero(wrong))
        raise MethodError(f"The disposal rate falls, or is not from 0 to 1, at age {ages}. Give disposal_rates there.")
    return rates


def _first_pooled(paid: Triangle, pool_from: float | None, notes: list[Note]) -> int:
    ages = paid.calendar.ages
    if pool_from is None:
        first = max(len(ages) - 2, 0)
    else:
        first = int(np.searchsorted(ages, checks.number("pool_from", pool_from, 0, ages[-1])))
    notes.append(method(f"One severity serves from the age of {ages[first]:g} months on (pool_from)."))
    return first
