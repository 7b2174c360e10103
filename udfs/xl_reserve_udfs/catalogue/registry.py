"""The one list of worksheet functions. Registration, VBA wrappers, help and the manual all come from it."""

import functools
from dataclasses import replace

from xl_reserve.tables import Table
from xl_reserve_udfs.catalogue import (
    basics,
    data,
    economics,
    models,
    projections,
    ranges,
    reserving,
    review,
    special,
    valuation,
)
from xl_reserve_udfs.declaring.arguments import Argument
from xl_reserve_udfs.declaring.function import Function
from xl_reserve_udfs.declaring.options import SHARED_OPTIONS
from xl_reserve_udfs.inputs.vectors import read_word
from xl_reserve_udfs.manual.help import help_table

SUBJECTS_WITH_OPTIONS = (data, economics, models, ranges, reserving, review, special, valuation)
OPTIONS = SHARED_OPTIONS | {option.name: option for subject in SUBJECTS_WITH_OPTIONS for option in subject.OPTIONS}


def _help(name: str = "") -> Table:
    return help_table(sections(), OPTIONS, name)


_HELP = Function(
    "XLR_HELP",
    "The list of functions, or one function's arguments, tables and options.",
    _help,
    '=XLR_HELP("mack")',
    leading=[Argument("name", "A function's name, or options, or economy. Omit it to list the functions.", read_word)],
)
_SECTIONS = {
    "Samples, help and triangles": [basics.SAMPLE, _HELP, *basics.FUNCTIONS],
    "Data": data.FUNCTIONS,
    "Reserving methods": reserving.FUNCTIONS,
    "Ranges": ranges.FUNCTIONS,
    "Selection and decision": review.SELECTION,
    "Diagnostics": review.DIAGNOSTICS,
    "Other projections": projections.FUNCTIONS,
    "Models": models.FUNCTIONS,
    "Errors for a valuation": valuation.ERRORS,
    "Present values and margins": valuation.VALUATION,
    "Nominal and economic value": economics.FUNCTIONS,
    "Special books": special.FUNCTIONS,
}


@functools.cache
def sections() -> dict[str, list[Function]]:
    return {title: [replace(each, vocabulary=OPTIONS) for each in members] for title, members in _SECTIONS.items()}


@functools.cache
def functions() -> dict[str, Function]:
    return {function.name: function for section in sections().values() for function in section}
