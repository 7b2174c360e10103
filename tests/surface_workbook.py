"""``python tests/surface_workbook.py FILE`` saves a workbook that uses every table, and every word of every option."""

import re
import sys

import formualizer
import xlsxwriter

from support import option_words
from xl_reserve.errors import ReserveError
from xl_reserve_udfs.catalogue.registry import functions
from xl_reserve_udfs.formulas.without_excel import evaluate_formula


def formula(function, table, option=""):
    """The sum of all figures in that table of the function's example."""
    parts = [part.to_formula().removeprefix("=") for part in formualizer.parse(function.example).children()]
    given = dict.fromkeys((each.name for each in function.arguments), "")
    given |= dict(zip(given, parts))
    kept = [each for each in given["options"].strip('"').split("; ") if each.split("=")[0] != option.split("=")[0]]
    options = "; ".join(filter(None, [*kept, option, "sims=2000" * (function.simulates and "sims" not in option)]))
    given |= {"show": f'"{table}"', "options": f'"{options}"'}
    # formualizer passes an empty slot as 0.
    slots = ",".join(each or '""' for each in given.values())
    return f"=SUM({function.name}({slots}))"


def settings(function, option):
    """Each word that the option takes, or a number a little off its default."""
    if option.default in ("yes", "no"):
        return ("yes", "no")
    if found := option_words(function, option.name):
        return tuple(found)
    if not re.fullmatch(r"[\d.]+", option.default):
        return ()
    if "." in option.default:
        return (f"{0.9 * float(option.default):g}",)
    return (str(int(option.default) + 1), *["0.05"] * (option.default in ("0", "1")))  # A count, or else a rate.


def rows(function, seen):
    found = [(table, formula(function, table)) for table in function.tables if table != "Notes"]
    for option in function.options.values():
        values = settings(function, option)
        if (option.name, values) not in seen:
            seen.add((option.name, values))
            table = "Percentiles" if option.name == "distribution" else next(iter(function.tables))
            found += [(f"{option.name}={each}", formula(function, table, f"{option.name}={each}")) for each in values]
    return found


def write(path):
    seen = set()
    with xlsxwriter.Workbook(path) as book:
        for function in (each for each in functions().values() if each.tables):
            sheet, at = book.add_worksheet(function.name.removeprefix("XLR_")), 0
            for label, text in rows(function, seen):
                try:
                    value = evaluate_formula(text, None)
                except ReserveError:  # It needs an input that the example lacks.
                    continue
                sheet.write_string(at, 0, label)
                sheet.write_formula(at, 1, text, None, value)
                at += 1


if __name__ == "__main__":
    write(sys.argv[1])
