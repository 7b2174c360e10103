"""A file's cells, by reference or by name."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from xl_reserve.errors import InputError, LimitError
from xl_reserve.notes import Note
from xl_reserve.text import some, spell
from xl_reserve_udfs.cells.area import Area
from xl_reserve_udfs.cells.values import MAX_CELLS, SPARE, UNCALCULATED, Cell, Grid

MAX_ROWS, MAX_COLUMNS = 1_048_576, 16_384
_SHEET = r"(?:(?:'(?P<quoted>(?:[^']|'')+)'|(?P<plain>[^!']+))!)?"
_CORNER = r"\$?([A-Za-z]{1,3})?\$?(\d{1,7})?"
_AREA = re.compile(rf"{_SHEET}(?P<area>[$A-Za-z]*\d*(?::[$A-Za-z]*\d*)?)(?P<spill>#)?")

Position = tuple[int, int]  # Row and column, from 0.


@dataclass(frozen=True)
class Sheet:
    """Rows may differ in length. ``spills`` gives the last cell of each array formula, by its first."""

    rows: Sequence[Sequence[Cell]]
    uncalculated: frozenset[Position] = frozenset()
    spills: dict[Position, Position] = field(default_factory=dict)


class Source:
    """``names`` maps each defined name, in lower case, to what it refers to. Sheets load when first used."""

    def __init__(
        self, label: str, sheets: list[str], load: Callable[[str], Sheet], names: dict[str, str] | None = None
    ) -> None:
        self.label, self.sheets, self.names = label, sheets, names or {}
        self.notes: tuple[Note, ...] = ()
        self.hidden: frozenset[str] = frozenset()
        self._load = load
        self._loaded: dict[str, Sheet] = {}
        self.default_sheet: str | None = sheets[0] if len(sheets) == 1 else None

    def sheet(self, name: str) -> Sheet:
        known = self._sheet_name(name)
        if known not in self._loaded:
            self._loaded[known] = self._load(known)
        return self._loaded[known]

    def area(self, name: str) -> Area:
        """A whole sheet from A1. A formula with no saved value is the cell ``UNCALCULATED``."""
        sheet = self.sheet(name)
        height = max([len(sheet.rows), *(row + 1 for row, _ in sheet.uncalculated)])
        width = max([0, *map(len, sheet.rows), *(column + 1 for _, column in sheet.uncalculated)])
        grid: Grid = [[*row, *[None] * (width - len(row))] for row in sheet.rows]
        grid += [[None] * width for _ in range(height - len(grid))]
        for row, column in sheet.uncalculated:
            grid[row][column] = UNCALCULATED
        return Area.of(grid)

    def knows(self, text: str) -> bool:
        """Whether the text is meant as a reference: a name, a sheet, or cells such as B2 or Paid!A1:K11."""
        lowered = text.strip().casefold()
        cells = re.fullmatch(rf"{_SHEET}\$?[a-z]{{1,3}}(\$?\d+(#|:\$?[a-z]{{1,3}}\$?\d+)?|:\$?[a-z]{{1,3}})", lowered)
        return lowered in self.names or lowered in map(str.casefold, self.sheets) or cells is not None

    def read(self, reference: str) -> Grid:
        """A defined name, a whole sheet, or an area. Far blank rows and columns are left off."""
        reference = reference.strip().removeprefix("=")
        target = self.names.get(reference.casefold())
        if target is None and reference.casefold() in map(str.casefold, self.sheets):
            return self.block(reference, (0, 0), None)
        match = _AREA.fullmatch(target or reference)
        corners = _corners(match["area"]) if match else None
        if match is None or corners is None:
            if target is not None:
                return _constant(reference, target)
            raise InputError(
                f'{self.label} has no range, sheet or name "{spell(reference)}". Its sheets: {some(self.sheets, 8)}.'
            )
        name = (match["quoted"] or "").replace("''", "'") or match["plain"] or self._only_sheet(reference)
        first, last = corners
        return self.block(name, first, self.sheet(name).spills.get(first, last) if match["spill"] else last)

    def block(self, name: str, first: Position, last: Position | None) -> Grid:
        """The cells from one corner to the other, or to the end of the sheet."""
        sheet, (top, left) = self.sheet(name), first
        used = len(sheet.rows) - 1, max(map(len, sheet.rows), default=0) - 1
        bottom, right = used if last is None else last
        bottom, right = (
            max(start, end if end < far + SPARE else far) for start, end, far in zip(first, (bottom, right), used)
        )
        for row, column in sorted(sheet.uncalculated):
            if top <= row <= bottom and left <= column <= right:
                raise InputError(
                    f"{self._sheet_name(name)}!{column_letters(column)}{row + 1} is a formula with no saved "
                    "value. Open the "
                    "workbook in Excel, let it calculate, and save it."
                )
        height, width = bottom - top + 1, right - left + 1
        if height * width > MAX_CELLS:
            raise LimitError(f"{height:,} rows by {width:,} columns are too many to read. Give the range of the data.")
        rows = [list(row[left : right + 1]) for row in sheet.rows[top : bottom + 1]]
        rows += [[] for _ in range(height - len(rows))]
        return [row if len(row) == width else row + [None] * (width - len(row)) for row in rows]

    def filled_sheets(self) -> Iterator[str]:
        return (name for name in self.sheets if self.sheet(name).rows or self.sheet(name).uncalculated)

    def _sheet_name(self, name: str) -> str:
        known = next((sheet for sheet in self.sheets if sheet.casefold() == name.casefold()), None)
        if known is None:
            raise InputError(f'{self.label} has no sheet "{spell(name)}". Its sheets: {some(self.sheets, 8)}.')
        return known

    def _only_sheet(self, reference: str) -> str:
        candidates = [self.default_sheet] if self.default_sheet else list(self.filled_sheets()) or self.sheets[:1]
        if len(candidates) > 1:
            raise InputError(
                f"{self.label} has several sheets ({some(candidates, 8)}). Say which holds {reference}, as in "
                f"'{candidates[0]}'!{reference}."
            )
        return candidates[0]


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _corners(area: str) -> tuple[Position, Position] | None:
    matches = [re.fullmatch(_CORNER, corner) for corner in area.split(":")]
    parts = [match.groups() for match in matches if match and any(match.groups())]
    if len(parts) < len(matches) or (len(parts) == 1 and not all(parts[0])):
        return None
    rows = [int(row) - 1 for _, row in parts if row] or [0, MAX_ROWS - 1]
    columns = [
        sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters.upper()))) - 1
        for letters, _ in parts
        if letters
    ] or [0, MAX_COLUMNS - 1]
    if min(rows) < 0 or max(rows) >= MAX_ROWS or max(columns) >= MAX_COLUMNS:
        return None
    return (min(rows), min(columns)), (max(rows), max(columns))


def _constant(name: str, formula: str) -> Grid:
    """A name defined as a number or as text."""
    if re.fullmatch(r'-?[\d.]+%?|"[^"]*"', formula):
        return [[formula.strip('"')]]
    raise InputError(f"The name {name} refers to {spell(formula)}, which is not one plain range. Redefine it.")
