"""Each book's triangle."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from xl_reserve.errors import InputError, ReserveError
from xl_reserve.notes import warning
from xl_reserve.text import some
from xl_reserve.triangles.triangle import Triangle
from xl_reserve_udfs.cells.values import Cell, Grid, filled
from xl_reserve_udfs.gathering.portfolio.books import Book
from xl_reserve_udfs.gathering.report import Given, report_inputs
from xl_reserve_udfs.reader.listings import Listing, Selection
from xl_reserve_udfs.reader.listings.measures import basis_of, kind_of, line_of, measure_named
from xl_reserve_udfs.reader.vocabulary import measure_of

_UNNAMED_SHEET = re.compile(r"(sheet|tabelle|feuil|hoja|foglio|blad) ?\d*")
_TITLE_ROWS = 4
_ONE_ROW = "It has only one row. If it is part of another segment, correct its name."


@dataclass(frozen=True, eq=False)
class ReadBook:
    """``line`` is its name without the ``words`` that say what is measured. A failure's triangle is its cause."""

    name: str
    label: str
    line: str
    words: str
    triangle: Triangle | str


def read_book(book: Book, option_cells: Grid, options: Mapping[str, Any], as_at: Cell) -> ReadBook:
    cells, title = book.cells, ""
    triangle: Triangle | str
    try:
        with np.errstate(all="ignore"):
            if isinstance(cells, InputError):
                triangle = str(cells)
            elif isinstance(cells, Listing):
                triangle, title = _from_listing(cells, options, as_at)
            elif sum(map(bool, map(filled, cells))) == 2:
                triangle = _ONE_ROW
            else:
                title = _title(cells)
                inputs = report_inputs({"triangle": Given(cells, book.name)}, "", option_cells, as_at=as_at)
                triangle = inputs.triangle.with_notes(inputs.notes)
    except ReserveError as error:
        triangle = str(error)
    line = line_of(book.name)
    if _UNNAMED_SHEET.fullmatch(line) and kind_of(title):
        line = line_of(title)
    # A listing's own heading outranks the name of a segment, which may end in "Inc".
    is_headed = isinstance(cells, Listing) and measure_named(title) and not measure_of(book.name)
    words = book.name if kind_of(book.name) and not is_headed else title
    if is_headed and (basis := basis_of(book.name)):
        words = f"{words} {basis}"
    return ReadBook(book.name, book.label, line, words, triangle)


def _from_listing(listing: Listing, options: Mapping[str, Any], as_at: Cell) -> tuple[Triangle, str]:
    if listing.table.area.height == 1:
        raise InputError(_ONE_ROW)
    selections = listing.selections()
    chosen = _plainly_meant(selections)
    triangle = chosen.triangle(options, as_at)
    if others := [each for each in selections if each is not chosen]:
        text = (
            f"The listing's paid amounts are used ({chosen.name}), and not {some(each.name for each in others)}. "
            f"To use others, add flags such as {others[0].flags}."
        )
        triangle = triangle.with_notes([warning(text)])
    return triangle, chosen.words


def _plainly_meant(selections: list[Selection]) -> Selection:
    paid = [each for each in selections if each.measure == "paid"]
    if len(selections) == 1 or len(paid) == 1:
        return (paid or selections)[0]
    choices = "; ".join(each.flags for each in selections[:6])
    raise InputError(f"The listing holds several measures, which are not to be added. Choose one: {choices}.")


def _title(grid: Grid) -> str:
    """The first words at the top that say what is measured. A column's heading beside the ages does not."""
    firsts = [filled(row)[0] for row in grid[:_TITLE_ROWS] if filled(row)]
    return next((cell for cell in firsts if isinstance(cell, str) and kind_of(cell)), "")
