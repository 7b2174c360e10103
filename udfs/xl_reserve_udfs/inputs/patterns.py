"""Factors as they are given: under a heading that says their kind, and beside ages that outrank their position."""

import re
from dataclasses import dataclass

import numpy as np

from xl_reserve import checks
from xl_reserve.arrays import Floats
from xl_reserve.development.given import AGE_TO_AGE, FACTOR_KINDS, age_to_age
from xl_reserve.errors import InputError
from xl_reserve.notes import assumed
from xl_reserve.text import some, spell
from xl_reserve.triangles.diagonal import as_diagonal, is_column
from xl_reserve.triangles.labels import age_numbers
from xl_reserve.triangles.triangle import Triangle
from xl_reserve_udfs.cells.numbers import is_number
from xl_reserve_udfs.cells.values import Cell, Grid, filled, transposed
from xl_reserve_udfs.inputs.reading import Reading
from xl_reserve_udfs.inputs.spilled import headings, trimmed
from xl_reserve_udfs.inputs.vectors import label_keys, numbers, read_vector
from xl_reserve_udfs.reader.kinds import is_word
from xl_reserve_udfs.reader.vocabulary import plain

_KINDS = {
    AGE_TO_AGE: re.compile(r"\b(age to age|ata|link|incremental)\b"),
    "developed": re.compile(r"\b(developed|percent (paid|reported))\b"),
    "ldf": re.compile(r"\b(c?ldfs?|cdfs?|cumulative|to ult\w*)\b"),
}
_SPAN = re.compile(r"\s*(\d[\d.]*\s*[a-z]{0,6}?)\s*(?:-|\u2013|:|to)\s*(\S.*)", re.I)
_TAIL = re.compile(r"\s*(tail|(to )?ult\w*\.?)\s*", re.I)


@dataclass(frozen=True, eq=False)
class Labelled:
    """``ages`` are where each value starts, in the labels' own unit. ``spans`` says that they read like 12-24."""

    values: Floats
    labels: list[Cell]
    ages: Floats | None = None
    spans: bool = False


def read_factors(name: str, grid: Grid, reading: Reading) -> Floats:
    """As age-to-age factors from the triangle's first age. The last of a cumulative pattern becomes the tail."""
    given, kind = _read(name, grid, reading)
    values = given.values
    if reading.placed and given.labels:
        values = _by_label(name, given, kind, reading)
    if kind == AGE_TO_AGE:
        return values
    factors, tail = age_to_age(values, kind)
    if tail != 1:
        reading.tails[name] = tail
    return factors


def read_prior_pattern(name: str, grid: Grid, reading: Reading) -> Floats:
    """For a function that can interpolate, so that the pattern's ages need not be the triangle's."""
    given, kind = _read(name, grid, reading)
    if given.ages is None or _counts_periods(given.ages) or np.isnan(given.values).any():
        return read_factors(name, grid, reading)
    triangle = reading.triangle_for(name).triangle
    ends_only = kind == AGE_TO_AGE and not given.spans and np.array_equal(given.ages, triangle.calendar.ages[1:])
    if ends_only:
        return read_factors(name, grid, reading)
    order, ages = np.argsort(given.ages), np.sort(given.ages)
    last = _SPAN.fullmatch(spell(given.labels[order[-1]]))
    if last and kind == AGE_TO_AGE and (end := age_numbers([last[2]])):
        ages = np.append(ages, end[0][0])
    reading.implied |= {"pattern_ages": ages, "factor_kind": kind}
    return given.values[order]


def _read(name: str, grid: Grid, reading: Reading) -> tuple[Labelled, str]:
    table = trimmed(name, grid)
    if headings(table)[:3] == ["age", "factor", "ldf"]:  # A Pattern table, as it spills.
        table = grid = [[row[0], row[2]] for row in table]
    lines = table if len(table) <= len(table[0]) else transposed(table)
    if len(table) == len(table[0]) == 2 and all(map(is_word, table[0])):
        lines = transposed(table)
    heading = next((cell for line in reversed(lines) for cell in line[:1] if is_word(cell)), "")
    kind = _kind(name, str(heading), reading)
    if len(lines) == 2 and sum(map(_is_label, lines[0])) > (len(lines[0]) > 2):
        pairs = [(label, cell) for label, cell in zip(*lines) if _is_label(label)]
        values = numbers([cell for _, cell in pairs], reading, lambda at: f"{name} for {spell(pairs[at][0])}")
        return _labelled(values, [label for label, _ in pairs]), kind
    return Labelled(read_vector(name, grid, reading), []), kind


