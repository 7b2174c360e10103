"""Tables that one of our formulas spilled, read back as another's input."""

import numpy as np

from xl_reserve.economics.given_payments import Square
from xl_reserve.errors import InputError
from xl_reserve.methods.schedule import CashFlows
from xl_reserve.text import key, spell
from xl_reserve_udfs.cells.values import Grid, filled, is_error, without_blank_columns
from xl_reserve_udfs.inputs.reading import Reading
from xl_reserve_udfs.inputs.vectors import grid_numbers, numbers, read_vector
from xl_reserve_udfs.reader.grids import find_layout
from xl_reserve_udfs.reader.vocabulary import is_total


def trimmed(name: str, grid: Grid) -> Grid:
    """The table without blank margins. If it is a refusal, its message is passed on."""
    table = without_blank_columns([row for row in grid if filled(row)])
    if is_error(table[0][0]):
        cause = table[0][1] if len(table[0]) == 2 else "Correct the formula that it refers to."
        raise InputError(f"{name} is the error {table[0][0]}. {cause}")
    return table


def headings(table: Grid) -> list[str]:
    return [key(spell(cell)) for cell in table[0]]


def read_cash_flows(name: str, table: Grid, reading: Reading) -> CashFlows:
    """A Cash flows table, or a bare row or column of payments."""
    if headings(table)[:2] != ["period", "payment"]:
        return CashFlows(read_vector(name, table, reading))
    rows = [row for row in table[1:] if not is_total(row[0])]
    ends, payments = (
        numbers([row[at] for row in rows], reading, lambda row: f"Row {row + 2} of {name}") for at in (0, 1)
    )
    if not rows or not ends[0] > 0 or not np.allclose(ends, ends[0] * np.arange(1, len(ends) + 1), rtol=0.01):
        raise InputError(f"The periods of {name} must be their ends in years, in equal steps: 1, 2, 3 or 0.25, 0.5.")
    errors = [[row[at]] for row in rows for at, heading in enumerate(headings(table)) if heading == "unpaidse"]
    return CashFlows(
        payments, 12 * float(ends[-1]) / len(ends), grid_numbers(name, errors, reading).ravel() if errors else None
    )


def read_projection(name: str, grid: Grid, reading: Reading) -> Square | CashFlows:
    table = trimmed(name, grid)
    if headings(table)[:2] == ["period", "payment"] or min(len(table), len(table[0])) == 1:
        return read_cash_flows(name, table, reading)
    if "reserve" in headings(table):
        raise InputError(f'{name} is a Summary table. Give the method\'s "Projection" or "Cash flows" table.')
    layout = find_layout(name, table)
    ultimate = [at for at, heading in layout.beside.items() if key(heading) == "ultimate"]
    columns = layout.columns + ultimate
    return Square(
        grid_numbers(name, [[table[row][at] for at in columns] for row in layout.rows], reading), bool(ultimate)
    )
