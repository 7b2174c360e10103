"""Figures by origin on their way in and out. Both follow the order in which the triangle's rows were given."""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xl_reserve import checks
from xl_reserve.arrays import Floats
from xl_reserve.tables import Label, Table
from xl_reserve.triangles.labels import plain_labels
from xl_reserve.triangles.triangle import Triangle


def origin_vector(triangle: Triangle, name: str, values: ArrayLike, *, one_for_all: bool = False) -> Floats:
    """An input with one number an origin. A pandas Series that names the origins is matched by label."""
    given = checks.vector(name, values)
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(values, pandas.Series):
        series: Any = values
        by_label = dict(zip(plain_labels(series.index) or (), given))
        if all(origin in by_label for origin in triangle.origins):
            return np.array([by_label[origin] for origin in triangle.origins])
    if one_for_all and len(given) == 1:
        return np.repeat(given, len(triangle.origins))
    return triangle.as_given.oldest_first(name, given)


def exposure_columns(exposure: ArrayLike) -> list[ArrayLike]:
    """The exposure of several triangles: one vector, or the columns of a grid. Those of a DataFrame keep its labels."""
    given = checks.array("exposure", exposure)
    if given.ndim < 2 or min(given.shape) == 1:
        return [exposure]
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(exposure, pandas.DataFrame):
        frame: Any = exposure
        return [column for _, column in frame.items()]
    return list(given.T)


def grid_table(triangle: Triangle, values: Floats, headings: Sequence[Label] | None = None) -> Table:
    """Figures by origin and age as a labelled table."""
    order = triangle.as_given.order
    headings = triangle.ages if headings is None else headings
    return Table(["Origin", *headings], [[triangle.origins[at] for at in order], *values[order].T])


def origin_table(triangle: Triangle, columns: dict[str, tuple[Any, Any]]) -> Table:
    """A row for each origin and then Total, from each heading's values by origin and its total."""
    order = triangle.as_given.order.tolist()
    table = {"Origin": [triangle.origins[at] for at in order] + ["Total"]}
    for heading, (values, total) in columns.items():
        cells = values.tolist() if isinstance(values, np.ndarray) else values
        table[heading] = [cells[at] for at in order] + [total]
    return Table.of(table, total=True)
