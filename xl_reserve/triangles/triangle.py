"""The cumulative triangle that every method works on."""

from __future__ import annotations

import datetime
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from xl_reserve import checks
from xl_reserve.arrays import Floats, Ints, Mask, last_true, read_only
from xl_reserve.errors import InputError, MethodError
from xl_reserve.frozen import replaced
from xl_reserve.notes import Note
from xl_reserve.tables import Label, Table
from xl_reserve.text import counted, spell
from xl_reserve.triangles.arrange import arrange
from xl_reserve.triangles.calendar import GUESSED_YEARS, YEARS_MATTER, Calendar, valuation_date
from xl_reserve.triangles.labels import readable
from xl_reserve.triangles.remarks import remarks

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Triangle:
    """Cumulative amounts, origins down and ages across.

    NaN or None is a cell that was not observed, and zero is an observed zero. Labels such as 2021,
    "2021Q3" or dates, and ages such as 6, 18, 30, place the cells in time; ``origin_months`` and
    ``dev_months`` do so where there are none.

    The attributes run from the oldest origin to the newest. Inputs by origin, and tables, follow the
    order in which the rows were given. Columns are sorted by their headings. A row such as "Prior" is left out,
    with a warning, unless it develops like the single origins.

    >>> Triangle([[100, 150], [110, None]], origins=[2020, 2021]).latest.tolist()
    [150.0, 110.0]
    """

    values: Floats
    origins: tuple[Label, ...]
    ages: tuple[Label, ...]
    observed: Mask
    latest: Floats
    notes: tuple[Note, ...]
    _calendar: Calendar
    _latest_age: Ints  # The column of each origin's latest value.
    _valuation: float
    _rows: Ints  # The row at which each origin was given.
    _given_rows: int
    _columns: Ints | None  # The column at which each age was given, unless the columns were valuation dates.

    def __init__(
        self,
        values: ArrayLike,
        origins: Iterable[Any] | None = None,
        ages: Iterable[Any] | None = None,
        *,
        incremental: bool = False,
        origin_months: int | None = None,
        dev_months: int | None = None,
        last_diagonal: str = "check",
    ) -> None:
        pandas = sys.modules.get("pandas")
        if pandas and isinstance(values, pandas.DataFrame):
            frame: Any = values
            origins = _axis(frame.index, pandas) if origins is None else origins
            ages = _axis(frame.columns, pandas) if ages is None else ages
            values = frame.astype(object).where(frame.notna(), None).to_numpy()
        grid = arrange(
            checks.array("The triangle", values),
            _labels(origins),
            _labels(ages),
            incremental=incremental,
            origin_months=origin_months,
            dev_months=dev_months,
            last_diagonal=last_diagonal,
        )
        self._set(origins=grid.origins, ages=grid.ages, _rows=grid.rows, _given_rows=grid.given_rows)
        self._set(_columns=grid.columns)
        self._fill(grid.values, grid.calendar)
        self._set(notes=(*grid.notes, *remarks(self, incremental)))

    def __repr__(self) -> str:
        return f"<Triangle of {counted(len(self.origins), 'origin')} by {counted(len(self.ages), 'age')}>"

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.origins), len(self.ages)

    @property
    def origin_months(self) -> int:
        return self._calendar.origin_months

    @property
    def dev_months(self) -> int:
        return self._calendar.dev_months

    @property
    def increments(self) -> Floats:
        """The movement at each age. The first value after a gap is not an increment, and is NaN."""
        increments = np.diff(self.values, axis=1, prepend=0.0)
        if self._calendar.ages[0] > max(self.dev_months, self.origin_months):
            increments[:, 0] = np.nan
        return increments

    @property
    def ratios(self) -> Floats:
        """Link ratios, NaN where either cell is missing or the earlier one is zero."""
        base = self.values[:, :-1]
        with np.errstate(over="ignore"):
            return self.values[:, 1:] / np.where(base == 0, np.nan, base)

    def to_frame(self) -> pd.DataFrame:
        return self._grid(self.values).to_frame()

    @classmethod
    def _built(
        cls,
        values: Floats,
        origins: Sequence[Label],
        ages: Sequence[Label],
        calendar: Calendar,
        notes: Iterable[Note] = (),
        rows: Ints | None = None,
        *,
        added_up: bool = False,
    ) -> Triangle:
        """From cumulative values whose places in time are known. ``added_up`` says that they came as increments."""
        if np.isnan(values).all():
            raise InputError("No complete cell is left in the triangle. Look for holes in the data.")
        triangle = cls.__new__(cls)
        triangle._set(origins=tuple(origins), ages=tuple(ages), _given_rows=len(values))
        triangle._set(_rows=np.arange(len(values)) if rows is None else rows, _columns=np.arange(len(ages)))
        triangle._fill(checks.array("The triangle", values), calendar)
        triangle._set(notes=(*notes, *remarks(triangle, incremental=added_up)))
        return triangle

    def _set(self, **fields: object) -> None:
        for name, value in fields.items():
            object.__setattr__(self, name, read_only(value) if isinstance(value, np.ndarray) else value)

    def _fill(self, values: Floats, calendar: Calendar) -> None:
        observed = ~np.isnan(values)
        ends = last_true(observed)
        has_data = ends >= 0
        valuation = valuation_date((calendar.starts + calendar.ages[ends])[has_data])
        latest = values[np.arange(len(values)), ends]
        if not has_data.all():  # An origin with no data stands at the age that the calendar gives it.
            due = np.maximum(np.searchsorted(calendar.ages, valuation - calendar.starts, side="right") - 1, 0)
            ends, latest = np.where(has_data, ends, due), np.where(has_data, latest, 0.0)
        self._set(values=values, observed=observed, latest=latest, _calendar=calendar)
        self._set(_latest_age=ends, _valuation=valuation)

    def _noted(self, notes: Iterable[Note]) -> Triangle:
        """The same triangle with further notes."""
        return replaced(self, notes=(*self.notes, *notes))

    def _with_values(self, values: Floats) -> Triangle:
        """Other amounts in the same cells."""
        triangle = replaced(self)
        triangle._fill(values, self._calendar)
        return triangle

    def _cut(self, ages: int) -> Triangle:
        """The same origins, to this many ages."""
        calendar = self._calendar.part(slice(None), slice(0, ages))
        return self._built(self.values[:, :ages], self.origins, self.ages[:ages], calendar, rows=self._rows)

    def _calendar_periods(self) -> Floats:
        """Each cell's calendar period, counted from 1 at the first cell."""
        dates = self._calendar.dates()
        return 1 + (dates - dates[0, 0]) / self.dev_months

    def _future_cells(self, ages: int | None = None) -> Mask:
        """By origin and age, perhaps for more ages than the triangle has."""
        return np.arange(len(self.ages) if ages is None else ages) > self._latest_age[:, None]

    def _future_steps(self, steps: int | None = None) -> Mask:
        """By origin and link ratio, likewise."""
        return np.arange(len(self.ages) - 1 if steps is None else steps) >= self._latest_age[:, None]

    def _latest_dates(self) -> Floats:
        return self._calendar.starts + self._calendar.ages[self._latest_age]

    def _guessed_years(self) -> list[Note]:
        """The warning for a figure that depends on the length of a period, if nothing showed that length."""
        return [YEARS_MATTER] if GUESSED_YEARS in self.notes else []

    def _step(self, column: int) -> str:
        """The name of the link ratio that starts at a column."""
        return f"{spell(self.ages[column])}-{spell(self.ages[column + 1])}"

    def _steps(self, mask: Mask | None = None) -> list[str]:
        return [self._step(j) for j in range(len(self.ages) - 1) if mask is None or mask[j]]

    def _cell(self, row: int, column: int) -> str:
        return f"origin {spell(self._named_origins()[row])}, age {spell(self.ages[column])}"

    def _named_origins(self) -> Sequence[Label]:
        """The origins as notes and messages name them."""
        return readable(self.origins) if self._calendar.dated else self.origins

    def _given_order(self) -> Ints:
        """Indexes that put figures by origin into the order of the user's rows."""
        return self._rows.argsort()

    def _from_given(self, name: str, given: Floats) -> Floats:
        """Figures that follow the user's rows, put into the order of the origins."""
        if len(given) == len(self.origins):
            return given[np.argsort(self._given_order())]
        if len(given) == self._given_rows:
            return given[self._rows]
        raise InputError(
            f"{name} has {counted(len(given), 'value')}, but the triangle has "
            f"{counted(len(self.origins), 'origin')}. Give one for each origin."
        )

    def _by_origin(self, name: str, values: ArrayLike, *, one_for_all: bool = False) -> Floats:
        """An input with one number an origin. A pandas Series that names the origins is matched by label."""
        given = checks.vector(name, values)
        pandas = sys.modules.get("pandas")
        if pandas and isinstance(values, pandas.Series):
            series: Any = values
            by_label = dict(zip(_labels(series.index) or (), given))
            if all(origin in by_label for origin in self.origins):
                return np.array([by_label[origin] for origin in self.origins])
        if one_for_all and len(given) == 1:
            return np.repeat(given, len(self.origins))
        return self._from_given(name, given)

    def _grid(self, values: Floats, headings: Sequence[Label] | None = None) -> Table:
        """Figures by origin and age as a labelled table."""
        order = self._given_order()
        headings = self.ages if headings is None else headings
        return Table(["Origin", *headings], [[self.origins[i] for i in order], *values[order].T])

    def _with_total(self, columns: dict[str, tuple[Any, Any]]) -> Table:
        """A row for each origin and then Total, from each heading's values by origin and its total."""
        order = self._given_order().tolist()
        table = {"Origin": [self.origins[i] for i in order] + ["Total"]}
        for heading, (values, total) in columns.items():
            cells = values.tolist() if isinstance(values, np.ndarray) else values
            table[heading] = [cells[i] for i in order] + [total]
        return Table.of(table, total=True)


