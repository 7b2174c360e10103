"""CSV and TSV files as people save them.

Whether a text is a number depends on its shape, and not on which digits it has: 1,204.50 and 7,309.80 are both
1,101.10. A million fields have only a few thousand shapes, so the slow rules run once for each shape.
"""

import re

import numpy as np

from xl_reserve.errors import InputError
from xl_reserve_udfs.cells.area import Area, Column
from xl_reserve_udfs.cells.numbers import decimal_mark, number
from xl_reserve_udfs.cells.values import Cell
from xl_reserve_udfs.files.encoding import decoded
from xl_reserve_udfs.files.fields import Fields, split
from xl_reserve_udfs.files.sheet import Sheet
from xl_reserve_udfs.files.source import Source

_DELIMITERS = "\t;|,"  # In order of trust: commas also stand inside numbers.
_DECLARED = re.compile(r'"?sep=(.)"?(\r\n|\r|\n)', re.I)
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table)\b", re.I)
_GUARDED = ("'=", "'+", "'-", "'@", "'\t", "'\r")  # How text that looks like a formula is written to CSV.
_TO_SHAPE = str.maketrans("23456789", "11111111")
_PLAIN = re.compile(r"-?[0-9.,]+")
_SEPARATOR = "\x00"  # No text file holds one.


def read_text(label: str, sheet_name: str, content: bytes, encoding: str | None, decimal: str | None) -> Source:
    """Text that is a number becomes one, as it does when Excel opens the file."""
    text, notes = decoded(label, content, encoding)
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if _MARKUP.match(text):
        raise InputError(f"{label} is a web page or XML. Open it in Excel, and save it as .xlsx or as CSV.")
    if declared := _DECLARED.match(text):
        text = text[declared.end() :].lstrip("\ufeff")
    delimiter = declared.group(1) if declared else _delimiter(text)
    text = text.rstrip(f"{delimiter}\r\n")  # Excel also saves the rows that are only formatted.
    columns = split(label, text, delimiter)
    del text

    shapes = [_shapes(fields.texts) for fields in columns]
    mark = _decimal_mark(label, columns, shapes, delimiter, decimal)
    area = Area([_cells(fields.texts, each, mark).take(fields.codes) for fields, each in zip(columns, shapes)])
    sheet = Sheet(area.trimmed(), spills={})
    return Source(label, [sheet_name], lambda _: sheet, {}, notes=notes)


def _delimiter(text: str) -> str:
    """The most trusted delimiter that stands, outside quotes, on most of the lines that have any."""
    lines = re.sub(r'"[^"]*"', "", text[:200_000]).splitlines()
    counts = {delimiter: sum(delimiter in line for line in lines) for delimiter in _DELIMITERS}
    most = max(counts.values())
    return next(delimiter for delimiter in _DELIMITERS if counts[delimiter] >= 0.7 * most) if most else ","


def _shapes(texts: list[str]) -> Fields:
    return Fields.of(_SEPARATOR.join(texts).translate(_TO_SHAPE).split(_SEPARATOR))


def _decimal_mark(label: str, columns: list[Fields], shapes: list[Fields], delimiter: str, given: str | None) -> str:
    examples = []
    for fields, each in zip(columns, shapes):
        _, firsts = np.unique(each.codes, return_index=True)
        examples += [fields.texts[at] for at in firsts]
    if delimiter == ",":  # Between commas, only a quoted number can hold a comma, so a point is a decimal point.
        examples = [text for text in examples if "," in text]
    try:
        return decimal_mark(sorted(examples), given, doubt_commas=delimiter == ";")
    except InputError as error:
        raise InputError(f"{label}: {str(error).replace('Set the option decimal to', 'Give --decimal')}") from None


def _cells(texts: list[str], shapes: Fields, mark: str) -> Column:
    """A cell for each text."""
    is_number = [number(shape, mark) is not None for shape in shapes.texts]
    is_plain = [_PLAIN.fullmatch(shape) is not None for shape in shapes.texts]
    thousands = "," if mark == "." else "."
    cells: list[Cell] = []
    for text, shape in zip(texts, shapes.codes.tolist()):
        if not is_number[shape]:
            cells.append(_words(text))
        elif is_plain[shape]:
            cells.append(float(text.replace(thousands, "").replace(mark, ".")))
        else:
            value = number(text, mark)
            cells.append(_words(text) if value is None else value)
    return Column.of(cells)


def _words(text: str) -> str | None:
    return text[1:] if text.startswith(_GUARDED) else text.strip() or None
