"""The inputs of a close: ultimates from any method, today's diagonal, labels, and the other side of a sum."""

from xl_reserve.arrays import Floats
from xl_reserve.triangles.triangle import Triangle
from xl_reserve.valuation.liability import Draws
from xl_reserve_udfs.cells.values import Cell, Grid, filled, transposed
from xl_reserve_udfs.inputs.liability import read_liability
from xl_reserve_udfs.inputs.reading import Reading
from xl_reserve_udfs.inputs.spilled import headings, trimmed
from xl_reserve_udfs.inputs.triangle import read_triangle
from xl_reserve_udfs.inputs.vectors import read_by_origin, read_entries, read_oldest_first
from xl_reserve_udfs.reader.kinds import is_word
from xl_reserve_udfs.reader.vocabulary import is_total


def read_selected(name: str, grid: Grid, reading: Reading) -> Floats:
    """By origin, or the Ultimate column of any method's Summary."""
    return read_by_origin(name, _column_of(name, grid, "ultimate", reading), reading)


def read_selected_or_draws(name: str, grid: Grid, reading: Reading) -> Floats | Draws:
    table = trimmed(name, grid)
    if headings(table)[-1] == "total" and len(table) > 2 < len(table[0]):
        given = read_liability(name, grid, reading)
        if isinstance(given, Draws):
            return given
    return read_selected(name, grid, reading)


def read_reserve_part(name: str, grid: Grid, reading: Reading) -> Floats:
    """A total, a column, or the column of this name in XLR_UNPAID's Summary."""
    return read_oldest_first(name, _column_of(name, grid, name, reading), reading)


def read_operand(name: str, grid: Grid, reading: Reading) -> Triangle | Floats:
    """A triangle, one figure an origin, or one number."""
    table = trimmed(name, grid)
    is_staircase = len({len(filled(row)) for row in table[1:] or table}) > 1 or table[-1][-1] is None
    if min(len(table), len(table[0])) > 2 or (min(len(table), len(table[0])) == 2 and is_staircase):
        return read_triangle(name, grid, reading)
    return read_by_origin(name, grid, reading)


def read_labels(name: str, grid: Grid, reading: Reading) -> list[Cell]:
    """Periods or dates in a row or a column, without a heading, a total or the blanks at either end."""
    labels = [cell for cell in read_entries(name, trimmed(name, grid), reading) if not is_total(cell)]
    is_heading = bool(labels) and is_word(labels[0]) and not any(letter.isdigit() for letter in str(labels[0]))
    return labels[1:] if is_heading else labels


def read_groups(name: str, grid: Grid, reading: Reading) -> list[Cell]:
    """A label for each origin, perhaps under a heading. Blanks keep their places."""
    labels = read_entries(name, grid, reading)
    origins = len(reading.triangle_for(name).triangle.origins)
    return labels[1:] if len(labels) == origins + 1 else labels


def _column_of(name: str, grid: Grid, heading: str, reading: Reading) -> Grid:
    table = trimmed(name, grid)
    top = headings(table)
    if top[0] != "origin" or heading not in top or len(top) < 3:
        return grid
    rows = [[row[0], row[top.index(heading)]] for row in table if not is_total(row[0])]
    is_labelled = reading.placed is None or reading.placed.layout.label_column is not None
    return rows if is_labelled else transposed(transposed(rows)[1:])
