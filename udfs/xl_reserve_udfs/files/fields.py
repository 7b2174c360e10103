"""Delimited text split into columns of fields: by the csv module if it is short, and by pandas if it is long."""

import csv
import io
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from xl_reserve.arrays import Ints
from xl_reserve.errors import InputError, LimitError, ReserveError
from xl_reserve_udfs.cells.values import MAX_CELLS
from xl_reserve_udfs.files.sheet import MAX_ROWS

LONG_TEXT = 3_000_000  # Characters. A shorter text is split in less time than pandas takes to import.
_FIRST_ROWS, _FIRST_CHARACTERS = 1000, 1_000_000  # Where the number of columns is taken from.


@dataclass(frozen=True, eq=False)
class Fields:
    """One column. Row i holds ``texts[codes[i]]``."""

    texts: list[str]
    codes: Ints

    @classmethod
    def of(cls, fields: Sequence[str]) -> "Fields":
        places: dict[str, int] = {}
        codes = [places.setdefault(field, len(places)) for field in fields]
        return cls(list(places), np.array(codes, dtype=np.intp))


def split(label: str, text: str, delimiter: str) -> list[Fields]:
    """Short rows are filled out with empty fields."""
    if text.count(delimiter) > MAX_CELLS:
        raise _too_many_cells(label)
    try:
        columns = split_by_pandas(text, delimiter) if len(text) > LONG_TEXT else None
        return _split_by_csv(label, text, delimiter) if columns is None else columns
    except ReserveError:
        raise
    except (csv.Error, ValueError) as error:
        raise InputError(f"{label} cannot be read as CSV: {error}. Check its quotation marks.") from None


def split_by_pandas(text: str, delimiter: str) -> list[Fields] | None:
    """None for a text that pandas might split otherwise than the csv module does, or that is too large."""
    import pandas as pd

    width = max(map(len, itertools.islice(_rows(text[:_FIRST_CHARACTERS], delimiter), _FIRST_ROWS)))
    lines = text.count("\n") + 1
    has_bare_returns = "\r" in text and text.count("\r") != text.count("\r\n")
    if has_bare_returns or not delimiter.isascii() or lines > MAX_ROWS or not 0 < lines * width <= MAX_CELLS:
        return None
    try:
        frame = pd.read_csv(
            io.BytesIO(text.encode()),
            sep=delimiter,
            header=None,
            names=range(width),
            dtype=object,  # Which fields are numbers is decided later, by the same rules for every file.
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=delimiter != " ",
            low_memory=False,  # In batches, pandas can cut a long row short without saying so.
        )
    except ValueError:  # A later row is longer than the first ones, or a quotation is never closed.
        return None
    columns = []
    for at in range(width):
        codes, texts = pd.factorize(frame.pop(at).to_numpy())
        columns.append(Fields([*texts.tolist(), ""], codes))  # A missing field has the code -1.
    return columns


def _split_by_csv(label: str, text: str, delimiter: str) -> list[Fields]:
    # The added line is an empty row, unless an open quotation takes it in.
    rows = list(itertools.islice(_rows(text + "\n\n", delimiter), MAX_ROWS + 2))
    if len(rows) > MAX_ROWS + 1:
        raise LimitError(f"{label} has over {MAX_ROWS:,} rows, which is the limit. Add up repeated rows first.")
    if not rows[-1]:
        rows.pop()
    elif len(rows[-1][-1].strip().splitlines()) > 1:
        raise InputError(f"{label} has a quotation mark in row {len(rows):,} that is never closed. Remove it.")
    width = max(map(len, rows), default=0)
    if len(rows) * (width - 1) > MAX_CELLS:
        raise _too_many_cells(label)
    return [Fields.of([row[at] if at < len(row) else "" for row in rows]) for at in range(width)]


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=delimiter != " ")


def _too_many_cells(label: str) -> LimitError:
    return LimitError(f"{label} has too many cells to read (over {MAX_CELLS:,}). Keep only the columns needed.")
