"""The saved values of an .xlsx workbook. Nothing is recalculated, and the file is never written."""

import contextlib
import functools
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from xl_reserve.errors import InputError, LimitError, ReserveError
from xl_reserve_udfs.cells.values import MAX_CELLS, Cell, to_cell
from xl_reserve_udfs.files.source import MAX_ROWS, Position, Sheet, Source

_ALWAYS_SAFE = 50 * 2**20
_MAX_RATIO = 100
_MAX_UNPACKED = 1500 * 2**20
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_STRICT = b"http://purl.oclc.org/ooxml/spreadsheetml/main"
_SPILL = re.compile(r"^_xlfn\.ANCHORARRAY\((.+)\)$")  # How a file spells A1#.


def read_workbook(label: str, content: bytes) -> Source:
    with _readable(label), zipfile.ZipFile(io.BytesIO(content)) as package:
        unpacked = sum(part.file_size for part in package.infolist())
        if unpacked > _MAX_UNPACKED or unpacked > max(_ALWAYS_SAFE, _MAX_RATIO * len(content)):
            raise LimitError(
                f"{label} would unpack from {len(content) / 2**20:,.1f} MB to {unpacked / 2**20:,.0f} MB, and is not "
                "loaded. Copy the data into a new workbook, or save it as CSV."
            )
        if "xl/workbook.bin" in package.namelist() or "mimetype" in package.namelist():
            raise InputError(f"{label} is a binary or OpenDocument workbook. Save it as .xlsx or as CSV.")
        has_formulas = any(_holds_formula(package, name) for name in package.namelist() if "worksheets/" in name)
        book = package.read("xl/workbook.xml") if "xl/workbook.xml" in package.namelist() else b""
        if _STRICT in book:  # openpyxl finds no sheet in one.
            raise InputError(f"{label} is saved as Strict Open XML. In Excel, save it as an Excel Workbook (.xlsx).")
        calculates_on_load = re.search(rb'fullCalcOnLoad="(1|true)"', book) is not None
        values = _open(content, data_only=True)
        sheets = [sheet.title for sheet in values.worksheets]
        names = _names(values)
    formulas = functools.cache(lambda: _open(content, data_only=False))

    def load(name: str) -> Sheet:
        with _readable(label):
            return _sheet(values[name], formulas()[name] if has_formulas else None, calculates_on_load)

    source = Source(label, sheets, load, names)
    source.hidden = frozenset(sheet.title for sheet in values.worksheets if sheet.sheet_state != "visible")
    return source


@contextlib.contextmanager
def _readable(label: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of features that it would lose on saving.
            yield
    except ReserveError:
        raise
    except Exception as error:  # A damaged package can fail anywhere in zipfile, zlib, the XML parser or openpyxl.
        raise InputError(
            f"{label} is not a readable .xlsx workbook ({error}). Open it in Excel and save it again."
        ) from error


def _open(content: bytes, *, data_only: bool) -> Any:
    import openpyxl

    return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False)


def _holds_formula(package: zipfile.ZipFile, name: str) -> bool:
    with package.open(name) as part:
        tail = b""
        while chunk := part.read(2**22):
            if _FORMULA.search(tail + chunk):
                return True
            tail = chunk[-40:]
    return False


def _names(book: Any) -> dict[str, str]:
    """The workbook's names, and those of single sheets, which also count bare where only one sheet has them."""
    names = {}
    local = [(sheet.title, name, each.value) for sheet in book.worksheets for name, each in sheet.defined_names.items()]
    for title, name, value in local:
        names[f"{title}!{name}".casefold()] = names[f"'{title}'!{name}".casefold()] = value
        if sum(other.casefold() == name.casefold() for _, other, _ in local) == 1:
            names[name.casefold()] = value
    names |= {name.casefold(): each.value for name, each in book.defined_names.items()}
    return {name: _SPILL.sub(r"\1#", value or "") for name, value in names.items()}


def _sheet(values: Any, formulas: Any, calculates_on_load: bool) -> Sheet:
    values.reset_dimensions()  # Some programs record the wrong size.
    rows: list[list[Cell]] = []
    cells = 0
    for row in values.iter_rows(values_only=True):
        line = [to_cell(value) for value in row]
        cells += len(line)
        while line and line[-1] is None:
            line.pop()
        rows.append(line)
        if len(rows) > MAX_ROWS or cells > MAX_CELLS:
            raise LimitError(f"The sheet {values.title} has too many cells to read. Copy the data into a new workbook.")
    while rows and not rows[-1]:
        rows.pop()
    return Sheet(rows, *_formula_facts(values, formulas, calculates_on_load)) if formulas else Sheet(rows)


def _formula_facts(
    values: Any, formulas: Any, calculates_on_load: bool
) -> tuple[frozenset[Position], dict[Position, Position]]:
    """The formulas that have no saved value, and the extent of each array formula."""
    from openpyxl.utils import range_boundaries

    formulas.reset_dimensions()
    saved, spills = {}, {}
    for value_row, formula_row in zip(values.iter_rows(), formulas.iter_rows()):
        for value, cell in zip(value_row, formula_row):
            if cell.data_type == "f":
                at = cell.row - 1, cell.column - 1
                saved[at] = "" if value.value is None and value.data_type == "str" else value.value
                if getattr(cell.value, "t", None) == "array":
                    _, _, right, bottom = range_boundaries(cell.value.ref)
                    spills[at] = bottom - 1, right - 1
    # Libraries that cannot calculate save 0 for every formula, and ask Excel to calculate on loading.
    placeholders = calculates_on_load and all(value == 0 for value in saved.values())
    return frozenset(at for at, value in saved.items() if value is None or placeholders), spills
