"""A report's inputs from cells. The command line and the ribbon both come through here."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from xl_reserve.errors import InputError, ReserveError
from xl_reserve.frozen import replaced
from xl_reserve.notes import Note, assumed, warning
from xl_reserve.reports.analysis import OPTIONS as METHOD_OPTIONS
from xl_reserve.reports.analysis import Inputs
from xl_reserve.text import key, some, spell
from xl_reserve.triangles.remarks import general_notes
from xl_reserve.triangles.samples import sample_table
from xl_reserve.triangles.triangle import Triangle
from xl_reserve_udfs.arguments import ELR, EXPOSURE, INCURRED, MOVEMENT, RATES, SELECT, TRIANGLE
from xl_reserve_udfs.calls import read_inputs
from xl_reserve_udfs.cells.area import Area
from xl_reserve_udfs.cells.reading import Reading
from xl_reserve_udfs.cells.triangle import read_triangle
from xl_reserve_udfs.cells.values import Cell, Grid, is_blank, to_grid
from xl_reserve_udfs.options import OPTIONS, TRIANGLE_OPTIONS
from xl_reserve_udfs.reader.listings import find_listing
from xl_reserve_udfs.settings import sort_settings
from xl_reserve_udfs.show import cells
from xl_reserve_udfs.template_samples import leftovers

# The named ranges that supply each input, in order of preference.
NAMES = {
    "triangle": ("Triangle", "Paid"),
    "exposure": ("Exposure", "Premium"),
    "elr": ("ELR",),
    "factors": ("Factors",),
    "tail": ("Tail",),
    "weights": ("Weights",),
    "incurred": ("Incurred",),
    "ultimates": ("Ultimates",),
    "prior_ultimates": ("PriorUltimates",),
    "prior_factors": ("PriorFactors",),
    "prior_tail": ("PriorTail",),
    "rates": ("Rates",),
    "economy": ("Economy",),
    "options": ("Options",),
}
SIDE_INPUTS = (INCURRED, *MOVEMENT)  # Only part of the report needs them, so a faulty one does not stop it.
REPORT_OPTIONS = {
    name: OPTIONS[name] for name in (*METHOD_OPTIONS, *TRIANGLE_OPTIONS, "date_order", "percentiles") if name in OPTIONS
}
_PREMIUM_HEADINGS = ("exposure", "premium", "earnedpremium", "netearnedpremium")


@dataclass(frozen=True)
class Given:
    """An input's cells, and in words where they came from."""

    grid: Grid
    source: str
    notes: tuple[Note, ...] = ()


def sample_inputs() -> dict[str, Given]:
    source = "the sample from Clark (2008), medical malpractice"
    economy = "embedded_inflation=0.05; inflation_start=0.03; short_start=0.04"
    return {
        "triangle": Given(to_grid(cells(sample_table("clark"))), source),
        "exposure": Given(to_grid(cells(sample_table("clark-exposure"))), source),
        "elr": Given([[0.5]], source),
        "economy": Given([[economy]], "illustrative rates for the sample"),
        "options": Given([["exposure_last=4"]], source),
    }


def for_another_triangle(named: Mapping[str, Given], triangle: Given) -> dict[str, Given]:
    """The named inputs with a triangle that the user chose. Selections made for a different one do not carry over."""

    def amounts(given: Given) -> list[float]:
        try:
            values = read_triangle("triangle", given.grid, Reading({})).values
        except ReserveError:
            return []
        return values[~np.isnan(values)].tolist()

    differs = "triangle" in named and amounts(named["triangle"]) != amounts(triangle)
    tied = [each.name for each in (*SELECT, *SIDE_INPUTS)]
    dropped = [name for name in tied if differs and name in named and not is_blank(named[name].grid)]
    text = f"The workbook's named {some(dropped, 8)} belong to another triangle, and are not used."
    kept = {name: given for name, given in named.items() if name not in dropped}
    return kept | {"triangle": Given(triangle.grid, triangle.source, (assumed(text),) * bool(dropped))}


def report_inputs(
    given: Mapping[str, Given],
    title: str,
    overrides: Grid | None = None,
    *,
    columns: list[str] | None = None,
    as_at: Cell = None,
) -> Inputs:
    """``overrides`` are options that replace those of the same name in the options block.

    ``columns`` are the headings of a listing, and ``as_at`` the valuation to report on.
    """
    given = {name: each for name, each in given.items() if name == "triangle" or not is_blank(each.grid)}
    unused, cautions = leftovers({name: each.grid for name, each in given.items()})
    given = {name: each for name, each in given.items() if name not in unused}
    grids = {name: each.grid for name, each in given.items()}
    settings = sort_settings(REPORT_OPTIONS, grids.get("options", []), grids.get("economy", []))
    if overrides:
        settings = settings.overridden(sort_settings(REPORT_OPTIONS, overrides, []))
    reading = Reading(settings.options)
    notes = [*given["triangle"].notes, *cautions]
    if prepared := _from_listing(grids["triangle"], settings.options, columns, as_at):
        grids["triangle"] = to_grid(cells(prepared._grid(prepared.values)))
        notes += general_notes(prepared)
        shape = {"origin_months": prepared.origin_months, "dev_months": prepared.dev_months, "labels": "yes"}
        reading = Reading({**settings.options, **shape, "incremental": False})
    elif as_at is not None:
        raise InputError("A valuation date applies only to a listing. Cut a triangle back with XLR_AS_AT.")
    inputs = read_inputs((TRIANGLE, EXPOSURE, ELR, *SELECT, RATES), (TRIANGLE,), grids, reading)
    sources = {name: given[name].source for name in NAMES if name in given}
    for argument in SIDE_INPUTS:
        try:
            side = read_inputs((argument,), (), grids, reading)
            if "ultimates" in side and np.isnan(inputs["triangle"]._by_origin("ultimates", side["ultimates"])).any():
                raise InputError("It needs a value for each origin.")
            inputs |= side
        except ReserveError as error:
            notes.append(warning(f"{argument.name} is not used. {error}"))
            del sources[argument.name]
    incurred = inputs.pop("incurred", None)

    layout, grid = reading.triangle_for("A report").layout, grids["triangle"]
    for column in layout.beside if layout.header is not None else ():
        heading = spell(grid[layout.header or 0][column])
        if "exposure" not in inputs and key(heading) in _PREMIUM_HEADINGS:
            beside = {"exposure": [[grid[row][column]] for row in layout.rows]}
            inputs |= read_inputs((EXPOSURE,), (), beside, reading)
            sources["exposure"] = f"The column {heading} beside the triangle"
    triangle = inputs.pop("triangle")
    return Inputs(
        replaced(triangle, origins=tuple(triangle._named_origins())),
        inputs.pop("exposure", None),
        inputs.pop("elr", None),
        settings.economy,
        {**settings.options, **inputs},
        title,
        sources,
        (*settings.notes, *reading.notes, *notes),
        incurred,
    )


def _from_listing(grid: Grid, options: Mapping[str, Any], columns: list[str] | None, as_at: Cell) -> Triangle | None:
    listing = find_listing(Area.of(grid), columns)
    if listing is None:
        return None
    selections = listing.selections()
    if len(selections) > 1:
        raise InputError(f"The listing holds several triangles. Choose: {'; '.join(each.flags for each in selections)}")
    return selections[0].triangle(options, as_at)
