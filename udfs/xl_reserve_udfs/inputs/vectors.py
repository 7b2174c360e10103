"""Ranges that hold one number, a row of factors, figures by origin, or a grid beside the triangle."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from xl_reserve.arrays import Floats
from xl_reserve.errors import InputError
from xl_reserve.notes import assumed
from xl_reserve.text import counted, key, some, spell
from xl_reserve.triangles.labels import Periods, read_periods
from xl_reserve.triangles.triangle import Triangle
from xl_reserve_udfs.cells.numbers import decimal_mark, is_dash, is_number, number
from xl_reserve_udfs.cells.totals import is_sum
from xl_reserve_udfs.cells.values import (
    Cell,
    Grid,
    filled,
    not_a_number,
    one_cell,
    transposed,
    without_blank_columns,
)
from xl_reserve_udfs.inputs.reading import Reading
from xl_reserve_udfs.reader.axes import heads_columns, side_kind
from xl_reserve_udfs.reader.kinds import is_word
from xl_reserve_udfs.reader.vocabulary import is_total


def read_word(name: str, grid: Grid, reading: Reading) -> str:
    return spell(cell) if not isinstance(cell := one_cell(name, grid), str) else cell.strip()


def read_scalar(name: str, grid: Grid, reading: Reading) -> Cell:
    """One number, with or without a heading. A word is passed on for the method to judge."""
    cells = [cell for row in grid for cell in filled(row)]
    cell = one_cell(name, [cells[1:]] if len(cells) == 2 and is_word(cells[0]) else grid)
    return number(cell) if is_number(cell) else cell


def read_vector(name: str, grid: Grid, reading: Reading) -> Floats:
    """A row or a column, after any heading, or beside its labels. Blanks keep their places."""
    lines = _lines(grid)
    if _has_labels(lines):
        labels, cells = lines
        places = [at for at, label in enumerate(labels) if label is not None and not is_total(label)]
        cells = [cells[at] for at in places if not (at == places[0] and is_word(cells[at]))]
        if cells and cells[0] is None:
            label = labels[places[0]]
            if is_word(label) and not heads_columns([label]):
                cells = cells[1:]
    else:
        cells = _after_heading(_one_line(name, lines))
    return numbers(cells, reading, lambda at: f"Value {at + 1} of {name}")


class ByPeriod(NamedTuple):
    values: Floats
    newest_first: bool | None  # By its labels, or None if it has none.
    months: int | None = None  # The length of a period, if the labels show it.
    end: int | None = None  # The month at which the newest period ends, likewise.


def read_by_period(name: str, grid: Grid, reading: Reading) -> ByPeriod:
    lines, values = _lines(grid), read_vector(name, grid, reading)
    if not _has_labels(lines):
        return ByPeriod(values, None)
    periods = _labelled_periods(lines[0])
    if periods is None or periods.months is None:
        return ByPeriod(values, is_newest_first(lines[0]))
    return ByPeriod(
        values, is_newest_first(lines[0]), periods.months, max(periods.starts(periods.months)) + periods.months
    )


def read_oldest_first(name: str, grid: Grid, reading: Reading) -> Floats:
    """A vector by period. One whose labels run from the newest to the oldest is turned round."""
    return _oldest_first(name, read_by_period(name, grid, reading), reading)


def _oldest_first(name: str, series: ByPeriod, reading: Reading) -> Floats:
    if not series.newest_first:
        return series.values
    reading.notes.append(assumed(f"The labels of {name} run from newest to oldest, so it is read from its end."))
    return series.values[::-1]


def read_by_diagonal(name: str, grid: Grid, reading: Reading) -> Floats:
    """A vector by calendar period from the triangle's first diagonal. Dated labels say where in it that lies."""
    series = read_by_period(name, grid, reading)
    values = _oldest_first(name, series, reading)
    calendar = reading.triangle_for(name).triangle.calendar
    if series.months is None or series.end is None or not calendar.dated:
        return values
    if series.months != calendar.dev_months:
        raise InputError(
            f"{name} is by periods of {counted(series.months, 'month')}, but the triangle's diagonals are "
            f"{counted(calendar.dev_months, 'month')} apart. Give one value for each diagonal."
        )
    later = int((series.end - calendar.dates()[0, 0]) // series.months)
    if not 0 <= later < len(values):
        raise InputError(f"The labels of {name} do not include the triangle's first period. Start it there, or before.")
    return values[-later - 1 :]


def is_newest_first(labels: list[Cell]) -> bool:
    periods = _labelled_periods(labels)
    return periods is not None and periods.marks[0] > periods.marks[-1]


def _labelled_periods(labels: list[Cell]) -> Periods | None:
    """The periods that they name, perhaps under a heading or above a total."""
    cells = [label for label in filled(labels) if not is_total(label)]
    return read_periods(cells) or read_periods(cells[1:])


def read_by_origin(name: str, grid: Grid, reading: Reading) -> Floats:
    """Figures in the order of the triangle's rows. Where they have labels, those decide."""
    placed = reading.triangle_for(name)
    triangle, layout = placed.triangle, placed.layout
    lines = _lines(grid)
    if len(lines) > 1:
        return _by_label(name, lines, reading) if layout.label_column is not None else read_vector(name, grid, reading)
    (cells,) = lines
    first, rows = layout.rows[0], set(layout.rows)
    others = [cell for at, cell in enumerate(cells) if at not in rows]
    beside = len(cells) == placed.shape[0] and not any(map(is_number, cells[:first]))
    if beside and not any(map(is_number, others)) and not is_word(cells[first]):
        cells = [cells[row] for row in layout.rows]
    else:
        cells = _after_heading(cells)
    values = numbers(cells, reading, lambda at: f"Value {at + 1} of {name}")

    origins, given = len(triangle.origins), np.flatnonzero(~np.isnan(values))
    if not given.size or len(values) in (origins, len(layout.rows)):
        return values
    start, end = given[0], given[-1] + 1
    if end - start == origins + 1 > 2 and is_sum(values[end - 1], np.nan_to_num(values[start : end - 1]).tolist()):
        reading.notes.append(assumed(f"The last value of {name} is the sum of the others, and is left out."))
        end -= 1
    if end - start in (origins, len(layout.rows)):
        return values[start:end]
    return values[: max(end, min(origins, len(values)))]


def read_columns_by_origin(name: str, grid: Grid, reading: Reading) -> Floats:
    """Like ``read_by_origin``, for one column or several side by side, which may share a column of labels."""
    lines = _lines(grid)
    has_labels = len(lines) > 1 and side_kind(lines[0]) is not None
    labels, columns = (lines[:1], lines[1:]) if has_labels else ([], lines)
    return np.transpose([read_by_origin(name, transposed([*labels, each]), reading) for each in columns])


def read_weights(name: str, grid: Grid, reading: Reading) -> Floats:
    """A grid over the link ratios: bare, labelled like XLR_RATIOS, or the same shape as the triangle's range."""
    placed = reading.triangle_for(name)
    triangle, layout = placed.triangle, placed.layout
    margin = [cell for row in grid[: layout.rows[0]] for cell in row] + [
        row[at] for row in grid for at in range(min(layout.columns[0], len(row)))
    ]
    if (len(grid), len(grid[0])) == placed.shape and not {0.0, 1.0} & set(margin) - set(triangle.origins) - set(
        triangle.ages
    ):
        grid = [[grid[row][column] for column in layout.columns] for row in layout.rows]
    else:
        grid = _without_labels(name, grid, triangle)
    return grid_numbers(name, grid, reading)


def grid_numbers(name: str, grid: Grid, reading: Reading) -> Floats:
    width = len(grid[0]) if grid else 0
    cells = [cell for row in grid for cell in row]
    flat = numbers(cells, reading, lambda at: f"Row {at // width + 1}, column {at % width + 1} of {name}")
    return flat.reshape(len(grid), width)


def numbers(cells: list[Cell], reading: Reading, where: Callable[[int], str]) -> Floats:
    """NaN for each blank or dash."""
    mark = decimal_mark(cells, reading.options.get("decimal"))
    values = [number(cell, mark) for cell in cells]
    for at, (cell, value) in enumerate(zip(cells, values)):
        if value is None and cell is not None and not is_dash(cell):
            raise not_a_number(cell, where(at))
    return np.array(values, dtype=float)


def label_keys(labels: list[Cell]) -> list[object]:
    """Labels as they are compared, so that 2020, "2020" and "AY 2020" match."""
    periods = read_periods(labels)
    return list(periods.starts(periods.months or 12)) if periods else [key(spell(label)) for label in labels]


def _lines(grid: Grid) -> Grid:
    """The filled columns or the filled rows, whichever are fewer."""
    rows, columns = [row for row in grid if filled(row)], transposed(without_blank_columns(grid))
    if len(rows) == len(columns) == 1:
        return rows if len(grid[0]) > len(grid) else columns
    return rows if len(rows) < len(columns) else columns


def _has_labels(lines: Grid) -> bool:
    return len(lines) == 2 and bool(side_kind(lines[0]) or heads_columns(lines[0], 2))


def _one_line(name: str, lines: Grid) -> list[Cell]:
    if len(lines) == 2 and not any(map(is_number, lines[0])):
        return lines[1]
    if len(lines) > 1:
        raise InputError(f"{name} must be one row or one column, but is a grid. Check the order of the arguments.")
    return lines[0]


def _after_heading(cells: list[Cell]) -> list[Cell]:
    first = next((at for at, cell in enumerate(cells) if cell is not None), 0)
    return cells[first + 1 :] if is_word(cells[first]) and len(cells) > first + 1 else cells


def _by_label(name: str, lines: Grid, reading: Reading) -> Floats:
    triangle = reading.triangle_for(name).triangle
    named = [line for line in lines[1:] if key(spell(filled(line)[0])) == key(name)]
    labels, cells = lines[0], named[0] if named else _one_line(name, lines[1:])
    pairs = [(label, cell) for label, cell in zip(labels, cells) if label is not None and not is_total(label)]
    if pairs:
        label, value = pairs[0][:2]
        is_title = value is None and is_word(label) and not read_periods([label])
        if is_word(value) or is_title:
            pairs = pairs[1:]
    keys, wanted = label_keys([label for label, _ in pairs]), label_keys(list(triangle.origins))
    if len(set(keys)) < len(keys) or not set(keys) & set(wanted):
        raise InputError(
            f"The labels of {name} ({some(label for label, _ in pairs)}) do not match the triangle's origins "
            f"({some(triangle.origins)}). Give one row or column of values, or labels that match."
        )
    values = dict(
        zip(keys, numbers([cell for _, cell in pairs], reading, lambda at: f"{name} for {spell(pairs[at][0])}"))
    )
    return np.array([values.get(origin, np.nan) for origin in wanted])[triangle.as_given.order]


def _without_labels(name: str, grid: Grid, triangle: Triangle) -> Grid:
    top = filled(grid[0][1:])
    are_ages = len(top) > 1 and top in (list(triangle.ages[: len(top)]), list(triangle.ages[1:]))
    if top and (all(map(is_word, top)) or are_ages):
        grid = grid[1:]
    side = filled([row[0] for row in grid])
    origins: list[Cell] = [triangle.origins[at] for at in triangle.as_given.order]
    shared = min(len(side), len(origins))
    if shared > 1 and label_keys(side[:shared]) == label_keys(origins[:shared]):
        return [row[1:] for row in grid]
    if len(side) > 1 and side_kind(side) in ("periods", "years"):
        raise InputError(f"The origins of {name} ({some(side)}) differ from the triangle's ({some(origins)}).")
    return grid


def read_matrix(name: str, grid: Grid, reading: Reading) -> Floats:
    """Numbers without blank margins, a row of headings or a column of names."""
    rows = without_blank_columns([row for row in grid if filled(row)])
    rows = rows[1:] if len(rows) > 1 and all(map(is_word, filled(rows[0]))) else rows
    named = len(rows[0]) > 1 and all(is_word(row[0]) for row in rows)
    return grid_numbers(name, [row[named:] for row in rows], reading)


def read_entries(name: str, grid: Grid, reading: Reading) -> list[Cell]:
    """A row or a column of words. Blanks keep their places."""
    return _one_line(name, _lines(grid))


def read_text(name: str, grid: Grid, reading: Reading) -> str:
    """The filled cells, one a line."""
    return "\n".join(cell if isinstance(cell, str) else spell(cell) for row in grid for cell in filled(row))