TriangleLike: TypeAlias = Triangle | ArrayLike  # A DataFrame is array-like too.


def as_triangle(triangle: TriangleLike) -> Triangle:
    return triangle if isinstance(triangle, Triangle) else Triangle(triangle)


def require_ratios(triangle: TriangleLike) -> Triangle:
    triangle = as_triangle(triangle)
    if len(triangle.ages) == 1:
        raise MethodError("The triangle has one age, so it has no link ratios. Select all of its columns.")
    return triangle


def alongside(first: Triangle, name: str, other: TriangleLike) -> Triangle:
    """A second triangle, which must have the same origins, ages and latest diagonal."""
    other = as_triangle(other)
    if other.shape != first.shape:
        sizes = [" by ".join(map(str, each.shape)) for each in (other, first)]
        raise InputError(f"{name} is {sizes[0]}, but the first triangle is {sizes[1]}. Give the same origins and ages.")
    dated = first._calendar.dated and other._calendar.dated
    differs = (first._latest_age != other._latest_age) | (dated & (first._calendar.starts != other._calendar.starts))
    if differs.any():
        origin = spell(first._named_origins()[int(differs.argmax())])
        raise InputError(
            f"{name} does not line up with the first triangle at origin {origin}. Give the same origins and ages."
        )
    return other


def _axis(index: Any, pandas: Any) -> Any:
    return None if index.equals(pandas.RangeIndex(len(index))) else index


def _labels(labels: Iterable[Any] | None) -> list[Label] | None:
    if labels is None:
        return None
    return [_label(label) for label in labels]


def _label(label: Any) -> Label:
    if isinstance(label, np.generic):
        label = label.astype("datetime64[D]").item() if isinstance(label, np.datetime64) else label.item()
    return label if isinstance(label, (float, str, int, datetime.date)) and label == label else str(label)