def _is_label(cell: Cell) -> bool:
    if isinstance(cell, str) and not is_number(cell):
        return bool(re.search(r"\d", cell) or _TAIL.fullmatch(cell))
    return cell is not None and (not isinstance(cell, float) or cell.is_integer())


def _kind(name: str, heading: str, reading: Reading) -> str:
    """The option outranks the heading."""
    if reading.factor_kind is not None:
        return checks.choice("factor_kind", reading.factor_kind, FACTOR_KINDS)
    words = plain(heading.replace("%", " percent "))
    kind = next((kind for kind, said in _KINDS.items() if said.search(words)), AGE_TO_AGE)
    if kind != AGE_TO_AGE:
        text = f'From the heading "{spell(heading)}", {name} are taken as cumulative (factor_kind={kind}).'
        reading.notes.append(assumed(text))
    return kind


def _labelled(values: Floats, labels: list[Cell]) -> Labelled:
    has_tail = len(labels) > 2 and isinstance(labels[-1], str) and _TAIL.fullmatch(labels[-1]) is not None
    named = labels[:-1] if has_tail else labels
    spans = [_SPAN.fullmatch(label) if isinstance(label, str) else None for label in named]
    found = age_numbers([span[1] if span else label for span, label in zip(spans, named)])
    if found is None or len(set(found[0])) < len(named) or min(found[0]) > 1800:
        return Labelled(values, labels)
    ages = np.array(found[0]) * (found[1] or 1)
    return Labelled(values, labels, np.append(ages, 2 * ages[-1] - ages[-2]) if has_tail else ages, any(spans))


def _counts_periods(ages: Floats) -> bool:
    return ages.min() <= 2 and bool((np.diff(np.sort(ages)) == 1).all())


def _by_label(name: str, given: Labelled, kind: str, reading: Reading) -> Floats:
    triangle = reading.triangle_for(name).triangle
    if given.ages is None:
        return _by_origin(given, triangle) if kind != AGE_TO_AGE else given.values
    order = np.argsort(given.ages)
    ages, values = given.ages[order], given.values[order]
    if is_column(triangle):
        if len(ages) > 1 and not _counts_periods(ages):
            reading.implied[reading.first_triangle] = as_diagonal(triangle, ages[0], round(ages[1] - ages[0]) or None)
        return values
    months = triangle.calendar.ages
    ends_only = (
        kind == AGE_TO_AGE
        and not given.spans
        and len(months) > 1
        and np.array_equal(ages[: len(months) - 1], months[1:])
    )
    if ends_only or _counts_periods(ages):
        return values
    known = np.append(months, months[-1] + triangle.dev_months * np.arange(1, len(ages) + 1))
    for scale in (1, 12):  # Ages in months, or in years.
        fits = np.isin(np.round(ages * scale, 6), known)
        covers = kind != AGE_TO_AGE and np.isin(months, np.round(ages * scale, 6)).all()
        if covers or (fits.all() and _spans_fit(given, triangle, scale)):
            places = np.searchsorted(known, np.round(ages[fits] * scale, 6))
            placed = np.full(max(places[-1] + 1, len(months) - 1), np.nan)
            placed[places] = values[fits]
            return placed
    raise InputError(
        f"{name} is labelled {some(given.labels, 3)}, but the triangle's ages are {some(triangle.ages, 3)}. "
        "Read the pattern at those ages with XLR_INTERPOLATE."
    )


def _spans_fit(given: Labelled, triangle: Triangle, scale: int) -> bool:
    """A factor for 12-24 starts at an age of a quarterly triangle, but spans four of its steps."""
    spans = [span for label in given.labels if isinstance(label, str) and (span := _SPAN.fullmatch(label))]
    ends = [found[0] for span in spans if (found := age_numbers([span[1], span[2]]))]
    steps = {triangle.dev_months, *np.diff(triangle.calendar.ages).tolist()}
    lengths = [round((end - start) * scale, 6) for start, end in ends]
    return all(length in steps or length == 1 for length in lengths[: max(1, len(lengths) - 1)])


def _by_origin(given: Labelled, triangle: Triangle) -> Floats:
    """Cumulative factors beside the origins are those of each one's latest age."""
    by_label = dict(zip(label_keys(filled(given.labels)), given.values))
    wanted = label_keys(list(triangle.origins))
    if not set(wanted) <= set(by_label):
        return given.values
    if is_column(triangle):
        return np.array([by_label[origin] for origin in reversed(wanted)])
    placed = np.full(len(triangle.ages), np.nan)
    placed[triangle.latest_column] = [by_label[origin] for origin in wanted]
    return placed
