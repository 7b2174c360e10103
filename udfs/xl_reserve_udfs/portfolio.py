"""A portfolio from cells: one triangle a sheet, or a listing with a segment column. Each book runs on its own."""

import multiprocessing
import os
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np

from xl_reserve.errors import InputError, ReserveError
from xl_reserve.keywords import keywords
from xl_reserve.models.recommended import recommended_range
from xl_reserve.reports.portfolio import Portfolio, Segment, segment
from xl_reserve.text import key, some, spell
from xl_reserve.uncertainty.batches import report_progress, watched
from xl_reserve_udfs.cells.headings import is_total
from xl_reserve_udfs.cells.liability import read_correlation
from xl_reserve_udfs.cells.numbers import is_number
from xl_reserve_udfs.cells.reading import Reading
from xl_reserve_udfs.cells.values import Cell, Grid, filled, is_blank, is_error
from xl_reserve_udfs.options import OPTIONS, TRIANGLE_OPTIONS
from xl_reserve_udfs.reader.listings.headings import HEADING_ROWS
from xl_reserve_udfs.reporting import Given, report_inputs
from xl_reserve_udfs.settings import sort_settings

_NAMES = (*keywords(recommended_range), *TRIANGLE_OPTIONS, "date_order", "percentiles", "confidence")
_OPTIONS = {name: OPTIONS[name] for name in _NAMES if name in OPTIONS}
CORRELATION_SHEET = "correlation"
_SEGMENT_HEADINGS = ("segment", "line", "lob", "lineofbusiness", "class", "portfolio", "book")
_WORTH_PROCESSES = 40  # Fewer books are done before the processes would have started.


@dataclass(frozen=True)
class Book:
    name: str
    grid: Grid
    options: Grid
    columns: list[str] | None = None
    as_at: Cell = None


def split_listing(grid: Grid, wanted: Sequence[str] = ()) -> dict[str, Grid] | None:
    """Each segment's rows under the headings, without the segment columns. None if it has no such column."""
    for header, row in enumerate(grid[:HEADING_ROWS]):
        keys = [key(spell(cell)) for cell in row]
        names = [key(name) for name in wanted] or [name for name in keys if name in _SEGMENT_HEADINGS]
        if names and set(names) <= set(keys) and len(filled(row)) - len(names) >= 3 and not any(map(is_number, row)):
            columns = [keys.index(name) for name in names]
            rest = [at for at in range(len(row)) if at not in columns]
            books: dict[str, Grid] = {}
            spellings: dict[str, str] = {}  # Case, spacing and a final point do not make another segment.
            for line in grid[header + 1 :]:
                if filled(line) and not is_total(line[0]):
                    name = " ".join("(blank)" if line[at] is None else spell(line[at]).strip() for at in columns)
                    name = spellings.setdefault(
                        " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip("."), name
                    )
                    books.setdefault(name, [[row[at] for at in rest]]).append([line[at] for at in rest])
            return books
    if wanted:
        raise InputError(f"No row of headings has {some(wanted)}. Check --segment.")
    return None


def books_in(sheets: Mapping[str, Grid], segments: Sequence[str] = ()) -> dict[str, Grid]:
    """The segments of the listings if there are any, and otherwise each sheet that has numbers."""
    with_numbers = {
        name: grid
        for name, grid in sheets.items()
        if any(any(map(is_number, row)) or is_error(row[0]) for row in grid[:1300])
    }
    books: dict[str, Grid] = {}
    for name, grid in with_numbers.items():
        parts = split_listing(grid, segments)
        prefix = f"{name}: " * (len(with_numbers) > 1)
        books |= {name: grid} if parts is None else {prefix + label: rows for label, rows in parts.items()}
    if not books:
        raise InputError(
            "No sheet holds numbers. Give one triangle a sheet, or a listing with a column headed Segment."
        )
    return books


def run_portfolio(
    title: str,
    grids: Mapping[str, Grid],
    correlation: Grid | None = None,
    options: Grid | None = None,
    *,
    columns: list[str] | None = None,
    as_at: Cell = None,
) -> Portfolio:
    settings = sort_settings(_OPTIONS, options or [])
    if settings.ignored:
        raise InputError(f"A portfolio has no use for the options {some(settings.ignored)}. Remove them.")
    given: Any = (
        None
        if correlation is None or is_blank(correlation)
        else read_correlation("correlation", correlation, Reading({}, names=list(grids)))
    )
    books = [Book(name, grid, options or [], columns, as_at) for name, grid in grids.items()]
    segments = []
    for done in _each(books):
        segments.append(done)
        report_progress("Segments", len(segments), len(books))
    return Portfolio.of(title, segments, given, settings.options)


def _each(books: Sequence[Book]) -> Iterator[Segment]:
    cores = min(os.cpu_count() or 1, 16)
    if len(books) < _WORTH_PROCESSES or cores == 1:
        yield from map(_one, books)
        return
    pool = ProcessPoolExecutor(cores, multiprocessing.get_context("spawn"))
    try:
        yield from pool.map(_one, books, chunksize=4)
    finally:
        pool.shutdown(cancel_futures=True)


def _one(book: Book) -> Segment:
    if sum(map(bool, map(filled, book.grid))) == 2:
        return Segment(book.name, ("It has only one row. If it is part of another segment, correct its name.",))
    try:
        with watched(None), np.errstate(all="ignore"):
            inputs = report_inputs(
                {"triangle": Given(book.grid, book.name)}, "", book.options, columns=book.columns, as_at=book.as_at
            )
            return segment(book.name, inputs.triangle._noted(inputs.notes), inputs.options)
    except ReserveError as error:
        return Segment(book.name, (str(error),))
