"""A rectangle of cells held by column, so that a million rows cost little time or memory."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xl_reserve.arrays import Floats, Ints
from xl_reserve_udfs.cells.values import Cell, Grid

NUMBER = -1  # The code of a row that holds a number.


@dataclass(frozen=True, eq=False)
class Column:
    """Row i holds ``numbers[i]`` if its code is NUMBER, and otherwise ``others[codes[i]]``.

    ``numbers`` is NaN in those other rows. ``others`` are the texts, dates and the blank, each listed once.
    """

    numbers: Floats
    others: list[Cell]
    codes: Ints

    @classmethod
    def of(cls, cells: Sequence[Cell]) -> "Column":
        places: dict[Cell, int] = {}
        codes = [NUMBER if type(cell) is float else places.setdefault(cell, len(places)) for cell in cells]
        numbers = [cell if type(cell) is float else np.nan for cell in cells]
        return cls(np.array(numbers, dtype=float), list(places), np.array(codes, dtype=np.intp))

    def __len__(self) -> int:
        return len(self.codes)

    def cells(self) -> list[Cell]:
        pairs = zip(self.numbers.tolist(), self.codes.tolist())
        return [number if code == NUMBER else self.others[code] for number, code in pairs]

    def take(self, rows: Ints | slice) -> "Column":
        """Some of the rows. ``others`` may then list cells that no row holds."""
        return Column(self.numbers[rows], self.others, self.codes[rows])


@dataclass(frozen=True, eq=False)
class Area:
    """Columns of equal length."""

    columns: list[Column]

    @classmethod
    def of(cls, grid: Grid) -> "Area":
        return cls([Column.of(cells) for cells in zip(*grid)])

    @property
    def height(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def take(self, rows: Ints | slice) -> "Area":
        return Area([column.take(rows) for column in self.columns])

    def grid(self) -> Grid:
        return [list(row) for row in zip(*(column.cells() for column in self.columns))]
